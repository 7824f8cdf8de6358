"""A run stops, and a method restarts, at the first step that calls for it."""

import pytest
from numpy.testing import assert_allclose

import fomlab as fl

# With h = 1/2, gradient descent halves x. So the gap at step k is 4^(−k).
HALVING = fl.gd(fl.Objective(lambda x: x @ x / 2, lambda x: x, [2**0.5], minimum=0), 0.5)


@pytest.mark.parametrize(
    ("tol", "last"), [(0.3, 1), (1.01 / 64, 3), (0.99 / 64, 4), (0.26 / 64, 4), (0.24 / 64, 5)]
)
def test_a_run_ends_at_the_first_record_within_its_tolerance(tol, last):
    assert fl.run(HALVING, 20, tol=tol).steps[-1] == last


def test_a_test_that_always_holds_restarts_as_soon_as_there_are_two_points():
    method = fl.agd(fl.cycle(10))
    always = fl.restart(method, when=lambda previous, current: True)
    periodic = fl.restart(method, every=2)
    assert_allclose(
        fl.run(always, 9, path=True).last.path, fl.run(periodic, 9, path=True).last.path
    )


def test_the_test_sees_each_pair_of_neighbors_in_order():
    pairs = []

    def note(previous, current):
        pairs.append([previous[0], current[0]])
        return False

    path = fl.run(fl.restart(HALVING, when=note), 5, path=True).last.path[:, 0]
    assert_allclose(pairs[:3], [path[0:2], path[1:3], path[2:4]])
