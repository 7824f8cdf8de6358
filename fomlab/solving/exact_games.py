"""Finish a game that a first-order method has nearly solved, by linear programming.

Let the row player's strategies be the x ≥ 0 with Ex = e, and the column player's the y ≥ 0
with Fy = f. For payoffs A, the row player's program is

    maximize f·v  over x ≥ 0 and v,  subject to  Fᵀv − Aᵀx ≤ 0  and  Ex = e.

Here v holds what the row player is sure to get from each of the opponent's information sets
on, and the dual prices of the inequalities are y. In a matrix game, E and F are one row of
ones each, and v is the value.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from fomlab.geometry.treeplex import Treeplex
from fomlab.inputs import Array
from fomlab.problems.convex_concave import Pair
from fomlab.problems.games import Game, MatrixGame
from fomlab.problems.trees import GameTree
from fomlab.solving.appraisal import appraise, outcomes, payoffs_above
from fomlab.solving.exact_tables import from_played_actions, refined
from fomlab.solving.pivoting import Tableau, as_fractions, pivot_to_optimum

FEW_PAYOFFS = 150  # so few that fractions are quick, and are tried first
MOST_PAYOFFS_IN_FRACTIONS = 1700  # as a last resort, since their digits grow with each pivot
MOST_ACTIONS_IN_FRACTIONS = 600
FEW_ACTIONS = 200  # so few, for the two players together, that HiGHS is always worth a try
HIGHS_SPEEDUP = 300  # one of its operations is about this much cheaper than one of a step's
STEP_OVERHEAD = 20_000  # a step costs its payoffs, and as much as this many more
HIGHS_LARGEST = 1e14  # it refuses a matrix with much larger entries
HIGHS_TOLERANCE = 1e-10  # the least that it accepts
# The simplex method usually needs a few pivots for each constraint, so these limits are ample.
PIVOTS_PER_ROW = 50
HIGHS_PIVOTS_PER_ACTION = 20


def finishes(game: Game, point: Pair, steps: int) -> Iterator[Pair]:
    """Strategies that may be exact, cheapest first, for about the work of `steps` steps."""
    row_tree, column_tree = game.trees
    for route in _routes(game, point, steps):
        try:
            amounts = route()
        except (np.linalg.LinAlgError, OverflowError):  # a singular basis, or a huge fraction
            continue
        if amounts is not None and np.isfinite(np.concatenate(amounts)).all():
            x, y = amounts
            yield _as_strategy(row_tree, x), _as_strategy(column_tree, y)


def _routes(game: Game, point: Pair, steps: int) -> Iterator[Callable[[], Pair | None]]:
    """The ways to solve the program that are worth their cost. Each may fail, with None."""
    payoffs = outcomes(game).size
    actions = sum(game.payoffs.shape)
    if payoffs <= FEW_PAYOFFS:
        yield partial(_in_fractions, game)
    if isinstance(game, MatrixGame):
        yield partial(from_played_actions, game, point, steps)

    highs_work = actions**2 * payoffs
    work_so_far = steps * (payoffs + STEP_OVERHEAD)
    if actions <= FEW_ACTIONS or highs_work <= HIGHS_SPEEDUP * work_so_far:
        yield partial(_by_highs, game, point)

    fits_fractions = (
        payoffs <= MOST_PAYOFFS_IN_FRACTIONS and actions <= MOST_ACTIONS_IN_FRACTIONS
    )
    if payoffs > FEW_PAYOFFS and fits_fractions:
        yield partial(_in_fractions, game)


def _as_strategy(tree: Treeplex, amounts: Array) -> Array:
    """The strategy that chooses in proportion to the amounts, at each information set."""
    return tree.realize(tree.behavior(np.maximum(amounts, 0)))


class Constraints(NamedTuple):
    """A player's strategies are the x ≥ 0 with `matrix @ x == totals`."""

    matrix: Any  # sparse, with a row for each information set
    totals: Array


def _constraints(tree: Treeplex) -> Constraints:
    """Each set's sequences add up to their parent sequence, or to 1 if they have none."""
    sets = len(tree.sizes)
    set_of_sequence = np.repeat(np.arange(sets), tree.sizes)
    sets_with_parent = np.flatnonzero(tree.parents >= 0)
    # A 1 for each of a set's own sequences, and a −1 for its parent.
    signs = np.concatenate([np.ones(tree.n), -np.ones(sets_with_parent.size)])
    rows = np.concatenate([set_of_sequence, sets_with_parent])
    columns = np.concatenate([np.arange(tree.n), tree.parents[sets_with_parent]])
    matrix = scipy.sparse.csr_array((signs, (rows, columns)), shape=(sets, tree.n))
    return Constraints(matrix, np.where(tree.parents < 0, 1.0, 0.0))


def _in_fractions(game: Game) -> Pair | None:
    """The whole program, with no rounding.

    With payoffs A ≥ 0, more x never hurts and v is never negative. So Ex ≤ e will do for
    Ex = e, and the program takes the standard form that `pivot_to_optimum` solves.
    """
    A = _nonnegative_payoffs(game)
    E, e = _constraints(game.trees[0])
    F, f = _constraints(game.trees[1])
    rows, columns = A.shape

    x_part = slice(0, rows)  # of the tableau's columns
    v_part = slice(rows, -1)
    payoff_part = slice(0, columns)  # of its rows
    strategy_part = slice(columns, -1)
    entries = np.zeros((columns + len(e) + 1, rows + len(f) + 1), object)
    entries[payoff_part, x_part] = -A.T
    entries[payoff_part, v_part] = F.T.toarray().astype(int)
    entries[strategy_part, x_part] = E.toarray().astype(int)
    entries[strategy_part, -1] = e.astype(int)
    entries[-1, v_part] = -f.astype(int)

    optimum = pivot_to_optimum(Tableau.at_origin(entries), PIVOTS_PER_ROW * len(entries))
    if optimum is None:
        return None
    return optimum.values()[x_part], optimum.dual_prices()[payoff_part]


def _nonnegative_payoffs(game: Game) -> NDArray[Any]:
    """The payoff matrix in fractions, for the game in which the worst outcome pays 0."""
    payoffs = as_fractions(outcomes(game))
    payoffs = payoffs - payoffs.min()
    if not isinstance(game, GameTree):
        return payoffs
    leaves = game.leaves.possible()
    matrix = np.zeros(game.payoffs.shape, object)
    np.add.at(matrix, (leaves.rows, leaves.columns), payoffs * as_fractions(leaves.chances))
    return matrix


def _by_highs(game: Game, point: Pair) -> Pair | None:
    """The whole program in floats, by the dual simplex method of HiGHS.

    Its tolerances are absolute, so payoffs are measured from the present value, in units of
    the stakes.
    """
    present = appraise(game, point)
    A = scipy.sparse.csr_array(payoffs_above(game, present.value) / (present.stakes or 1))
    A.data = A.data.clip(-HIGHS_LARGEST, HIGHS_LARGEST)
    E, e = _constraints(game.trees[0])
    F, f = _constraints(game.trees[1])
    rows, columns = A.shape

    result = scipy.optimize.linprog(  # it minimizes, over x and then v
        c=np.concatenate([np.zeros(rows), -f]),
        A_ub=scipy.sparse.hstack([-A.T, F.T]),
        b_ub=np.zeros(columns),
        A_eq=scipy.sparse.hstack([E, scipy.sparse.csr_array((len(e), len(f)))]),
        b_eq=e,
        bounds=[(0, None)] * rows + [(None, None)] * len(f),
        method="highs-ds",
        options={
            "maxiter": HIGHS_PIVOTS_PER_ACTION * (rows + columns),
            "primal_feasibility_tolerance": HIGHS_TOLERANCE,
            "dual_feasibility_tolerance": HIGHS_TOLERANCE,
        },
    )
    if not result.success:
        return None
    amounts = result.x[:rows], -result.ineqlin.marginals
    return refined(game, amounts) if isinstance(game, MatrixGame) else amounts
