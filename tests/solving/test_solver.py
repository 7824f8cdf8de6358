"""`solve` finds known answers in any units, and its gap is true however it ends."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fomlab as fl
from fomlab.solving import solver
from fomlab.solving.digits import upward
from fomlab.solving.search import STRIDE
from tests.dynamics.test_saddle_methods import DEGENERATE
from tests.problems.test_markets import equilibrium


@given(seed=st.integers(0, 10**6), steps=st.sampled_from([1, 40, 10**5]))
def test_the_gap_is_a_true_certificate_converged_or_not(seed, steps):
    rows, columns = np.random.default_rng(seed).integers(1, 9, 2)
    game = fl.random_game(rows, columns, seed=seed)
    solution = fl.solve(game, steps=steps)
    assert solution.gap == pytest.approx(game.gap((solution.row, solution.column)), abs=1e-13)
    assert abs(solution.value - game.value) <= solution.gap + 1e-12
    assert solution.converged == (solution.gap <= 1e-6 * np.ptp(game.payoffs) + 1e-14)
    if not solution.converged:
        assert steps < 100
        assert solution.steps == steps


def as_tree(table):
    """The same game, in which the second player replies without seeing the first one's move."""
    openings = {}
    for i, row in enumerate(table):
        replies = {str(j): float(payoff) for j, payoff in enumerate(row)}
        openings[str(i)] = fl.Move(1, "reply", replies)
    return fl.GameTree(fl.Move(0, "open", openings))


@pytest.mark.parametrize(("unit", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e9), (3, -7)])
def test_unit_offset_and_order_do_not_matter(unit, offset):
    rng = np.random.default_rng(0)
    table = rng.integers(-99, 99, (7, 9))
    rows = rng.permutation(7)
    columns = rng.permutation(9)
    plain = fl.solve(fl.MatrixGame(table))

    moved = fl.solve(fl.MatrixGame(unit * table[rows][:, columns] + offset))
    assert moved.converged
    assert (moved.value - offset) / unit == pytest.approx(plain.value, abs=1e-6)
    assert_allclose(moved.row, plain.row[rows], atol=1e-9)
    assert_allclose(moved.column, plain.column[columns], atol=1e-9)

    tree = fl.solve(as_tree(unit * table + offset))
    assert (tree.value - offset) / unit == pytest.approx(plain.value, abs=2e-4)


@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_games(name):
    game = fl.MatrixGame(DEGENERATE[name])
    solution = fl.solve(game)
    assert solution.converged
    assert solution.value == pytest.approx(game.value, abs=1e-5)


def test_the_reported_equilibria_are_found(cases):
    for name, row, column in [
        ("degenerate_ties.csv", [0, 0, 1 / 3, 1 / 3, 1 / 3], [0, 0, 1 / 3, 1 / 3, 1 / 3]),
        ("large_offset.csv", [3 / 7, 4 / 7], [2 / 7, 5 / 7]),
        ("tiny_units.csv", [3 / 7, 4 / 7], [2 / 7, 5 / 7]),
        ("null_outcome.nfg", [1 / 5, 4 / 5], [1 / 5, 4 / 5, 0]),
    ]:
        solution = fl.solve(fl.read_game(cases / "reports" / name))
        assert_allclose(solution.row, row, atol=1e-5)
        assert_allclose(solution.column, column, atol=1e-5)


def test_the_course_bid_prices(cases):
    solution = fl.solve(fl.read_market(cases / "markets/course_bids.csv"))
    prices = np.loadtxt(
        cases / "markets/course_bids_prices.csv", delimiter=",", skiprows=1, usecols=1
    )
    assert solution.converged
    assert_allclose(solution.prices, prices, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_markets_in_any_units_agree_with_cvxpy(seed):
    rng = np.random.default_rng(seed)
    values = rng.random((6, 4))
    budgets = [0, *10 ** rng.uniform(0, 2, 5)]
    supplies = 10 ** rng.uniform(-1, 1, 4)
    market = fl.FisherMarket(values, budgets, supplies)
    solution = fl.solve(market, 1e-10)
    paying = fl.FisherMarket(market.values[1:], market.budgets[1:], market.supplies)
    assert_allclose(solution.prices, equilibrium(paying)[0], rtol=1e-3)
    assert solution.gap == pytest.approx(
        market.gap((solution.allocation, solution.prices)), abs=1e-10
    )


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 1e9, 1e30])
def test_goods_of_very_different_worth_do_not_slow_a_market(scale):
    market = fl.FisherMarket([[6, 2, 1], [4, 3, 2], [2, 2, 3]], supplies=[scale, 1, 1])
    solution = fl.solve(market, 1e-9, steps=1000)
    assert solution.converged
    assert market.gap((solution.allocation, solution.prices)) <= 3e-9
    spent = [0, 1.8, 1.2] if scale < 1 else [3, 0, 0]
    assert_allclose(solution.prices * market.supplies, spent, atol=1e-4)


def test_the_gap_allows_for_rounding_in_a_long_sum():
    solution = fl.solve(fl.GameTree(fl.Move(0, "", {str(i): i % 7 for i in range(50_000)})))
    assert solution.converged
    assert abs(solution.value - 6) <= solution.gap


def test_ctrl_c_gives_the_best_answer_so_far(monkeypatch):
    def interrupted(items, *_):
        for _ in range(96 // STRIDE):
            yield next(items)
        raise KeyboardInterrupt

    monkeypatch.setattr(solver, "progress", interrupted)
    game = fl.random_game(30, 30)
    solution = fl.solve(game)
    assert not solution.converged
    assert "NOT solved" in repr(solution)
    assert solution.gap == pytest.approx(game.gap((solution.row, solution.column)))
    assert solution.gap < game.gap(game.start) / 10


@given(st.floats(1e-200, 1e200))
def test_a_printed_gap_is_never_rounded_down(gap):
    assert gap * (1 - 1e-12) <= float(upward(gap)) <= 2.0001 * gap


def test_solve_refuses_what_it_cannot_certify():
    with pytest.raises(TypeError, match="Wrap an array"):
        fl.solve(np.eye(2))
    with pytest.raises(ValueError, match="tol should be"):
        fl.solve(fl.kuhn(), -1)


def test_an_exact_market_prints_prices_that_are_not_whole():
    report = fl.solve(fl.FisherMarket([[3, 2], [5, 3]])).report()
    assert "1.2 (6/5)" in report and "0.8 (4/5)" in report
