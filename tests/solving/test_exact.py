"""`solve` finishes to rounding error, and prints only what is right."""

import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fomlab as fl
from fomlab.solving.digits import exactly, within


@pytest.mark.parametrize("penalty", [1e7, 1e12, 1e19, 1e200])
@pytest.mark.parametrize("padding", [0, 25])
def test_a_huge_penalty_costs_no_digits(penalty, padding):
    table = [[3, -1], [-2, 4], [-penalty, 9], *[[-3 - i, -2] for i in range(4 * padding)]]
    solution = fl.solve(fl.MatrixGame(table))
    assert (
        solution.exact and solution.converged and abs(solution.value - 1) < 1e-12 > solution.gap
    )
    assert_allclose(solution.row[:3], [0.6, 0.4, 0], atol=1e-14)


def test_a_tree_with_a_huge_payoff_and_the_poker_games(cases):
    huge = fl.solve(fl.read_game(cases / "games/tests_large_payoff_game.efg"))
    assert huge.value == 1 and "(-1/18)" in repr(fl.solve(fl.kuhn()))
    leduc = fl.solve(fl.leduc())
    assert leduc.exact and leduc.value == pytest.approx(-0.085606424078, abs=1e-11)


@pytest.mark.parametrize("tie", [1e-5, 1e-9, 1e-13])
def test_a_near_tie_gets_its_true_strategies(tie):
    solution = fl.solve(fl.MatrixGame([[0, 3 * tie, 5], [tie, 0, 7], [-9, -9, -9]]))
    assert_allclose([solution.row, solution.column], [[0.25, 0.75, 0], [0.75, 0.25, 0]])


@given(seed=st.integers(0, 10**6))
def test_games_with_many_ties_end_exactly(seed):
    rng = np.random.default_rng(seed)
    game = fl.MatrixGame(rng.integers(-1, 2, rng.integers(1, 25, 2)))
    solution = fl.solve(game)
    assert solution.exact and game.gap((solution.row, solution.column)) < 1e-13


def test_a_large_game_ends_exactly():
    solution = fl.solve(game := fl.random_game(300, 400))
    assert solution.exact and game.gap((solution.row, solution.column)) <= solution.gap < 1e-11


def test_an_error_bar_as_large_as_the_stakes_is_never_solved(monkeypatch):
    monkeypatch.setattr("fomlab.solving.plans.finishes", lambda *_: [])
    solution = fl.solve(fl.MatrixGame([[3, -1], [-2, 4], [-1e7, 0]]), steps=2000)
    assert 0.1 < solution.gap < 10 and not solution.converged


@given(seed=st.integers(0, 10**6), size=st.sampled_from([4, 9, 40]), ties=st.booleans())
def test_markets_clear_exactly_whatever_the_budgets(seed, size, ties):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, size, 2)
    values = rng.integers(0, 3, (n, m)) if ties else 1 + rng.random((n, m)) / 10 ** (seed % 9)
    values[:, 0] += ~values.any(axis=1)
    budgets = rng.choice([1, 2, 5e7], n) if seed % 2 else np.ones(n)
    solution = fl.solve(market := fl.FisherMarket(values, budgets, rng.integers(1, 4, m)))
    p, x = solution.prices, solution.allocation
    assert solution.exact and solution.converged
    assert_allclose(x @ p, budgets, rtol=1e-7)
    assert_allclose(x.sum(axis=0), market.supplies, rtol=1e-12)
    bargains = values / np.where(p > 0, p, 1)
    assert_allclose((values * x).sum(axis=1), bargains.max(axis=1) * (x @ p), rtol=1e-9)


@pytest.mark.parametrize("steps", [1, 10, 30])
def test_a_rough_price_is_printed_with_its_true_range(steps):
    market = fl.random_market(5, 4)
    lines = repr(fl.solve(market, 0, steps=steps)).splitlines()[3:7]
    for line, true in zip(lines, fl.solve(market).prices, strict=True):
        a, b = map(float, re.findall(r"-?[\d.]+(?:e[-+]\d+)?", line)[1:])
        assert a <= true <= b if "between" in line else abs(true - a) <= b


def test_numbers_are_printed_with_their_right_digits_only():
    assert within(2.9952, 0.01) == "3.0 ± 0.02" and within(0.1, 3) == "between -3 and 4"
    assert [exactly(v, 4) for v in (3.0, 1 / 7, 0.5 + 1e-12, 5e7, 1e-7)] == [
        "3", "0.1429 (1/7)", "0.5", "50000000", "1e-07",
    ]  # fmt: skip
    assert exactly(float(Fraction(-1, 18)), 10, 1e-14) == "-0.05555555556 (-1/18)"
