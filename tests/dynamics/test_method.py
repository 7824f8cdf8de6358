from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fomlab as fl
from tests.samples import path


@fl.flow(equation=r"\ddot x = -c\,\dot x - \nabla f(x)")
def rolling(problem, friction):
    n = len(problem.start)

    def velocity(t, state):
        return np.concatenate([state[n:], -friction * state[n:] - problem.gradient(state[:n])])

    return velocity, [*problem.start, *np.zeros(n)], lambda state: state[:n]


@fl.method(flow=rolling)
def heavy_ball(problem, step, friction=1.0):
    x, v = problem.start, 0
    while True:
        v = (1 - friction * step) * v - step * problem.gradient(x)
        x += step * v  # in place, as a learner might
        yield x


def test_a_learners_method_gets_its_flow_order_and_pictures():
    problem = fl.quadratic()
    method = heavy_ball(problem, 0.1, friction=0.5)
    assert fl.measure_order(method, 3).slope == pytest.approx(1, abs=0.05)
    trace = fl.run(method, 30, path=True)
    assert_allclose(trace.time, 0.1 * trace.steps)
    assert len(np.unique(trace.last.path[:, 0])) == 30 and problem.start.tolist() == [1, 1]
    assert "heavy_ball" in repr(fl.paths(fl.follow(method, 3), trace))
    assert "x += step * v" in fl.side_by_side(heavy_ball)._repr_markdown_()


def test_a_method_is_an_endless_iterable_that_starts_afresh():
    method = fl.axgd(fl.cycle(5).with_noise(0.1))
    for _ in range(2):
        assert_allclose([step.point for step in islice(method, 4)], path(method, 4))


@pytest.mark.parametrize("step", [-1, 0, np.nan, np.inf, "big", True])
def test_bad_steps_are_refused(step):
    with pytest.raises((ValueError, TypeError), match="step should be a positive number"):
        fl.axgd(fl.cycle(5), step)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fl.gd([[1, 2]]), "gd: problem should be an objective to minimize, not a list"),
        (lambda: fl.gradient_flow(fl.cycle), "problem should be an objective"),
        (lambda: fl.run(fl.gd), "Give it its problem first"),
        (lambda: fl.run(fl.gradient_flow(fl.cycle())), "use fl.follow"),
        (lambda: fl.run(x for x in "ab"), "Put @fl.method above"),
        (lambda: fl.method(lambda problem: 0), "should decorate a generator"),
        (lambda: fl.follow(fl.cycle(), 1), "flow should be a flow"),
    ],
)
def test_the_wrong_kind_of_thing_is_refused_with_advice(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def penalized_bowl():
    c = np.array([3.0, 0.2])
    return fl.Objective(
        lambda x: (x - c) @ (x - c) / 2, lambda x: x - c, [0, 0], penalty=fl.L1(1)
    )


def test_a_method_may_read_the_penalty_and_threshold_by_hand():
    @fl.method
    def by_hand(problem):
        weight = problem.penalty.value(np.array([1.0, 0]))
        v = problem.start - problem.gradient(problem.start)
        yield np.sign(v) * np.maximum(np.abs(v) - weight, 0)

    assert fl.run(by_hand(penalized_bowl())).last.point.tolist() == [2, 0]


def test_looking_at_values_or_at_the_penalty_elsewhere_does_not_honor_it():
    @fl.method
    def careless(problem):
        assert problem.value(problem.start) > 0
        yield problem.start - problem.gradient(problem.start)

    problem = penalized_bowl()
    assert problem.penalty
    with pytest.raises(ValueError, match="careless would ignore the problem's penalty"):
        careless(problem)


def test_an_objective_from_another_start_keeps_the_rest():
    problem = fl.cycle(4, simplex=True).with_noise(0.1)
    moved = problem.with_start([1, 0, 0, 0])
    assert moved.start.tolist() == [1, 0, 0, 0] and problem.start.tolist() == [0.25] * 4
    assert repr(moved) == repr(problem)
    assert moved.distance == pytest.approx((7**2 + 3**2 + 1 + 3**2) / 16**2 / 2)
    with pytest.raises(ValueError, match="x should lie in Simplex"):
        problem.with_start([1, 1, 0, 0])
