"""What a learner claims is tested along the path: no false claim passes, no true one fails."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import fomlab as fl
from tests.samples import DOMAINS, pyramid, random_objective

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
C, BOX = np.array([1.0, 2]), fl.Box(2, -5, 5)


def bowl(gradient=lambda x: x - C, times=1, offset=0, **facts):
    return fl.Objective(
        lambda x: offset + times * np.sum((x - C) ** 2) / 2,
        lambda x: times * gradient(x),
        [0, 0],
        **{"smoothness": 1, "domain": BOX} | facts,
    )


def waves(start):
    return fl.Objective(
        lambda x: math.cos(3 * x) + x / 5, lambda x: 0.2 - 3 * math.sin(3 * x), start,
        smoothness=9, domain=fl.Box(1, -4, 4),
    )  # fmt: skip


@pytest.mark.parametrize("method", [fl.gd, fl.axgd])
@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (bowl(lambda x: x + C), "does not match the value"),
        (bowl(lambda x: x + C, offset=1e9), "does not match the value"),
        (bowl(lambda x: C - x), "does not match the value"),
        (bowl(lambda x: (x - C) / 2), "does not match the value"),
        (bowl(lambda x: (x - C) * 1.1), "does not match the value"),
        (bowl(lambda x: (x - C) * [1, 0]), "does not match the value"),
        (bowl(lambda x: x - C[::-1]), "does not match the value"),
        (waves(0.3), "not convex"),
        (waves(1.0), "not convex"),  # its path stays in one convex basin
    ],
)
def test_a_false_shape_loses_its_certificate(method, problem, words):
    with pytest.warns(UserWarning, match=words):
        trace = fl.run(method(problem), 100, q=1)
    assert trace.measure == "no certificate" and words in repr(trace)
    assert np.isinf([trace.last.gap, trace.average[1].gap]).all()
    assert trace.plot() and fl.gaps(trace)._repr_png_()


def test_flows_and_certify_are_held_to_the_claims_too():
    with pytest.warns(UserWarning, match="does not match"):
        flow = fl.follow(fl.gradient_flow(bowl(lambda x: x + C, minimizer=C)), 5)
    with pytest.warns(UserWarning, match="not convex"):
        proof = fl.certify(fl.axgd(waves(0.3)), 50)
    assert flow.last.bound is None and "certifies nothing" in repr(proof)


@pytest.mark.parametrize("domain", [BOX, None])
def test_a_false_constant_loses_the_bounds_that_rest_on_it(domain):
    steep = bowl(times=5, minimizer=C, domain=domain)
    with pytest.warns(UserWarning, match="smoothness=1, but the gradient changed 5 times"):
        assert fl.run(fl.gd(steep), 50).last.bound is None
        assert fl.run(fl.axgd(steep), 50).last.bound is None
        assert fl.run(fl.proximal_point(steep, 1), 50).last.bound is not None
    with pytest.warns(UserWarning, match="lipschitz=1, but the gradient has size 2.24"):
        assert fl.run(fl.gd(bowl(minimizer=C, lipschitz=1)), 50).last.bound is not None
    with pytest.warns(UserWarning, match=r"holder=\(0.5, 0.1\)"):
        rough = bowl(minimizer=C, smoothness=None, holder=(0.5, 0.1))
        assert fl.run(fl.axgd(rough, schedule="holder"), 50).last.bound is None


def test_saddle_problems_are_held_to_their_claims():
    line, start = fl.Box(1, -1, 1), ([0.5], [0.3])
    hill = fl.ConvexConcave(lambda x, y: (y - x, -x), line, line, start=start, smoothness=2)
    with pytest.warns(UserWarning, match="not convex-concave"):
        assert fl.run(fl.mirror_prox(hill), 50).measure == "no certificate"
    fast = fl.ConvexConcave(lambda x, y: (3 * y, -3 * x), line, line, start=start, smoothness=1)
    with pytest.warns(UserWarning, match="changed 3 times as fast"):
        fl.run(fl.mirror_prox(fast), 50)
    cube, K = fl.Box(50, -1, 1), np.diag([3.0] + [0.1] * 49)
    with pytest.warns(UserWarning, match="norm=1, but"):
        saddle = fl.Saddle(K, cube, cube, norm=1, start=np.ones((2, 50)))
        assert fl.run(fl.pda(saddle), 50, q=1).average[1].bound is None
    with pytest.warns(UserWarning, match="does not match"):
        fl.run(fl.pda(fl.Saddle(np.eye(2), BOX, BOX, f=bowl(lambda x: x + C, domain=None))), 50)


def honest_problems(seed):
    rng, single = np.random.default_rng(seed), np.float32
    n = int(rng.integers(1, 12))
    A, b = rng.normal(size=(20, n)), rng.normal(size=20) * 10 ** rng.uniform(-1, 2)
    best, L, shift = np.linalg.lstsq(A, b)[0], np.linalg.norm(A, 2) ** 2, 10.0 ** (seed % 10)

    def f(x):
        return np.sum((A @ x - b) ** 2) / 2

    def g(x):
        return A.T @ (A @ x - b)

    def low(x):
        return single(A) @ single(x) - single(b)

    for value, gradient, start in [
        (lambda x: f(x) + 1e7 * shift, g, 0 * best),
        (lambda x: f(x) + 1e5 * shift - 1e5 * shift, g, 0 * best),
        (lambda x: f(x - shift), lambda x: g(x - shift), 0 * best + shift),
        (lambda x: 1e-30 * f(x * 1e15), lambda x: 1e-15 * g(x * 1e15), 0 * best),
        (lambda x: low(x) @ low(x) / 2, lambda x: single(A).T @ low(x), 0 * best),
        (lambda x: low(x) @ low(x) / 2, lambda x: single(A).T @ low(x), best * 1.001),
        (lambda x: low(x) @ low(x) / 2 + single(shift), g, 0 * best),
        (f, lambda x: g(x) + rng.normal(size=n), 0 * best),
        (lambda x: f(x) + rng.normal(), g, 0 * best),
        (f, lambda x: 20 * A[i := rng.integers(20)] * (A[i] @ x - b[i]), 0 * best),
        (f, lambda x: [(f(x + e) - f(x - e)) / 2e-6 for e in 1e-6 * np.eye(n)], 0 * best),
        (f, g, best),
    ]:
        for domain in None, fl.Box(n, start - 3, start + 3):
            yield fl.Objective(value, gradient, start, smoothness=L, domain=domain), None
    for value, gradient in [
        (lambda x: np.abs(A @ x - b).sum(), lambda x: np.sign(A @ x - b) @ A),
        (lambda x: np.max(A @ x - b), lambda x: A[np.argmax(A @ x - b)]),
        (lambda x: np.abs(x).sum(), np.sign),
    ]:
        yield fl.Objective(value, gradient, 0 * best, domain=fl.Ball(n, 5)), 0.05
    for problem in *(random_objective(kind, seed) for kind in DOMAINS), pyramid(4):
        yield problem, 0.05
    for problem in fl.holder_bowl(0.1 + seed % 10 / 10, 3), fl.cycle(9, True), fl.quadratic():
        problem.vouched = False
        yield problem.with_noise(0.1 * (seed % 2)), 0.3


@pytest.mark.parametrize("seed", range(10))
def test_no_false_alarm_on_kinks_rounding_offsets_float32_or_noise(seed):
    for problem, step in honest_problems(seed):
        for method in fl.gd, fl.axgd:
            assert not fl.run(method(problem, step), [3, 300][seed % 2], record=2).doubts


def test_functions_may_edit_their_argument_or_want_a_number():
    def editing(x):
        x -= C
        return x

    assert_allclose(fl.run(fl.agd(bowl(editing), 0.5), 500).last.point, C, atol=1e-6)
    scalar = fl.Objective(lambda x: math.exp(x) - 2 * x, lambda x: math.exp(x) - 2, 0.0)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # older NumPy
        assert_allclose(fl.run(fl.gd(scalar, 0.3), 100).last.point, math.log(2))


@pytest.mark.parametrize("n", [2, 30, 400])
@pytest.mark.parametrize("method", [fl.proximal_point, fl.amd_implicit])
def test_an_implicit_step_makes_do_with_float32(method, n):
    c = np.arange(1, n + 1, dtype=np.float32)
    problem = fl.Objective(
        lambda x: np.sum((x - c) ** 2) / 2, lambda x: np.float32(x) - c, 0 * c
    )
    assert_allclose(fl.run(method(problem, 10), 12).last.point, c, atol=1e-5 * n)


def test_anything_with_two_products_is_an_operator_and_crowded_norms_are_safe():
    D = sparse.diags_array([-1.0, 1], offsets=[0, 1], shape=(9999, 10_000)).tocsr()

    class Differences:
        shape, matvec, rmatvec = D.shape, staticmethod(D.dot), staticmethod(D.T.dot)

    for K in D, Differences():
        assert 2 * math.cos(math.pi / 20_000) <= fl.Saddle(K).norm < 2.005


def test_pandas_objects_are_matched_by_label_and_keep_their_labels():
    values = pd.DataFrame([[3, 1], [1, 3]], ["Ann", "Bo"], ["tea", "jam"])
    market = fl.FisherMarket(values, pd.Series({"Bo": 1, "Ann": 3}), {"jam": 2, "tea": 1})
    assert (market.buyers, market.goods) == (["Ann", "Bo"], ["tea", "jam"])
    assert_allclose([market.budgets, market.supplies], [[3, 1], [1, 2]])
    assert fl.MatrixGame(values).columns == ["tea", "jam"]
    assert fl.MatrixGame(pd.DataFrame([[1]])).rows == ["row 1"]
    with pytest.warns(UserWarning, match="matched by position"):
        fl.FisherMarket(values, pd.Series({"Cy": 1, "Ann": 3}))
    named = fl.Objective(
        lambda p: (p["a"] - 1) ** 2 + (p["b"] - 2) ** 2,
        lambda p: pd.Series({"b": 2 * (p["b"] - 2), "a": 2 * (p["a"] - 1)}),
        pd.Series({"a": 0.0, "b": 0.0}),
    )
    assert_allclose(fl.run(fl.gd(named, 0.5), 2).last.point, C)
