"""Restarts are what make `solve` fast, and no test of its answers can see them."""

import pytest

import fomlab as fl


@pytest.mark.parametrize("make", [fl.leduc, fl.random_game])
def test_solve_beats_the_same_steps_without_restarts(make):
    game = make()
    plain = fl.run(fl.rpda(game), 2000, q=1, record=1).average[1].gap[-1]
    assert fl.solve(game, tol=0, steps=2000).gap < plain
