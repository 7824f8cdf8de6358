"""Certify any answer to a game: its value, a gap that allows for rounding, and its stakes."""

from typing import Any, NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.convex_concave import Pair
from fomlab.problems.games import Game, dense
from fomlab.problems.trees import GameTree
from fomlab.solving.plan import EPSILON

# An answer is exact if its gap is within this many times what rounding could cause,
EXACT_ROUNDINGS = 100
# and under this share of its stakes, since the rounding of a huge penalty can hide a real gap.
EXACT_SHARE = 1e-9
SAMPLED_PAYOFFS = 5003  # about enough for a quartile, and quick to sort


class Appraisal(NamedTuple):
    """What is known of a pair of strategies."""

    value: float
    gap: float
    stakes: float  # the size of the payoffs that matter, which leaves huge penalties out
    exact: bool


def appraise(game: Game, point: Pair) -> Appraisal:
    """The value and a true gap. Rounding is allowed for payoff by payoff, as it is played."""
    x, y = point
    row_tree, column_tree = game.trees
    # Measured from the point's own payoff, an offset common to all payoffs costs no digits.
    level = game.payoff(point)
    margins = payoffs_above(game, level)
    rounding = _rounding(game, level)
    gains = margins @ y  # of each of the row player's actions
    losses = x @ margins  # of each of the column player's

    def gap_with(gains: Array, losses: Array) -> float:
        return -row_tree.lowest(-gains) - column_tree.lowest(losses)

    computed_gap = gap_with(gains, losses)
    gap = gap_with(gains + rounding @ y, losses - x @ rounding)
    allowance = gap - computed_gap

    mean_margin = x @ (abs(margins) @ y)
    stakes = float(max(mean_margin, _usual_margin(game, level, gap)))
    exact = computed_gap <= EXACT_ROUNDINGS * allowance and gap <= EXACT_SHARE * stakes
    return Appraisal(level + float(x @ gains), max(gap, 0.0), stakes, bool(exact))


def outcomes(game: Game) -> Array:
    """The payoffs that play can end in: the whole table, or those of a tree's leaves."""
    if isinstance(game, GameTree):
        return game.leaves.possible().payoffs
    return dense(game.payoffs)


def payoffs_above(game: Game, level: float) -> Any:
    """The payoff matrix of the game in which every outcome pays `level` less."""
    if isinstance(game, GameTree):
        leaves = game.leaves
        return game.tabulate(leaves.chances * (leaves.payoffs - level))
    return dense(game.payoffs) - level


def _rounding(game: Game, level: float) -> Any:
    """For each entry of `payoffs_above`, the most that rounding costs if played in full."""
    operations = 4 + sum(game.payoffs.shape)  # a few for the entry, and one for each addition
    if not isinstance(game, GameTree):
        return EPSILON * operations * abs(payoffs_above(game, level))
    # Leaves that differ only by chance are added into one entry, where they may cancel.
    leaves = game.leaves
    sizes = game.tabulate(leaves.chances * abs(leaves.payoffs - level))
    most_in_one_entry = game.tabulate(np.ones(leaves.chances.size)).max()
    return EPSILON * (operations + most_in_one_entry - 1) * sizes


def _usual_margin(game: Game, level: float, gap: float) -> float:
    """The lower quartile of the distances from `level` to the game's distinct payoffs.

    It gives stakes to an answer in which every payoff that is played equals the value.
    A payoff within `gap` of the level may be that value, and does not count.
    """
    payoffs = outcomes(game).ravel()
    sample = payoffs[:: 1 + payoffs.size // SAMPLED_PAYOFFS]
    distances = np.abs(np.unique(sample) - level)
    if distances.max() > gap:
        return float(np.quantile(distances[distances > gap], 0.25, method="lower"))
    return float(distances.max())
