"""Lessons 09 to 11."""

from functools import partial
from typing import Any

import numpy as np

from fomlab.course.exercises.answers import Function, Miss, entrywise, expect
from fomlab.course.exercises.judging import (
    exercise,
    expect_function,
    expect_number,
    expect_share,
)
from fomlab.course.exercises.wording import shown
from fomlab.inputs import Array
from fomlab.problems.denoising import Denoising
from fomlab.problems.trees import Chance, GameTree


@exercise
def calling_odds(share: Any) -> str:
    expect_share(share)
    slips = {
        "That is how often the bluff must be called in all, or the queen must fold. "
        "The king makes half of the hands, and always calls.": 2 / 3,
        "If the queen never calls, a bluff loses only 1/2 on average, and checking loses 1.": 0,
    }
    reminder = "Checking the jack loses 1. A bluff loses 2 if it is called, and wins 1 if not."
    expect_number(share, 1 / 3, reminder, slips)
    return "The jack then gains nothing by bluffing, and loses nothing."


@exercise
def regret_matching(update: Any) -> str:
    def with_mix(piles: Array) -> tuple[Array, Array]:
        return piles, piles / piles.sum()

    def truth(R: Array, x: Array, payoffs: Array) -> tuple[Array, Array]:
        return with_mix(np.maximum(R + payoffs - x @ payoffs, 0))

    rounds = [
        ([1.0, 0.2, 0.8], [2.0, -1, 0.5]),
        ([3.0, 1], [-1.0, 1]),
        ([0.0, 2, 1, 2], [4.0, 1, -3, 0]),
    ]
    cases = [
        {"R": np.array(R), "x": np.array(R) / sum(R), "payoffs": np.array(payoffs)}
        for R, payoffs in rounds
    ]
    slips: dict[str, Function] = {
        "A pile may not fall below zero. That is the + in CFR+.": (
            lambda R, x, payoffs: with_mix(R + payoffs - x @ payoffs)
        ),
        "The mix is right, but the piles themselves must be clipped at zero too.": (
            lambda R, x, payoffs: (R + payoffs - x @ payoffs, truth(R, x, payoffs)[1])
        ),
        "It takes the payoffs for losses. A regret is a payoff less the mix's.": (
            lambda R, x, payoffs: truth(R, x, -payoffs)
        ),
        "It adds the payoffs themselves. Subtract the mix's payoff, x @ payoffs.": (
            lambda R, x, payoffs: truth(R, 0 * x, payoffs)
        ),
        "It clips this round's regrets. Add them first, and clip the piles.": (
            lambda R, x, payoffs: with_mix(R + np.maximum(payoffs - x @ payoffs, 0))
        ),
        "It forgets the old piles R.": lambda R, x, payoffs: truth(0 * R, x, payoffs),
        "Return the piles first, and then the mix.": (
            lambda R, x, payoffs: truth(R, x, payoffs)[::-1]
        ),
    }
    reminder = (
        "Each pile gains its payoff less x @ payoffs, and is clipped at zero. "
        "The new mix is in proportion to the new piles."
    )
    expect_function(update, truth, cases, reminder, slips, subject="the pair (piles, mix)")
    return "That is CFR+'s update, for one information set."


def _in_any_order(payoffs: Array) -> Any:
    """The card game's sequence form, apart from the order of its cards and its actions."""
    forms = []
    for columns in [0, 1, 2], [0, 2, 1]:
        rows = payoffs[:, columns].round(6).tolist()
        cards = [sorted(rows[1:3]), sorted(rows[3:5])]
        forms.append([rows[0], sorted(cards)])
    return min(forms)


@exercise
def own_tree(root: Any) -> str:
    expect(
        isinstance(root, Chance | GameTree), "The game begins with the deal: a fl.Chance node."
    )
    game = root if isinstance(root, GameTree) else GameTree(root)
    bettor, caller = game.strategies(game.start)
    expect(
        len(caller) == 1,
        f"Player 1 has the information sets {list(caller)}, but should have one. They only "
        "face a bet and cannot see the card, so both of their nodes need the same name.",
    )
    expect(
        len(bettor) == 2,
        f"Player 0 has the information sets {list(bettor)}, but should have two: they see "
        "the card, and decide once.",
    )
    for name, actions in [*bettor.items(), *caller.items()]:
        expect(len(actions) == 2, f"{name!r} should offer two actions, not {list(actions)}.")

    # Each payoff times its card's chance. Player 1 does nothing, folds or calls.
    truth = np.array(
        [
            [0, 0, 0],
            [0.5, 0, 0],  # high, check
            [0, 0.5, 1],  # high, bet
            [-0.5, 0, 0],  # low, check
            [0, 0.5, -1],  # low, bet
        ]
    )
    mine = game.payoffs @ np.eye(3)
    if _in_any_order(mine) == _in_any_order(truth):
        return "That is the game. Solve it, and see how often the low card bluffs."
    expect(
        _in_any_order(-mine) != _in_any_order(truth),
        "Those are player 1's payoffs. Each number should be player 0's.",
    )
    found, wanted = np.sort(mine[mine != 0]), np.sort(truth[truth != 0])
    expect(shown(found) != shown(wanted), "The payoffs are right, but some are misplaced.")
    raise Miss(
        f"Each times its card's chance, your payoffs are {shown(found)}, and should be "
        f"{shown(wanted)}. The cards are equally likely, and every payoff is player 0's."
    )


@exercise
def two_prices(prices: Any) -> str:
    slips = {
        "Those are the budgets. At them, nobody would want the first good.": [2.5, 0.5],
        "At equal prices Ann wants only the first good, and has money left.": [1.5, 1.5],
        "The ratio is right, but all the money is spent, so they add up to 3.": [2 / 3, 1 / 3],
        "The two are swapped: Ann's favorite should be the dearer.": [1, 2],
    }
    reminder = "All the money is spent, and each buyer buys only their best value for money."
    expect_number(prices, [2, 1], reminder, slips)
    return "Ann's tastes set the prices, since she is the one who buys both."


def _envy(values: Array, budgets: Array, x: Array, slip: str = "") -> Any:
    ratings = values @ x.T / budgets
    own = ratings.diagonal()
    ratios = ratings / own if slip == "other's rating" else ratings / own[:, None]
    if slip == "others only":
        np.fill_diagonal(ratios, 0)
    return ratios.max()


@exercise
def envy(worst: Any) -> str:
    markets = [
        ([[4, 1], [1, 2]], [1, 3], [[0.5, 0], [0.5, 1]]),
        ([[4, 1], [1, 2]], [1, 3], [[0.1, 0.5], [0.9, 0.5]]),
        ([[4, 1], [1, 2]], [1, 1], [[1, 0], [0, 1]]),  # each strictly prefers their own
        ([[2, 1], [1, 3]], [2.5, 0.5], [[1, 0.5], [0, 0.5]]),  # an equilibrium
        ([[1, 5], [3, 2], [2, 2]], [2, 1, 4], [[0.5, 0.1], [0.2, 0.6], [0.3, 0.3]]),
    ]
    cases = [
        {"values": np.array(v, float), "budgets": np.array(B, float), "x": np.array(x, float)}
        for v, B, x in markets
    ]
    slips: dict[str, Function] = {
        "The budgets have no effect. Divide i's value of ℓ's bundle by ℓ's budget.": (
            lambda values, budgets, x: _envy(values, np.ones_like(budgets), x)
        ),
        "It multiplies by the budgets. Divide by them.": (
            lambda values, budgets, x: _envy(values, 1 / budgets, x)
        ),
        "It divides by ℓ's rating of their own deal. Divide by i's: mind the axis.": (
            partial(_envy, slip="other's rating")
        ),
        "It leaves out ℓ = i, whose ratio is 1.": partial(_envy, slip="others only"),
    }
    reminder = "Entry (i, ℓ) of values @ x.T is i's value of ℓ's bundle."
    expect_function(worst, _envy, cases, reminder, slips)
    return "At the equilibrium of the first exercise, it gives 1."


@exercise
def proportional_response(update: Any) -> str:
    def split(budgets: Array, gains: Array) -> Array:
        return budgets[:, None] * gains / gains.sum(axis=1, keepdims=True)

    def truth(values: Array, budgets: Array, bids: Array) -> Array:
        return split(budgets, values * bids / bids.sum(axis=0))

    markets: list[tuple[Any, Any]] = [
        ([[2, 1], [1, 3]], [[2, 1], [0.5, 0.5]]),
        ([[1, 5], [3, 2], [2, 2]], [[1.5, 0.5], [0.2, 0.8], [1, 3]]),
    ]
    cases = [
        {"values": np.array(v, float), "budgets": np.sum(bids, axis=1), "bids": np.array(bids)}
        for v, bids in markets
    ]
    slips: dict[str, Function] = {
        "Each row adds up to 1. It should add up to that buyer's budget.": (
            lambda values, budgets, bids: truth(values, np.ones_like(budgets), bids)
        ),
        "It leaves out the prices. A buyer's share of a good is their bid over its price.": (
            lambda values, budgets, bids: split(budgets, values * bids)
        ),
        "It leaves out the buyer's own bid. Their share is that bid over the price.": (
            lambda values, budgets, bids: split(budgets, values / bids.sum(axis=0))
        ),
        "Those are the values received. Now split each budget in proportion to them.": (
            lambda values, budgets, bids: values * bids / bids.sum(axis=0)
        ),
    }
    reminder = (
        "A buyer receives their value of a good, times their bid over its price, "
        "and their new bids add up to their budget."
    )
    expect_function(update, truth, cases, reminder, slips)
    return "Repeat it, and watch the prices, which are the column sums of the bids."


@exercise
def vanishing_disc(radius: Any) -> str:
    slips = {
        "That is 1/λ. The perimeter is 2πr, with its 2.": 2,
        "That is 2λ, but a larger λ keeps smaller discs.": 1,
        "That is the diameter.": 8,
    }
    expect_number(radius, 4, "Keeping it costs 2πr, and erasing it costs λπr².", slips)
    return "In general it is 2/λ."


@exercise
def total_variation(tv: Any) -> str:
    def arrows(u: Array) -> Array:
        across = np.diff(u, axis=1, append=u[:, -1:])
        down = np.diff(u, axis=0, append=u[-1:])
        return np.array([across, down])

    def wrapped(u: Array) -> Any:
        return np.hypot(np.roll(u, -1, axis=1) - u, np.roll(u, -1, axis=0) - u).sum()

    rng = np.random.default_rng(0)
    cases = [{"u": rng.random(shape).round(1)} for shape in [(2, 3), (4, 4), (6, 5)]]
    slips: dict[str, Function] = {
        "It adds the sizes of a pixel's two differences. Take the length of their arrow.": (
            lambda u: np.abs(arrows(u)).sum()
        ),
        "It adds the squares of the lengths. Add the lengths.": lambda u: np.sum(
            arrows(u) ** 2
        ),
        "It takes one root of the whole sum. Take a root for each pixel.": (
            lambda u: np.linalg.norm(arrows(u))
        ),
        "It drops the last row and column, whose pixels still have one difference.": (
            lambda u: np.hypot(*arrows(u))[:-1, :-1].sum()
        ),
        "It wraps around the border. A difference past the border is zero.": wrapped,
    }
    reminder = (
        "A pixel's differences to its right and lower neighbors make one arrow, "
        "and the total variation adds the arrows' lengths."
    )
    expect_function(tv, lambda u: Denoising(u).loss(u), cases, reminder, slips)
    return "On three pictures, it equals `Denoising(u).loss(u)`."


@exercise
def shifted_prox(prox: Any) -> str:
    def truth(v: Array, u0: Array, t: float) -> Array:
        return v - np.clip(v - u0, -t, t)

    u0 = np.array([1.0, -2, 3])
    cases = [
        {"v": np.array([1.5, 0, 3]), "u0": u0, "t": 1.0},
        {"v": np.array([0.0, -2.1, 5]), "u0": u0, "t": 0.25},
        {"v": np.array([-4.0, 0.3, 6, -1]), "u0": np.array([0.2, 0.9, 0.5, 0]), "t": 2.5},
    ]
    slips: dict[str, Function] = {
        "That is u − u0. Add u0 back.": lambda v, u0, t: truth(v, u0, t) - u0,
        "It pulls v toward 0. Pull it toward u0.": lambda v, u0, t: truth(v, 0 * u0, t),
        "It ignores t.": lambda v, u0, t: truth(v, u0, 1),
        "It carries v past u0. It should stop there.": lambda v, u0, t: v - t * np.sign(v - u0),
        "That is the map for (u − u0)²/2, but here the term is |u − u0|.": (
            lambda v, u0, t: (v + t * u0) / (1 + t)
        ),
    }
    reminder = "Each entry of v moves toward u0 by t, and stops if it arrives."
    expect_function(entrywise(prox), truth, cases, reminder, slips)
    return "Within t of u0 it returns u0, which is how a clean pixel can stay untouched."
