"""No false alarm: true claims raise no doubt, however badly the problem is scaled."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import expit, logsumexp, softmax, xlogy

import fomlab as fl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
single = np.float32


def assert_trusted(trace):
    assert not trace.doubts and not trace.diverged and "random" not in repr(trace)
    for curve in trace.last, *trace.average.values():
        assert np.isfinite(curve.gap).all()


class Regression:
    """Least squares in wild units, with columns of many scales for every third seed."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.n = n = int(rng.integers(1, 12))
        self.A = A = rng.normal(size=(3 * n + 1, n)) * 10 ** rng.uniform(-4, 4)
        if seed % 3 == 0:
            A *= 10 ** rng.uniform(-3, 3, n)
        b = A @ rng.normal(size=n) * 10 ** rng.uniform(-3, 4)
        self.b = b + rng.choice([0, 1e-3, 1]) * np.abs(b).mean() * rng.normal(size=b.size)
        self.best = np.linalg.lstsq(A, self.b)[0]
        self.L, self.mu = np.linalg.svd(A, compute_uv=False)[[0, -1]] ** 2

    def value(self, x):
        return np.sum((self.A @ x - self.b) ** 2) / 2

    def gradient(self, x):
        return (self.A @ x - self.b) @ self.A

    def forms(self):
        """The same value and gradient, with each kind of rounding."""
        A, b = self.A, self.b
        Q, q = A.T @ A, b @ A

        def low(x):
            return single(A) @ single(x) - single(b)

        def differences(x):
            h = 1e-6 * np.abs(self.best).max()
            return [
                (self.value(x + e) - self.value(x - e)) / (2 * h) for e in h * np.eye(x.size)
            ]

        yield self.value, self.gradient
        yield lambda x: x @ Q @ x / 2 - q @ x + b @ b / 2, lambda x: Q @ x - q
        yield lambda x: low(x) @ low(x) / 2, lambda x: low(x) @ single(A)
        yield self.value, lambda x: low(x) @ single(A)
        yield lambda x: low(x) @ low(x) / 2, self.gradient
        yield self.value, differences


@pytest.mark.parametrize("seed", range(24))
def test_least_squares_in_any_units_and_any_rounding(seed):
    data = Regression(seed)
    rng, best, unit = data.rng, data.best, np.abs(data.best).max()
    for value, gradient in data.forms():
        offset = rng.choice([0, 1e-4, 1, 100]) * unit * rng.normal(size=data.n)
        start = best + offset
        for facts in [
            {"minimum": data.value(best)},
            {"minimizer": best, "strong_convexity": data.mu},
            {"domain": fl.Box(data.n, start - 0.3 * unit, start + 1e4 * unit)},
            {"domain": fl.Ball(data.n, unit, start)},
        ]:
            problem = fl.Objective(value, gradient, start, smoothness=data.L, **facts)
            method = rng.choice([fl.gd, fl.axgd, fl.fista])
            if problem.strong_convexity:
                method = fl.nesterov
            assert_trusted(fl.run(method(problem), rng.choice([1, 5, 100]), q=1, record=5))


@pytest.mark.parametrize("seed", range(10))
def test_a_true_minimum_is_accepted_at_a_start_that_rounds_below_it(seed):
    rng = np.random.default_rng(seed)
    A, best = rng.normal(size=(30, 4)), 1e4 * rng.normal(size=4)
    Q, q, constant = A.T @ A, A.T @ A @ best, best @ A.T @ A @ best / 2
    for start in best, best + 1e-3:
        problem = fl.Objective(
            lambda x: x @ Q @ x / 2 - q @ x + constant,
            lambda x: Q @ x - q,
            start,
            smoothness=np.linalg.norm(Q, 2),
            minimum=0,
            minimizer=best,
        )
        assert_trusted(fl.run(fl.axgd(problem), 100))
        assert fl.certify(fl.axgd(problem), 30).lower[-1] > -np.inf


@pytest.mark.parametrize("seed", range(10))
def test_curved_flat_and_kinked_functions_on_every_domain(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 9))
    B, c = rng.normal(size=(12, n)), rng.normal(size=12)
    for value, gradient in [
        (lambda x: logsumexp(B @ x - c), lambda x: softmax(B @ x - c) @ B),
        (lambda x: np.log(1 + np.exp(B @ x - c)).sum(), lambda x: expit(B @ x - c) @ B),
        (lambda x: np.sum((B @ x - c).clip(0) ** 2) / 2, lambda x: (B @ x - c).clip(0) @ B),
        (lambda x: B[0] @ x, lambda x: B[0]),
        (lambda x: np.abs(B @ x - c).sum(), lambda x: np.sign(B @ x - c) @ B),
    ]:
        for domain in fl.Box(n, -2, 2), fl.Box(n, 0, np.inf), fl.Ball(n), fl.Simplex(n):
            problem = fl.Objective(value, gradient, domain.center, domain=domain)
            assert_trusted(fl.run(fl.gd(problem, 0.03), 100, q=1, record=5))
    simplex = fl.EntropicSimplex(n)
    entropy = fl.Objective(
        lambda x: xlogy(x, x).sum() + B[0] @ x,
        lambda x: np.log(x) + 1 + B[0],
        simplex.center,
        domain=simplex,
    )
    assert_trusted(fl.run(fl.gd(entropy, 0.5), 100))


def shrink(v, reach):
    return np.sign(v) * np.maximum(np.abs(v) - reach, 0)


def penalties(lam, radius):
    """True pairs (value, prox), whose walls are drawn with no tolerance."""

    def into_ball(v):
        return v / max(1, np.linalg.norm(v) / radius)

    def wall(x):
        return 0 if x @ x <= radius**2 else np.inf

    def by_bisection(v, t):  # the same ball, from an iterative solver
        if v @ v <= radius**2:
            return v
        return v * brentq(lambda s: s * np.linalg.norm(v) - radius, 0, 1, rtol=1e-7, xtol=1e-99)

    yield lambda x: lam * np.abs(x).sum(), lambda v, t: shrink(v, lam * t)
    yield lambda x: lam * np.abs(x).sum(), lambda v, t: single(shrink(v, lam * t))
    yield wall, lambda v, t: into_ball(v)
    yield wall, by_bisection
    yield lambda x: wall(x) + lam * np.abs(x).sum(), lambda v, t: into_ball(shrink(v, lam * t))
    yield lambda x: 0 if x.sum() == 0 else np.inf, lambda v, t: v - v.mean()
    yield (
        lambda x: lam * x.sum() if x.min() >= 0 else np.inf,
        lambda v, t: (v - lam * t).clip(0),
    )


@pytest.mark.parametrize("seed", range(12))
def test_true_proximal_maps_and_projections_that_land_an_ulp_outside(seed):
    data = Regression(seed)
    start, b = np.zeros(data.n), data.b
    lam = 0.2 * np.abs(data.gradient(start)).max()
    for value, prox in penalties(lam, np.linalg.norm(data.best) / 4):
        problem = fl.Objective(
            data.value, data.gradient, start, smoothness=data.L, penalty=(value, prox)
        )
        for method in fl.fista, fl.axgd:
            assert_trusted(fl.run(method(problem), 40, q=1, record=10))
        saddle = fl.Saddle(data.A, prox, lambda v, t: (v - t * b) / (1 + t))
        assert_trusted(fl.run(fl.pda(saddle), 40, record=2))


GAME_METHODS = [
    fl.pda, fl.rpda, fl.ipda, fl.pdal, fl.ppd, fl.prpd, fl.cfr_plus, fl.egt,
    fl.mirror_descent, fl.mirror_prox, fl.mirror_prox_linesearch, fl.optimistic,
]  # fmt: skip


@pytest.mark.parametrize("method", GAME_METHODS)
def test_our_methods_stay_inside_and_under_their_bounds_on_awkward_games(method):
    rng = np.random.default_rng(0)
    games = [fl.kuhn(), fl.small_game("matching pennies"), fl.MatrixGame([[0, 0]])]
    for shape in (1, 1), (1, 4), (4, 1), (3, 5):
        games += [fl.MatrixGame(scale * rng.normal(size=shape)) for scale in (1e-9, 1e12)]
        games.append(fl.MatrixGame(1e12 + rng.normal(size=shape)))
    for game in games:
        assert_trusted(fl.run(method(game), 60, q=[0, 2]))


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_true_field_on_mixed_domains(scale):
    K = scale * np.array([[1.0, -2, 0.5], [0, 1, 3]])
    for X in fl.Ball(3), fl.EntropicSimplex(3):
        problem = fl.ConvexConcave(
            lambda x, y: (y @ K + scale * x, scale * y - K @ x),
            X,
            fl.Box(2, -1, 1),
            smoothness=np.linalg.norm(K, 2) + scale,
        )
        assert_trusted(fl.run(fl.mirror_prox(problem), 200, q=1))
        assert_trusted(fl.follow(fl.mirror_flow(problem), 5 / scale))


@pytest.mark.parametrize("flow", [fl.gradient_flow, fl.accelerated_flow])
@pytest.mark.parametrize("domain", [fl.Box(2, 0, np.inf), fl.Ball(2), fl.Simplex(2)])
def test_a_flow_that_ends_on_a_wall_is_inside(flow, domain):
    c = np.array([-3.0, -1])
    problem = fl.Objective(
        lambda x: (x - c) @ (x - c) / 2,
        lambda x: x - c,
        [0.5, 0.5],
        smoothness=1,
        minimizer=domain.project(c),
        domain=domain,
    )
    trace = fl.follow(flow(problem), 200)
    assert_trusted(trace)
    assert trace.last.bound is not None


def test_functions_may_refuse_the_points_that_only_the_checks_ask_about():
    def value(x):
        assert x.min() > 0
        return (x + 1) @ (x + 1) / 2

    assert_trusted(fl.run(fl.gd(fl.Objective(value, lambda x: x + 1, [1e-6, 9]), 1e-9), 5))
    answers = iter([np.ones(1)] * 12)  # enough for the run, but not for its checks
    line = fl.Objective(lambda x: x[0], lambda x: next(answers), [0])
    assert_trusted(fl.run(fl.gd(line, 1), 9))


@pytest.mark.parametrize("h", [1e-8, 1e-6, 1e-5])
@pytest.mark.parametrize("n", [1, 3, 30])
def test_forward_differences_on_data_of_size_1(h, n):
    c = np.random.default_rng(0).uniform(0.5, 2, n)

    def value(x):
        return (x - c) @ (x - c) / 2 + 1

    def gradient(x):
        return [(value(x + e) - value(x)) / h for e in h * np.eye(n)]

    problem = fl.Objective(value, gradient, 0 * c, smoothness=1, domain=fl.Box(n, -3, 3))
    assert_trusted(fl.run(fl.gd(problem), 20))


def test_a_subclass_that_records_its_loss_loses_the_bound_without_a_doubt():
    class ByLoss(fl.Denoising):
        def gap(self, point):
            return self.loss(self.image(point))

    noisy = fl.salt_and_pepper(fl.sample_image("portrait", 16), 0.25)
    assert fl.run(fl.pda(fl.Denoising(noisy)), 1000, q=1).average[1].bound is not None
    trace = fl.run(fl.pda(ByLoss(noisy)), 1000, q=1)
    assert_trusted(trace)
    assert trace.average[1].bound is None
    assert "ByLoss.gap exceeds the method's bound" in repr(trace)
