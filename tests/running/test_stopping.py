"""A run that cannot go on says why, and "diverged" means that its points grew."""

import math

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.special import j0

import fomlab as fl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def assert_stopped(trace, step, words):
    assert trace.diverged and trace.diverged_at == step
    assert f"stopped at step {step}: {words}" in repr(trace) and "diverged" not in repr(trace)


def bowl_with_a_hole(**facts):
    """Its gradient is 0/0 at the minimizer."""
    return fl.Objective(
        lambda x: x @ x / 2, lambda x: norm(x) * x / norm(x), [6, 8], smoothness=1, **facts
    )


@pytest.mark.parametrize("method", [fl.gd, fl.agd, fl.axgd, fl.fista])
def test_a_nan_gradient_is_named_with_its_point_and_the_records_are_kept(method):
    trace = fl.run(method(bowl_with_a_hole(minimum=0)), 30, path=True)
    assert_stopped(trace, trace.steps[-1] + 1, "the gradient is not finite")
    assert "At [0, 0], the gradient gives [nan, nan]" in repr(trace)
    assert np.isfinite(trace.last.point).all()
    assert "the gradient is not finite" in repr(fl.gaps(trace))
    assert repr(fl.reweight(trace, 1)) == repr(trace)


def test_certify_and_a_certified_gap_name_it_too():
    problem = bowl_with_a_hole(domain=fl.Ball(2, 20))
    assert_stopped(fl.run(fl.gd(problem), 5), 1, "the gradient is not finite")
    assert_stopped(fl.certify(fl.gd(problem), 5), 1, "the gradient is not finite")


@pytest.mark.parametrize("outside", [np.nan, np.inf])
def test_a_step_out_of_fs_domain_is_not_divergence(outside):
    problem = fl.Objective(
        lambda x: x - np.log(x) if x > 0 else outside, lambda x: 1 - 1 / x, [4]
    )
    trace = fl.run(fl.gd(problem, 40), 10)
    assert_stopped(trace, 1, "f is not finite")
    assert "At [-26]" in repr(trace) and "outside f's domain" in repr(trace)


def test_a_fault_at_a_trial_point_is_found_although_it_was_never_yielded():
    @fl.method
    def peeking(problem):
        x = problem.start
        while True:
            x = x - 0.1 * problem.gradient(x - 3)
            yield x

    root = fl.Objective(lambda x: x**1.5, lambda x: 1.5 * np.sqrt(x), [3.1])
    trace = fl.run(peeking(root), 10)
    assert_stopped(trace, 4, "the gradient is not finite")
    assert "At [-0.00" in repr(trace)


def test_the_methods_own_arithmetic_is_blamed_when_the_problem_is_sound():
    @fl.method
    def normalized(problem):
        x = problem.start
        while True:
            x = x - problem.gradient(x) / norm(problem.gradient(x))
            yield x

    trace = fl.run(normalized(fl.quadratic(1, start=[0, 2])), 9)
    assert_stopped(trace, 3, "the new point is not finite")


def test_a_field_a_prox_and_a_penalty_each_get_their_name():
    line = fl.Space(1)
    field = fl.ConvexConcave(lambda x, y: (np.sqrt(x), y), line, line, start=([1], [1]))
    assert_stopped(fl.run(fl.mirror_descent(field, 3), 9), 1, "the field is not finite")

    def holed(v, t):
        return np.where(v < -2, np.nan, v)

    saddle = fl.Saddle([[1]], holed, start=([0], [1]))
    assert_stopped(fl.run(fl.pda(saddle, 3), 9), 1, "the prox of g is not finite")

    @fl.method
    def never_projects(problem):
        assert problem.penalty
        yield problem.start - 5

    wall = lambda x: 0 if x.min() >= 0 else np.inf, lambda v, t: v.clip(0)
    walled = fl.Objective(lambda x: x @ x, lambda x: 2 * x, [1], penalty=wall)
    assert_stopped(fl.run(never_projects(walled)), 1, "the penalty is not finite")


@pytest.mark.parametrize("exp", [np.exp, math.exp])
def test_points_that_grow_until_f_overflows_have_diverged(exp):
    steep = fl.Objective(lambda x: exp(x[0] ** 2), lambda x: 2 * x * exp(x[0] ** 2), [2])
    assert repr(fl.run(fl.gd(steep, 1), 9)).endswith("diverged at step 1")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("log", [np.log, np.vectorize(math.log)], ids=["NaN", "error"])
def test_the_search_keeps_to_where_f_is_finite(seed, log):
    rng = np.random.default_rng(seed)
    c, start = rng.uniform(2, 9, 2), 10 ** rng.uniform(-2, 2, 2)
    for value, gradient, best in [
        (lambda x: c @ x - log(x).sum(), lambda x: c - 1 / x, 1 / c),
        (lambda x: x @ (log(x) + c / 9), lambda x: log(x) + 1 + c / 9, np.exp(-1 - c / 9)),
    ]:
        problem = fl.Objective(value, gradient, start, minimizer=best)
        trace = fl.run(fl.universal_axgd(problem, 1e-8), 400)
        assert not trace.diverged and trace.last.bound is not None
        assert np.all(np.diff(trace.time) > 0)
        assert_allclose(trace.last.point, best, atol=2e-3)


def follow(velocity, start):
    flow = fl.flow(lambda problem: (velocity, np.array(start), lambda state: state[:1]))
    return fl.follow(flow(fl.quadratic(n=1)), 4).last.point[0]


@pytest.mark.parametrize("number", [float, np.float64])
def test_a_flow_with_a_limit_at_time_0_is_followed_from_it(number):
    def bessel(t, state):
        return np.array([state[1], -1 / number(t) * state[1] - state[0]])

    assert follow(bessel, [1.0, 0]) == pytest.approx(j0(4), abs=1e-7)
    assert follow(lambda t, x: -x / number(t) ** 0.5, [1.0]) == pytest.approx(np.exp(-4), 1e-5)


@pytest.mark.parametrize("velocity", [lambda t, x: x / t, lambda t, x: 1 / t + 0 * x])
def test_a_flow_with_no_limit_at_time_0_is_refused(velocity):
    with pytest.raises(ValueError, match="not finite at t = 0"):
        follow(velocity, [1.0])


@pytest.mark.parametrize("flow", [fl.gradient_flow, fl.accelerated_flow])
def test_a_flow_names_a_nan_in_its_velocity(flow):
    root = fl.Objective(lambda x: x**1.5 + x, lambda x: 1.5 * np.sqrt(x) + 1, [1])
    with pytest.raises(ValueError, match="velocity is NaN near t ="):
        fl.follow(flow(root), 5)


def test_a_nan_gradient_at_a_far_minimizer_is_not_divergence():
    c = np.array([3e7, 4e7])
    far = fl.Objective(
        lambda x: (x - c) @ (x - c) / 2, lambda x: norm(x - c) * (x - c) / norm(x - c), [0, 0]
    )
    assert_stopped(fl.run(fl.gd(far, 1), 9), 2, "the gradient is not finite")


def test_a_users_gap_may_be_infinite_on_the_way():
    def gap(x, y):
        return np.inf if 0.1 < abs(x[0]) < 0.9 else x @ x + y @ y

    trace = fl.run(fl.pda(fl.Saddle([[1]], start=([1], [0]), gap=gap), 0.5), 200)
    assert not trace.diverged and np.isinf(trace.last.gap).any() and trace.last.gap[-1] < 1e-9
