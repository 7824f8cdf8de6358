"""`solve` finishes to rounding error, and prints only what is right."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fomlab as fl
from fomlab.solving.digits import exactly, within
from tests.reports.printed import assert_covers, sections


@pytest.mark.parametrize("penalty", [1e7, 1e12, 1e19, 1e200])
@pytest.mark.parametrize("dominated_rows", [0, 100])  # too many for fractions to go first
def test_a_huge_penalty_costs_no_digits(penalty, dominated_rows):
    padding = [[-3 - i, -2] for i in range(dominated_rows)]
    solution = fl.solve(fl.MatrixGame([[3, -1], [-2, 4], [-penalty, 9], *padding]))
    assert solution.exact and solution.converged
    assert abs(solution.value - 1) < 1e-12
    assert solution.gap < 1e-12
    assert_allclose(solution.row[:3], [0.6, 0.4, 0], atol=1e-14)


def test_a_tree_with_a_huge_payoff(cases):
    assert fl.solve(fl.read_game(cases / "games/tests_large_payoff_game.efg")).value == 1


def test_the_poker_games_end_at_their_known_values():
    assert "(-1/18)" in repr(fl.solve(fl.kuhn()))
    leduc = fl.solve(fl.leduc())
    assert leduc.exact
    assert leduc.value == pytest.approx(-0.085606424078, abs=1e-11)


@pytest.mark.parametrize("tie", [1e-5, 1e-9, 1e-13])
def test_a_near_tie_gets_its_true_strategies(tie):
    solution = fl.solve(fl.MatrixGame([[0, 3 * tie, 5], [tie, 0, 7], [-9, -9, -9]]))
    assert_allclose([solution.row, solution.column], [[0.25, 0.75, 0], [0.75, 0.25, 0]])


@given(seed=st.integers(0, 10**6))
@example(seed=10920)  # which only HiGHS finishes
def test_games_with_many_ties_end_exactly(seed):
    rng = np.random.default_rng(seed)
    game = fl.MatrixGame(rng.integers(-1, 2, rng.integers(1, 25, 2)))
    solution = fl.solve(game)
    assert solution.exact
    assert game.gap((solution.row, solution.column)) < 1e-13


def test_a_large_game_ends_exactly():
    game = fl.random_game(300, 400)
    solution = fl.solve(game)
    assert solution.exact
    assert game.gap((solution.row, solution.column)) <= solution.gap < 1e-11


def test_an_error_bar_as_large_as_the_stakes_is_never_solved(monkeypatch):
    monkeypatch.setattr("fomlab.solving.game_plans.finishes", lambda *_: [])
    solution = fl.solve(fl.MatrixGame([[3, -1], [-2, 4], [-1e7, 0]]), steps=2000)
    assert 0.1 < solution.gap < 10
    assert not solution.converged


@given(seed=st.integers(0, 10**6), size=st.sampled_from([4, 9, 40]), ties=st.booleans())
def test_markets_clear_exactly_whatever_the_budgets(seed, size, ties):
    rng = np.random.default_rng(seed)
    buyers, goods = rng.integers(1, size, 2)
    if ties:
        values = rng.integers(0, 3, (buyers, goods))
    else:  # near ties, as close as 1e-8
        values = 1 + rng.random((buyers, goods)) / 10 ** (seed % 9)
    values[~values.any(axis=1), 0] = 1  # a buyer with money must want something
    budgets = rng.choice([1, 2, 5e7], buyers) if seed % 2 else np.ones(buyers)
    supplies = rng.integers(1, 4, goods)

    solution = fl.solve(fl.FisherMarket(values, budgets, supplies))
    assert solution.exact and solution.converged
    spent = solution.allocation @ solution.prices
    assert_allclose(spent, budgets, rtol=1e-7)
    assert_allclose(solution.allocation.sum(axis=0), supplies, rtol=1e-12)
    bargains = values / np.where(solution.prices > 0, solution.prices, 1)
    utilities = (values * solution.allocation).sum(axis=1)
    assert_allclose(utilities, bargains.max(axis=1) * spent, rtol=1e-9)


@pytest.mark.parametrize("steps", [1, 10, 30])
def test_a_rough_price_is_printed_with_its_true_range(steps):
    market = fl.random_market(5, 4)
    _, tables = sections(repr(fl.solve(market, 0, steps=steps)))
    for text, price in zip(tables["Prices"].values(), fl.solve(market).prices, strict=True):
        assert_covers(text, price)


def test_numbers_are_printed_with_their_right_digits_only():
    assert within(2.9952, 0.01) == "3.0 ± 0.02"
    assert within(0.1, 3) == "between -3 and 4"
    assert exactly(3.0, 4) == "3"
    assert exactly(1 / 7, 4) == "0.1429 (1/7)"
    assert exactly(0.5 + 1e-12, 4) == "0.5"
    assert exactly(5e7, 4) == "50000000"
    assert exactly(1e-7, 4) == "1e-07"
    assert exactly(-1 / 18, 10, 1e-14) == "-0.05555555556 (-1/18)"
