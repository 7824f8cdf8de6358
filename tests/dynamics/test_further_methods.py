"""Strong convexity, penalties, batches and the search, against theorems and scikit-learn."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.linear_model import Lasso, LogisticRegression

import fomlab as fl
from tests.dynamics import pins

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
X, y = load_breast_cancer(return_X_y=True)
X = np.column_stack([(X - X.mean(axis=0)) / X.std(axis=0), np.ones(len(X))])
A, b = load_diabetes(return_X_y=True)
b = b - b.mean()


def lasso(lam=0.2, **more):
    best = Lasso(lam, fit_intercept=False, tol=1e-14, max_iter=10**5).fit(A, b).coef_
    return fl.Objective(
        lambda w: np.mean((A @ w - b) ** 2) / 2, lambda w: (A @ w - b) @ A / len(b),
        np.zeros(10), smoothness=np.linalg.norm(A, 2) ** 2 / len(b), minimizer=best,
        **{"penalty": fl.L1(lam)} | more,
    )  # fmt: skip


def shifted_bowl(**more):
    return fl.Objective(lambda x: (x - 1) @ (x - 1) / 2, lambda x: x - 1, [3, -2], **more)


def universal(problem):
    return fl.universal_axgd(problem, 1e-3, headroom=1)


@pytest.mark.parametrize(
    "method", [fl.heavy_ball, fl.nesterov, fl.strong_axgd, fl.fista, fl.sgd, universal]
)
def test_each_follows_its_flow_at_order_one(method):
    assert fl.measure_order(method(fl.quadratic(4)), 2).slope == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize("method", [fl.gd, fl.axgd, universal])
def test_with_a_penalty_too(method):
    order = fl.measure_order(method(shifted_bowl(smoothness=1, penalty=fl.L1(1.5))), 3)
    assert order.slope == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("lam", [0.01, 0.2, 1])
@pytest.mark.parametrize(
    "method", [fl.gd, fl.sgd, fl.fista, fl.axgd, lambda p: fl.universal_axgd(p, 1e-6)]
)
def test_the_lassos_bound_holds_at_every_step(method, lam):
    last = fl.run(method(lasso(lam)), 300, record=300).last
    assert (last.gap > -1e-9).all() and (last.gap <= last.bound).all()


def test_fista_finds_scikit_learns_lasso_with_its_four_zeros():
    point = fl.run(fl.fista(problem := lasso()), 500).last.point
    assert_allclose(point, problem.minimizer, atol=1e-6)
    assert (point == 0).sum() == 4


@pytest.mark.parametrize(
    "make",
    [
        *(fl.agd, fl.proximal_point, fl.amd_explicit, fl.amd_implicit),
        *(fl.heavy_ball, fl.nesterov, fl.strong_axgd, fl.momentum_flow),
        fl.method(lambda problem: (yield problem.start - problem.gradient(problem.start))),
        lambda problem: fl.certify(fl.gd(problem), 3),
        lambda problem: fl.Saddle(np.eye(10), f=problem),
    ],
)
def test_a_penalty_is_never_ignored(make):
    with pytest.raises(ValueError, match="penalty"):
        make(lasso(strong_convexity=1e-5))


def test_a_penalty_of_ones_own_and_false_claims_about_it():
    wall = (lambda x: 0 if (x <= 5).all() else np.inf, lambda v, t: np.minimum(v, 5))
    ridge = (lambda x: x @ x / 2, lambda v, t: v / (1 + t))
    for penalty, point in (wall, [1, 1]), (ridge, [0.5, 0.5]):
        assert_allclose(
            fl.run(fl.fista(shifted_bowl(penalty=penalty), 1), 99).last.point, point
        )
    with pytest.warns(UserWarning, match="prox does not minimize"):
        assert (
            fl.run(fl.gd(lasso(penalty=(fl.L1(0.2).value, fl.L1(0.1).prox)))).last.bound is None
        )
    with pytest.warns(
        UserWarning, match="strong_convexity=2, but f has a curvature of only 1 "
    ):
        flat = shifted_bowl(smoothness=4, strong_convexity=2, minimizer=[1, 1])
        assert fl.run(fl.nesterov(flat), 50).last.bound is None
    with pytest.raises(ValueError, match="all of space"):
        shifted_bowl(penalty=ridge, domain=fl.Box(2, -5, 5))


@pytest.mark.parametrize("method", [fl.nesterov, fl.strong_axgd])
def test_the_linear_bound_holds_at_every_step_and_only_where_it_applies(method):
    for problem in fl.quadratic(300, 9, seed=0), fl.quadratic(1), fl.logistic(X, y, 0.01):
        last = fl.run(method(problem), 200, record=200).last
        assert (last.gap <= last.bound + 1e-15).all()
    for settings in {"mu": 0.2}, {"step": 1.01}:
        assert fl.run(method(fl.quadratic(10), **settings), 5).last.bound is None


def test_the_heavy_ball_ends_in_lessard_recht_and_packards_cycle():
    def value(x):
        middle = np.clip(x, 1, 2) - 1
        return 25 * x**2 / 2 - 24 * middle * (x - 1 - middle / 2)

    problem = fl.Objective(
        value,
        lambda x: 25 * x - 24 * (np.clip(x, 1, 2) - 1),
        3.3,
        smoothness=25,
        strong_convexity=1,
    )
    cycle = fl.run(fl.heavy_ball(problem), 300, path=True).last.path[-3:, 0]
    assert_allclose(sorted(cycle), [-1.8024, 0.6465, 2.1159], atol=1e-4)


@pytest.mark.parametrize("nu", [0.25, 0.5, 1])
def test_the_search_keeps_its_bound_and_reaches_the_best_rate(nu):
    calls = []
    for tol in 1e-2, 1e-3:
        trace = fl.run(fl.universal_axgd(fl.holder_bowl(nu, 5), tol), 2500, record=2500)
        assert (trace.last.gap <= trace.last.bound).all() and trace.calls[-1] > 2 * 2500
        calls.append(trace.calls[np.flatnonzero(trace.last.bound <= tol)[0]])
    assert np.log10(calls[1] / calls[0]) == pytest.approx(2 / (1 + 3 * nu), abs=0.07)


def test_the_search_ends_with_a_message_on_a_wrong_gradient():
    broken = fl.Objective(sum, lambda x: np.where(x == 1, 1, np.nan), [1.0])
    with pytest.raises(ValueError, match="found no step"):
        fl.run(fl.universal_axgd(broken, 1e-30))
    with pytest.warns(UserWarning, match="does not match"):
        fl.run(fl.universal_axgd(fl.Objective(lambda x: x @ x, lambda x: -2 * x, [1, 2]), 1e-3))


def test_logistic_regression_agrees_with_scikit_learn_whatever_the_labels():
    theirs = LogisticRegression(C=100 / len(y), fit_intercept=False, tol=1e-12, max_iter=999)
    for data, labels in (X, y), (sparse.csr_array(X), np.array(["a", "b"])[y]), (X, y > 0):
        problem = fl.logistic(data, labels, ridge=0.01)
        assert_allclose([problem.minimum, problem.smoothness], [0.1004463, 3.3304], rtol=2e-6)
        assert_allclose(
            fl.run(fl.nesterov(problem)).last.point, theirs.fit(X, y).coef_[0], atol=1e-5
        )
    for labels, words in (
        (0 * y, "two different"),
        (y[1:], "each of"),
        (y / y.clip(0, 1).max() * np.nan, "missing"),
    ):
        with pytest.raises(ValueError, match=words):
            fl.logistic(X, labels)


def test_batches_are_unbiased_noise_that_replays_and_that_every_method_takes():
    problem = fl.logistic(X, y, 0.01)
    noisy, w = problem.with_batches(8, seed=3), np.full(31, 0.1)
    draws = np.array([noisy.gradient(w) for _ in range(4000)])
    assert (np.abs(draws.mean(axis=0) - problem.gradient(w)) < 4 * draws.std(axis=0) / 63).all()
    for method in fl.sgd, fl.axgd, fl.proximal_point, fl.nesterov:
        first, again = (fl.run(method(noisy), 5).last for _ in "12")
        assert_array_equal(first.gap, again.gap)
        assert first.bound is None and first.gap[-1] != fl.run(method(problem), 5).last.gap[-1]
    with pytest.raises(ValueError, match="mean over examples"):
        fl.quadratic().with_batches(8)


def test_rising_weights_win_under_the_strong_schedule():
    problem = fl.logistic(X, y, 0.01)
    methods = (fl.sgd(problem.with_batches(8, seed), schedule="strong") for seed in range(10))
    runs = [fl.run(method, 10_000, q=[0, 1], record=1) for method in methods]
    means = np.mean([[c.gap[-1] for c in (t.last, *t.average.values())] for t in runs], axis=0)
    assert_allclose(means, [1.9e-4, 2.0e-4, 3.1e-5], rtol=0.35)


@pytest.mark.parametrize("step", [None, 0.01, 1])
def test_mirror_descents_bound_holds_at_every_step(step):
    for game in fl.random_game(5, 7), fl.small_game("lopsided").with_entropy(), fl.kuhn():
        exponents = [0, 0.5, 1, 3] if game.domain.euclidean else [0]
        trace = fl.run(fl.mirror_descent(game, step), 400, q=exponents, record=400)
        assert all((curve.gap <= curve.bound).all() for curve in trace.average.values())


@pytest.mark.parametrize(
    ("method", "settings", "first", "factor"),
    [
        (fl.nesterov, {}, 25, 1 / 2),
        (fl.nesterov, {"step": 0.25}, 25, 3 / 4),
        (fl.nesterov, {"mu": 0.25}, 21.25, 3 / 4),
        (fl.strong_axgd, {}, 25, 2 / 3),
        (fl.strong_axgd, {"step": 0.25}, 25, 4 / 5),
        (fl.strong_axgd, {"mu": 0.25}, 21.25, 4 / 5),
    ],
)
def test_the_value_of_the_linear_bound(method, settings, first, factor):
    # Theorem 17.2: (L + μ)D(1 − θ)^k, with L = 4, D = 5, and by default μ = 1 and h = 1/2.
    bounds = pins.bounds_at(method(pins.valley(), **settings), [1, 2, 10])
    assert_allclose(bounds, first * factor ** np.array([1, 2, 10]))


def test_the_value_of_fistas_bound():
    # Theorem 18.1: 4D/(h(k + 1))², where by default h = 1/2.
    assert_allclose(pins.bounds_at(fl.fista(pins.valley()), [1, 3, 9]), [20, 5, 0.8])
    assert_allclose(pins.bounds_at(fl.fista(pins.valley(), 0.25), [1, 3, 9]), [80, 20, 3.2])
    assert_allclose(pins.bounds_at(fl.fista(pins.lasso()), [1, 5]), [18, 2])
    assert pins.bounds_at(fl.fista(pins.valley(), 0.501), [1]) is None


def test_the_value_of_the_searchs_bound():
    # A safe h = 1/4 that may not grow. From a² = h²A, A₁ = h², and A₂ = h² × (golden ratio)².
    method = fl.universal_axgd(pins.valley(), tol=0.5, step=0.25, headroom=1)
    golden = (1 + 5**0.5) / 2
    assert_allclose(pins.bounds_at(method, [1, 2]), [80 + 0.25, 80 / golden**2 + 0.25])


def test_the_heavy_ball_and_its_flow_show_no_bound():
    assert pins.bounds_at(fl.heavy_ball(pins.valley()), [3]) is None
    assert fl.follow(fl.momentum_flow(pins.valley()), until=1).last.bound is None
