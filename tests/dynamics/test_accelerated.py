from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import j1

import fomlab as fl
from fomlab.dynamics.schedules import weights, worst_error
from tests.dynamics import pins
from tests.samples import DOMAINS, pyramid, random_objective

METHODS = [fl.gd, fl.proximal_point, fl.amd_explicit, fl.agd, fl.axgd, fl.amd_implicit]


@pytest.mark.parametrize(
    ("method", "gaps"),
    [
        (fl.gd, [5.769e-2, 1.493e-2, 1.392e-3]),
        (fl.agd, [3.966e-2, 3.265e-4, 1.628e-7]),
        (fl.axgd, [4.065e-2, 3.303e-4, 1.686e-7]),
    ],
)
def test_reference_gaps_on_the_cycle(method, gaps):
    assert_allclose(
        fl.run(method(fl.cycle(100)), 1000, record=[10, 100]).last.gap, gaps, rtol=4e-4
    )


def noisy_gap(method, variance):
    problems = (fl.cycle(100, simplex=True).with_noise(variance, seed) for seed in range(20))
    return np.mean([fl.run(method(p), 500, record=1).last.gap[-1] for p in problems])


@pytest.mark.parametrize(
    ("method", "variance", "gap"),
    [
        (fl.axgd, 0.1, 3.6e-3), (fl.agd, 0.1, 0.17), (fl.gd, 0.1, 0.17),
        (fl.amd_explicit, 0.1, 4.6e-3), (fl.axgd, 0.01, 1.1e-3), (fl.agd, 0.01, 5.8e-3),
    ],
)  # fmt: skip
def test_reference_gaps_under_noise(method, variance, gap):
    assert noisy_gap(method, variance) == pytest.approx(gap, rel=0.03)


def test_under_faint_noise_agd_and_axgd_are_alike():
    assert 0.5 < noisy_gap(fl.agd, 1e-3) / noisy_gap(fl.axgd, 1e-3) < 2


def test_the_flow_on_a_quadratic_is_a_bessel_function():
    flow = fl.follow(fl.accelerated_flow(fl.quadratic(9)), until=30)
    phase = np.outer(flow.time, [1 / 3, 1])
    assert_allclose(flow.last.path, 2 * j1(phase) / phase, atol=1e-7)


@pytest.mark.parametrize("kind", DOMAINS)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_approaches_its_flow_at_order_one(method, kind):
    order = fl.measure_order(method(random_objective(kind, 0, n=4)), until=2)
    assert order.slope == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("schedule", ["holder", "lipschitz"])
def test_other_schedules_follow_the_same_flow(schedule):
    method = fl.axgd(fl.quadratic(), 0.1, schedule)
    assert fl.measure_order(method, until=1, sizes=[0.2, 0.1, 0.05]).slope > 0.9


@pytest.mark.parametrize("kind", DOMAINS)
@pytest.mark.parametrize("seed", range(6))
def test_every_bound_holds_at_every_step(kind, seed):
    problem = random_objective(kind, seed, scale=10.0 ** (2 * seed - 5))
    L = problem.smoothness
    methods = [
        fl.gd(problem), fl.gd(problem, 0.3 / L), fl.proximal_point(problem, 20 / L),
        fl.agd(problem), fl.agd(problem, 0.3 / L**0.5), fl.axgd(problem),
        fl.axgd(problem, schedule="holder"), fl.amd_implicit(problem, 3 / L**0.5),
    ]  # fmt: skip
    traces = [fl.run(method, 150, path=True) for method in methods]
    traces += [fl.follow(methods[0], 10 / L), fl.follow(methods[3], 20 / L**0.5)]
    for trace in traces:
        assert np.all(trace.last.gap <= trace.last.bound), trace
        assert trace.last.gap.min() >= -1e-9 * L
        assert_allclose(problem.domain.project(trace.last.point), trace.last.point, atol=1e-8)


@pytest.mark.parametrize(("method", "safe"), [(fl.gd, 0.25), (fl.agd, 0.5), (fl.axgd, 0.5)])
def test_a_bound_is_shown_only_up_to_the_safe_step(method, safe):
    assert fl.run(method(fl.cycle(10), safe), 5).last.bound is not None
    assert fl.run(method(fl.cycle(10), safe * 1.001), 5).last.bound is None


def test_the_smooth_schedule_sums_to_k_times_k_plus_3_over_4():
    k = np.arange(1, 50)
    assert_allclose([A for _, A, _ in islice(weights(fl.quadratic()), 49)], k * (k + 3) / 4)


@pytest.mark.parametrize("n", [1, 2, 10])
@pytest.mark.parametrize("nu", [0.1, 0.25, 0.5, 0.9, 0.999, 1])
@pytest.mark.parametrize("schedule", ["holder", "lipschitz"])
def test_on_rough_bowls_each_error_and_each_gap_keeps_its_limit(schedule, nu, n):
    problem = fl.holder_bowl(nu, n)
    method = fl.axgd(problem, schedule=schedule)
    limits = [
        worst_error(problem, a, A) for a, A, _ in islice(weights(problem, None, schedule), 300)
    ]
    assert np.all(fl.certify(method, 300).error <= np.array(limits) + 1e-11)
    curve = fl.run(method, 300, path=True).last
    assert np.all(curve.gap <= curve.bound)


@pytest.mark.parametrize("n", [2, 20])
def test_the_lipschitz_bound_holds_and_is_within_theorem_2_8(n):
    problem = pyramid(n)
    trace = fl.run(fl.axgd(problem, schedule="lipschitz"), 2000, path=True)
    printed = 8 * (2 + np.log(trace.steps)) * np.sqrt(problem.distance / trace.steps)
    assert np.all(trace.last.gap <= trace.last.bound) and np.all(trace.last.bound <= printed)


def test_theorem_2_7_needs_both_of_its_corrections():
    printed = fl.axgd(fl.quadratic(), schedule=lambda k: 2**2.5 * k)  # its c at ν = 1
    assert fl.run(printed, 100).diverged
    sharp = fl.axgd(fl.holder_bowl(0.1, 1), schedule="holder")
    proof, gap = fl.certify(sharp, 2000), fl.run(sharp, 2000, path=True).last.gap
    assert np.any(gap > proof.distance / proof.alpha)


def test_the_explicit_method_can_break_the_accelerated_bound():
    vee = fl.Objective(
        lambda x: np.hypot(1, x), lambda x: x / np.hypot(1, x), 1000, smoothness=1, minimizer=0
    )
    explicit, axgd = (fl.run(m(vee), 2000, path=True).last for m in (fl.amd_explicit, fl.axgd))
    assert explicit.bound is None and (explicit.gap / axgd.bound).max() > 10


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ("fast", "schedule should be one of 'smooth'"),
        ("lipschitz", "Pass lipschitz= to Objective"),
        (lambda k: -1, r"schedule\(1\) should be a positive number"),
    ],
)
def test_bad_schedules_are_refused_by_name(schedule, message):
    with pytest.raises(ValueError, match=message):
        fl.axgd(fl.quadratic(), schedule=schedule)


@pytest.mark.parametrize(
    ("method", "step", "expected"),
    [
        (fl.agd, None, [20, 8, 2]),
        (fl.axgd, None, [20, 8, 2]),
        (fl.amd_implicit, None, [20, 8, 2]),
        (fl.agd, 0.25, [80, 32, 8]),
        (fl.axgd, 0.25, [80, 32, 8]),
        (fl.amd_implicit, 2, [1.25, 0.5, 0.125]),
    ],
)
def test_the_bound_is_the_distance_over_the_total_weight(method, step, expected):
    # Theorem 3.2: 4D/(h²k(k + 3)), with D = 5 and by default h = 1/2.
    assert_allclose(pins.bounds_at(method(pins.valley(), step), [1, 2, 5]), expected)


def test_the_flows_bound_is_the_distance_over_alpha():
    trace = fl.follow(fl.accelerated_flow(pins.valley()), until=4, samples=4)
    assert_allclose(trace.last.bound, [20, 5, 20 / 9, 1.25])  # Theorem 3.1: 4D/t²


def test_a_penalty_leaves_the_bound_as_it_is():
    assert_allclose(pins.bounds_at(fl.axgd(pins.lasso()), [1, 6]), [18, 4 / 3])  # Theorem 18.2


def test_the_value_of_the_lipschitz_bound():
    # With D = 2 and M = 3, h² = 1/6. So a₁ = 1/6 and a₂ = 1/(6√2), and 2a²M² is 1/2, then 1/4.
    kink = fl.Objective(
        lambda x: 3 * abs(x[0]), lambda x: 3 * np.sign(x), [2], lipschitz=3, minimizer=[0]
    )
    bounds = pins.bounds_at(fl.axgd(kink, schedule="lipschitz"), [1, 2])
    assert_allclose(bounds, [2.5 * 6, 2.75 * 6 / (1 + 0.5**0.5)])


def test_the_value_of_the_holder_bound():
    # With ν = 1/2 and L = 2, a step has C = 4a³/A and errs by at most C²/2. Here D = 2.
    bowl = fl.Objective(
        lambda x: 2 / 3 * abs(x[0]) ** 1.5,
        lambda x: np.sign(x) * abs(x) ** 0.5,
        [2],
        holder=(0.5, 2),
        minimizer=[0],
        domain=fl.Box(1, -2, 2),
    )
    # At h = 1 the weights are 1 and 2^(1/4) = 1.18921, and the errors 8 and 4.72130.
    bounds = pins.bounds_at(fl.axgd(bowl, step=1, schedule="holder"), [1, 2])
    assert_allclose(bounds, [10, 14.72130 / 2.18921], rtol=1e-5)
    # By default a₁ = 2^(−13/8)·√4/2 = 0.324210, and the error is 8a₁⁴ = 0.088388.
    bounds = pins.bounds_at(fl.axgd(bowl, schedule="holder"), [1])
    assert_allclose(bounds, [2.088388 / 0.324210], rtol=1e-5)
