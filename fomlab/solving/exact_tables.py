"""Finish a matrix game by a few pivots, from a guess of the actions that are played.

For payoffs P with a positive value, the column player's strategy is in proportion to the u
that solves

    maximize Σu  over u ≥ 0,  subject to  Pu ≤ 1.

At an optimal basis, the basic u's are the columns that are played, and the tight constraints
are the rows that are played. There are equally many of each.
"""

import numpy as np
from numpy.typing import NDArray

from fomlab.inputs import Array
from fomlab.problems.convex_concave import Pair
from fomlab.problems.games import MatrixGame, dense
from fomlab.solving.appraisal import appraise
from fomlab.solving.pivoting import Tableau, pivot_to_optimum
from fomlab.solving.plan import EPSILON

# The program leaves out most actions that seem unplayed. In case the guess is off, it keeps
SPARE_ACTIONS = 30  # this many of them,
PLAYED_PER_SPARE = 8  # and one more for every so many that seem played.
LEAST_PIVOTS = 100  # It may make this many pivots,
STEPS_PER_PIVOT = 2  # and one more for every so many steps taken, to keep the costs alike.
ROUNDING = 4 * EPSILON  # an amount this small, beside the largest, stands for 0
SOLVER_ERROR = 1e-11  # the same for HiGHS, which stops a few digits short of rounding


def from_played_actions(game: MatrixGame, point: Pair, steps: int) -> Pair | None:
    """Amounts in proportion to the two strategies, or None if the pivots run out.

    They solve the game among the likeliest actions, so the caller must still certify them.
    """
    x, y = point
    table = dense(game.payoffs)
    gains = table @ y
    losses = x @ table
    unit = appraise(game, point).stakes or 1

    # At an equilibrium, an action has no probability or no shortfall from the best reply.
    # So it seems played if its probability is the greater of the two.
    row_scores = x - (gains.max() - gains) / unit
    column_scores = y - (losses - losses.min()) / unit
    played_rows = int(np.count_nonzero(row_scores > 0))
    played_columns = int(np.count_nonzero(column_scores > 0))
    played = max(1, min(played_rows, played_columns))
    kept = played + SPARE_ACTIONS + played // PLAYED_PER_SPARE
    rows = np.argsort(-row_scores)[:kept]
    columns = np.argsort(-column_scores)[:kept]

    # x earns at least losses.min(), so this shift makes the value about 1.
    payoffs = (table[np.ix_(rows, columns)] - losses.min()) / unit + 1
    most_pivots = LEAST_PIVOTS + steps // STEPS_PER_PIVOT
    optimum = pivot_to_optimum(_guessed_tableau(payoffs, played), most_pivots)
    if optimum is None:
        return None

    # Pivots gather rounding errors, so take only the basis from them, and solve it afresh.
    first_slack = len(columns)
    tight_rows = optimum.nonbasic[optimum.nonbasic >= first_slack] - first_slack
    basic_columns = optimum.basic[optimum.basic < first_slack]
    square = payoffs[np.ix_(tight_rows, basic_columns)]
    return (
        _equalizer(square.T, rows[tight_rows], x.size),
        _equalizer(square, columns[basic_columns], y.size),
    )


def _guessed_tableau(payoffs: Array, played: int) -> Tableau:
    """The tableau at the basis in which the first `played` rows and columns are played."""
    rows, columns = payoffs.shape
    entries = np.block(
        [
            [payoffs, np.ones((rows, 1))],
            [-np.ones((1, columns)), np.zeros((1, 1))],
        ]
    )
    return Tableau.at_origin(entries).with_corner_pivoted(played)


def _equalizer(square: Array, actions: NDArray[np.intp], size: int) -> Array:
    """Amounts of these actions, among `size`, that make each of the opponent's pay 1."""
    amounts = np.zeros(size)
    amounts[actions] = np.linalg.solve(square, np.ones(actions.size))
    amounts[np.abs(amounts) < ROUNDING * amounts.max()] = 0
    return amounts


def refined(game: MatrixGame, point: Pair) -> Pair:
    """HiGHS's strategies without their last errors, if removing those lessens the gap."""
    x, y = point
    margins = dense(game.payoffs) - game.payoff(point)
    better = _equalized(x, margins.T), _equalized(y, -margins)
    return min(point, better, key=lambda each: appraise(game, each).gap)


def _equalized(strategy: Array, payoffs: Array) -> Array:
    """The strategy, corrected so that all best replies, which are rows, pay exactly alike."""
    played = strategy > SOLVER_ERROR
    replies = payoffs @ strategy
    best = replies < replies.min() + SOLVER_ERROR * np.abs(payoffs[:, played]).max()
    if not best.any():  # all payoffs are equal
        return strategy
    square = payoffs[np.ix_(best, played)]
    # Each reply's payoff less the first's should be 0, and the probabilities should sum to 1.
    equations = np.vstack([square[1:] - square[0], np.ones(played.sum())])
    errors = equations @ strategy[played]
    errors[-1] -= 1
    corrected = np.zeros(strategy.size)
    corrected[played] = strategy[played] - np.linalg.lstsq(equations, errors)[0]
    return np.maximum(corrected, 0)
