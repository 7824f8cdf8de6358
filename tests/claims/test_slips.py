"""A certificate or a bound is true, or it is withheld with the reason."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fomlab as fl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SEEDS = range(8)


def regression(seed):
    """Least squares in random units: its value, gradient, smoothness and minimizer."""
    rng = np.random.default_rng(seed)
    n = [1, 2, 5, 20][seed % 4]
    A = rng.normal(size=(60, n)) * 10 ** rng.uniform(-2, 2)
    b = A @ rng.normal(size=n) * 10 ** rng.uniform(-2, 2)
    b += 0.3 * b.std() * rng.normal(size=60)
    return (
        lambda x: np.sum((A @ x - b) ** 2) / 2,
        lambda x: (A @ x - b) @ A,
        np.linalg.norm(A, 2) ** 2,
        np.linalg.lstsq(A, b)[0],
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("ridge", [1e-2, 1e-4])
@pytest.mark.parametrize("width", [0.7, 3, 1000])
def test_a_ridge_without_its_factor_2_is_not_certified(seed, ridge, width):
    f, gradient, L, best = regression(seed)
    box = fl.Box(best.size, -width * np.abs(best).max(), 1000 * np.abs(best).max())

    def run(factor):
        problem = fl.Objective(
            lambda x: f(x) + ridge * L * (x @ x),
            lambda x: gradient(x) + factor * ridge * L * x,
            0 * best,
            smoothness=1.1 * L,
            domain=box,
        )
        return fl.run(fl.gd(problem), 300, record=2)

    honest = run(2)
    assert honest.measure == "certified gap"
    if (honest.last.point == box.low).all():
        return  # a corner, where the slip changes nothing
    with pytest.warns(UserWarning, match="gradient does not match the value"):
        assert run(1).last.gap[-1] == np.inf


@pytest.mark.parametrize(
    "disguise", [np.float32, lambda value: value + 1e8], ids=["float32", "offset"]
)
def test_a_slip_shows_through_rounding(disguise):
    c = np.array([3.0, -2, 1])
    problem = fl.Objective(
        lambda x: disguise((x - c) @ (x - c) / 2 + 0.05 * (x @ x)),
        lambda x: x - c + 0.05 * x,
        np.zeros(3),
        smoothness=2,
        domain=fl.Ball(3, 10),
    )
    with pytest.warns(UserWarning, match="does not match"):
        fl.run(fl.gd(problem), 200)


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_higher_of_two_wells_is_not_certified(n):
    wells = fl.Objective(
        lambda x: np.sum((x * x - 1) ** 2 + 0.3 * x),
        lambda x: 4 * x * (x * x - 1) + 0.3,
        np.full(n, 1.3),
        smoothness=50,
        domain=fl.Box(n, -2, 2),
    )
    with pytest.warns(UserWarning, match="not convex"):
        assert fl.run(fl.gd(wells), 200).measure == "no certificate"


@fl.method(flow=fl.gradient_flow)
def unprojected(problem, step=0.5, strays_for=np.inf):
    x = problem.start
    k = 0
    while True:
        k += 1
        x = x - step * problem.gradient(x)
        if k > strays_for:
            x = problem.domain.project(x)
        yield x


def toward(target, domain, **facts):
    target = np.array(target, float)
    return fl.Objective(
        lambda x: (x - target) @ (x - target) / 2,
        lambda x: x - target,
        domain.center,
        smoothness=1,
        domain=domain,
        **facts,
    )


@pytest.mark.parametrize(
    ("domain", "target"),
    [
        (fl.Simplex(3), [0.7, 0.4, -0.1]),
        (fl.Simplex(2), [0.5, 0.5001]),
        (fl.EntropicSimplex(2), [0.2, 0.2]),
        (fl.Ball(2), [0.8, 0.7]),
        (fl.Ball(1, 1e-9), [2e-9]),
        (fl.Ball(1, 1, center=1e9), [1e9 + 2]),
        (fl.Box(2), [0.5, -1e-3]),
        (fl.Box(1, 1e9, 1e9 + 1), [1e9 + 2]),
        (fl.Box(2, 0, [1e6, 1e-3]), [5e5, 4e-3]),
        (fl.Box(2, 0, 1e7), [-2, 3]),
    ],
)
@pytest.mark.parametrize("tell", [False, True])
def test_a_point_outside_its_domain_has_no_gap(domain, target, tell):
    problem = toward(target, domain, minimizer=domain.project(target) if tell else None)
    with pytest.warns(UserWarning, match="The point lies outside"):
        trace = fl.run(unprojected(problem), 60)
    assert trace.last.gap[-1] == np.inf and "no certificate" in repr(trace)
    with pytest.warns(UserWarning, match="The point lies outside"):
        proof = fl.certify(unprojected(problem), 60)
    assert proof.upper[-1] == proof.gap[-1] == np.inf and "lies outside" in repr(proof)


def test_only_the_records_outside_lose_a_known_gap():
    problem = toward([3, 0.5], fl.Box(2), minimizer=[1, 0.5])
    with pytest.warns(UserWarning, match="at step 1, and at 4 of the 9 records"):
        trace = fl.run(unprojected(problem, strays_for=4), 9)
    assert trace.last.gap.tolist() == [np.inf] * 4 + [0] * 5


@pytest.mark.parametrize(
    "problem",
    [fl.small_game("lopsided"), fl.kuhn(), fl.Denoising(np.eye(4))],
    ids=["matrix", "tree", "image"],
)
def test_our_own_problems_certify_no_stray_point_either(problem):
    @fl.method
    def shifted(problem):
        x, y = problem.start
        yield x, y + 0.8

    with pytest.warns(UserWarning, match="lies outside"):
        assert fl.run(shifted(problem)).last.gap[-1] == np.inf


def test_a_flow_that_leaves_its_domain_has_no_gap():
    @fl.flow
    def through_walls(problem):
        return lambda t, x: -problem.gradient(x), problem.start, lambda x: x

    with pytest.warns(UserWarning, match="lies outside Box"):
        trace = fl.follow(through_walls(toward([3, 3], fl.Box(2))), 30)
    assert trace.last.gap[-1] == np.inf


@pytest.mark.parametrize("method", [fl.gd, fl.axgd, fl.fista, fl.proximal_point])
@pytest.mark.parametrize("too_low_by", [5, 0.01])
def test_a_minimum_that_is_too_low_loses_its_bound(method, too_low_by):
    problem = toward([0.2, 0.9], fl.Box(2), minimum=-too_low_by)
    with pytest.warns(
        UserWarning, match="never gets down to its stated minimum: check minimum="
    ):
        assert fl.run(method(problem), 100).last.bound is None


def test_a_gap_above_its_bound_names_the_claims_that_could_be_false():
    @fl.flow(alpha=(1, 1))
    def sluggish(problem):
        return lambda t, x: -problem.gradient(x) / 50, problem.start, lambda x: x

    problem = toward([0, 1], fl.Space(2), minimizer=[0, 1])
    with pytest.warns(
        UserWarning, match="At time .* above its bound .* minimizer=, smoothness="
    ):
        assert fl.follow(sluggish(problem), 9).last.bound is None

    @fl.method(bound=lambda problem, k: problem.distance / k**2)
    def boastful(problem):
        yield from fl.gd(problem)

    with pytest.warns(UserWarning, match="the method's own steps and its theorem"):
        assert fl.run(boastful(fl.cycle(50)), 200).last.bound is None


def test_a_gap_function_that_is_too_high_or_too_low_is_doubted():
    def game(offset):
        box = fl.Box(1, -1, 1)
        return fl.Saddle(
            [[1]], box, box, start=([1], [1]), gap=lambda x, y: abs(x[0]) + abs(y[0]) + offset
        )

    assert fl.run(fl.pda(game(0)), 200, q=1).average[1].bound is not None
    with pytest.warns(UserWarning, match="above its bound .* gap="):
        assert fl.run(fl.pda(game(1)), 200, q=1).average[1].bound is None
    with pytest.warns(UserWarning, match="negative"):
        fl.run(fl.pda(game(-1)), 200)


def test_a_false_minimizer_is_found_before_the_run_gets_near_it():
    far_off = toward([9, 9], fl.Space(2), minimizer=[8, 8])
    with pytest.warns(UserWarning, match="check minimum= or minimizer="):
        assert fl.run(fl.gd(far_off, 0.01), 5).last.bound is None
    with pytest.warns(UserWarning, match="check minimum= or minimizer="):
        assert fl.certify(fl.gd(far_off, 0.01), 5).lower[-1] == -np.inf


def test_a_gradient_that_draws_at_random_certifies_nothing_and_raises_no_doubt():
    rng = np.random.default_rng(0)

    def noisy(**facts):
        return fl.Objective(
            lambda x: x @ x / 2, lambda x: x + rng.normal(size=2), [1, 1], smoothness=1, **facts
        )

    boxed = fl.run(fl.gd(noisy(domain=fl.Box(2, -1, 1))), 50)
    assert boxed.last.gap[-1] == np.inf and "gradient is random" in repr(boxed)
    known = fl.run(fl.gd(noisy(minimizer=[0, 0])), 50)
    assert known.last.bound is None and np.isfinite(known.last.gap).all()
    assert not boxed.doubts and not known.doubts


def lasso(seed, g=None, h_star=None):
    """The lasso as a Saddle. Either map may be replaced by a slip."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(30, 5)) * 10 ** rng.uniform(-2, 2)
    b = A @ rng.normal(size=5) * 10 ** rng.uniform(-2, 2)
    lam = np.abs(b @ A).max() * 10 ** rng.uniform(-2, -0.5)
    g = g or (lambda v, t, lam: np.sign(v) * np.maximum(abs(v) - t * lam, 0))
    h_star = h_star or (lambda v, t, b: (v - t * b) / (1 + t))
    return fl.Saddle(A, lambda v, t: g(v, t, lam), lambda v, t: h_star(v, t, b))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("side", "slip"),
    [
        ("g", lambda v, t, lam: np.sign(v) * np.maximum(abs(v) - lam, 0)),
        ("g", lambda v, t, lam: np.sign(v) * np.maximum(abs(v) - lam / t, 0)),
        ("g", lambda v, t, lam: np.sign(v) * (abs(v) + t * lam)),
        ("g", lambda v, t, lam: np.sign(v) * (abs(v) - t * lam)),
        ("h_star", lambda v, t, b: (v - b) / 2),
        ("h_star", lambda v, t, b: (v - b) / (1 + t)),
        ("h_star", lambda v, t, b: v - t * (v + b)),
    ],
)
def test_a_saddles_prox_must_be_one(seed, side, slip):
    assert not fl.run(fl.pda(lasso(seed)), 30).doubts
    with pytest.warns(UserWarning, match=f"^{side} is not a proximal map"):
        fl.run(fl.pda(lasso(seed, **{side: slip})), 30)


def test_a_penalty_that_ignores_t_is_found_even_where_the_step_is_1():
    ignoring = fl.L1(0.5).value, lambda v, t: fl.L1(0.5).prox(v, 1)
    with pytest.warns(UserWarning, match="Does it use t"):
        fl.run(fl.axgd(toward([2, -3], fl.Space(2), penalty=ignoring)), 30)


def test_a_constraint_in_the_prox_belongs_in_the_value_too():
    def prox(v, t):
        return np.maximum(v - t, 0)

    silent = toward([3, -2], fl.Space(2), penalty=(lambda x: abs(x).sum(), prox))
    with pytest.warns(UserWarning, match="value should be inf outside"):
        fl.run(fl.fista(silent), 30)
    walled = lambda x: x.sum() if x.min() >= 0 else np.inf, prox
    trace = fl.run(fl.fista(toward([3, -2], fl.Space(2), penalty=walled)), 30)
    assert_allclose(trace.last.point, [2, 0])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slip_is_found_although_the_functions_raise_off_the_path(seed):
    c = np.random.default_rng(seed).uniform(1, 2, 3)

    def gradient(x):
        assert x.min() > 0
        return np.array([math.log(entry) for entry in x]) + 1 - c + 0.05 * x

    def value(x):
        return sum(entry * math.log(entry) for entry in x) - c @ x + 0.05 * (x @ x)

    problem = fl.Objective(value, gradient, np.ones(3), domain=fl.Box(3, -5, 5))
    with pytest.warns(UserWarning, match="does not match"):
        assert fl.run(fl.gd(problem, 0.5), 200).measure == "no certificate"


@pytest.mark.parametrize("seed", range(20))
def test_a_field_without_its_minus_sign_is_not_certified(seed):
    M = np.random.default_rng(seed).normal(size=(2, 2))
    side = fl.Simplex(2)
    problem = fl.ConvexConcave(lambda x, y: (M @ y, x @ M), side, side)
    with pytest.warns(UserWarning, match="not convex-concave"):
        assert fl.run(fl.mirror_prox(problem, 0.1), 50).measure == "no certificate"


def test_a_gap_function_that_is_always_zero_and_a_minimum_that_is_too_high():
    side = fl.Simplex(2)
    with pytest.warns(UserWarning, match="best response gains more"):
        fl.run(fl.pda(fl.Saddle([[5, -1], [0, 1]], side, side, gap=lambda x, y: 0)), tol=1e-6)
    with pytest.warns(UserWarning, match="fell below its stated minimum"):
        fl.run(fl.gd(toward([9, 9], fl.Space(2), minimum=1), 0.01), 5)
