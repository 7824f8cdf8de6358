import numpy as np
import pytest
from numpy.testing import assert_allclose

import fomlab as fl
from tests.dynamics import pins
from tests.samples import DOMAINS, path, pyramid, random_objective


def test_flow_and_steps_on_a_quadratic_have_their_closed_forms():
    problem, curvatures, k = fl.quadratic(10), np.array([0.1, 1]), np.arange(1, 21)[:, None]
    flow = fl.follow(fl.gradient_flow(problem), until=10, samples=20)
    assert_allclose(flow.last.path, np.exp(-0.5 * k * curvatures), atol=1e-8)
    assert_allclose(path(fl.gd(problem, 1.5), 20), (1 - 1.5 * curvatures) ** k)
    exact = (1 + 30 * curvatures) ** -k  # the solver's tolerance is relative to the whole point
    assert np.all(
        np.abs(path(fl.proximal_point(problem, 30), 20) - exact) <= 1e-9 * exact[:, :1]
    )


def test_the_flow_slides_along_a_wall():
    ramp = fl.Objective(lambda x: x @ [2, 1], lambda x: [2, 1], [1, 1], domain=fl.Box(2))
    flow = fl.follow(fl.gradient_flow(ramp), until=2)
    assert_allclose(flow.last.path, np.maximum(1 - np.outer(flow.time, [2, 1]), 0), atol=1e-6)


def test_a_flow_on_a_kink_is_refused_and_does_not_hang():
    with pytest.raises(ValueError, match="could not be followed"):
        fl.follow(fl.gradient_flow(pyramid()), until=5)


@pytest.mark.parametrize("method", [fl.proximal_point, fl.amd_implicit])
def test_implicit_steps_solve_large_and_noisy_problems_and_refuse_kinks(method):
    large = fl.run(method(fl.cycle(400), 3), 10).last
    assert np.all(large.gap <= large.bound)
    assert fl.run(method(fl.quadratic().with_noise(1e-8)), 100).last.gap[-1] < 1e-4
    with pytest.raises(ValueError, match="implicit step could not be solved"):
        fl.run(method(pyramid(), 1), 10)


@pytest.mark.parametrize("kind", DOMAINS)
def test_a_long_proximal_step_satisfies_its_equation(kind):
    problem = random_objective(kind, 2)
    x, domain = path(fl.proximal_point(problem, 50), 1)[0], problem.domain
    assert_allclose(
        x, domain.mirror(domain.to_dual(problem.start) - 50 * problem.gradient(x)), atol=1e-7
    )


@pytest.mark.parametrize(
    ("method", "step", "expected"),
    [
        (fl.gd, None, [20, 10, 2]),
        (fl.gd, 0.1, [50, 25, 5]),
        (fl.sgd, None, [20, 10, 2]),
        (fl.proximal_point, None, [20, 10, 2]),
        (fl.proximal_point, 2.5, [2, 1, 0.2]),
    ],
)
def test_the_bound_is_the_distance_over_the_time(method, step, expected):
    # Theorems 1.1 and 1.2: D/(kh), with D = 5 and by default h = 1/4.
    assert_allclose(pins.bounds_at(method(pins.valley(), step), [1, 2, 10]), expected)


def test_the_flows_bound_is_the_distance_over_the_time():
    trace = fl.follow(fl.gradient_flow(pins.valley()), until=2, samples=4)
    assert_allclose(trace.last.bound, [10, 5, 10 / 3, 2.5])


def test_a_penalty_leaves_the_bound_as_it_is():
    assert_allclose(pins.bounds_at(fl.gd(pins.lasso()), [1, 9]), [18, 2])  # Theorem 18.1


def test_the_distance_is_the_domains_own_or_the_largest_that_it_allows():
    def plane(start, domain, **known):
        slope = np.arange(domain.n, dtype=float)
        return fl.Objective(
            lambda x: slope @ x, lambda x: slope, start, domain=domain, smoothness=1, **known
        )

    # A corner of the simplex is log 4 from its center, in Kullback and Leibler's divergence.
    entropic = plane([0.25] * 4, fl.EntropicSimplex(4), minimizer=[1, 0, 0, 0])
    assert_allclose(pins.bounds_at(fl.gd(entropic), [1, 2]), [np.log(4), np.log(2)])
    # The farthest corner of the box is (3, 4) away.
    boxed = plane([1, 4], fl.Box(2, 0, 4), minimum=0)
    assert_allclose(pins.bounds_at(fl.gd(boxed), [1, 5]), [12.5, 2.5])


@pytest.mark.parametrize("method", [fl.gd, fl.sgd])
def test_a_step_just_beyond_the_safe_one_has_no_bound(method):
    assert pins.bounds_at(method(pins.valley(), 0.25), [1]) is not None
    assert pins.bounds_at(method(pins.valley(), 0.2501), [1]) is None


@pytest.mark.parametrize("schedule", ["sqrt", "strong"])
def test_falling_steps_have_no_bound(schedule):
    assert pins.bounds_at(fl.sgd(pins.valley(), schedule=schedule), [3]) is None
