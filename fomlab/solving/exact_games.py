"""Finish a game that a first-order method has nearly solved, and certify any answer to it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from fomlab.geometry.treeplex import Treeplex
from fomlab.inputs import Array
from fomlab.problems.convex_concave import Pair
from fomlab.problems.games import Game
from fomlab.problems.trees import GameTree
from fomlab.solving.pivoting import as_fractions, pivot_to_optimum

EPSILON = float(np.finfo(float).eps)
FEW_PAYOFFS = 150  # so few that fractions are quick, and are tried first
FEW_ACTIONS = 200  # so few, for the two players together, that HiGHS is always worth a try
MOST_PAYOFFS_IN_FRACTIONS = 1700  # as a last resort
MOST_ACTIONS_IN_FRACTIONS = 600


class Appraisal(NamedTuple):
    """stakes: the size of the payoffs that matter, which leaves huge penalties out."""

    value: float
    gap: float
    stakes: float
    exact: bool


def _payoffs(game: Game) -> Array:
    if isinstance(game, GameTree):
        return game._leaves[1, game._leaves[0] > 0]
    return game.payoffs.toarray() if scipy.sparse.issparse(game.payoffs) else game.payoffs


def _less(game: Game, level: float) -> Any:
    """The payoff matrix, with `level` taken off every payoff."""
    if not isinstance(game, GameTree):
        return _payoffs(game) - level
    chances, payoffs, *cells = game._leaves
    return scipy.sparse.csr_array(
        (chances * (payoffs - level), np.array(cells, int)), shape=game.payoffs.shape
    )


def _rounding(game: Game, level: float) -> Any:
    """For each entry of `_less`, the most that rounding can cost when it is played in full."""
    operations = 4 + sum(game.payoffs.shape)  # a few for the entry, and one for each addition
    if not isinstance(game, GameTree):
        return EPSILON * operations * abs(_payoffs(game) - level)
    # Leaves that differ only by chance are added into one entry, where they may cancel.
    chances, payoffs, *cells = game._leaves
    places = np.array(cells, int)
    sizes = scipy.sparse.csr_array((chances * abs(payoffs - level), places), game.payoffs.shape)
    leaves = scipy.sparse.csr_array((np.ones(chances.size), places), game.payoffs.shape)
    return EPSILON * (operations + leaves.max() - 1) * sizes


def appraise(game: Game, point: Pair) -> Appraisal:
    """The value and a true gap. Rounding is allowed for payoff by payoff, as it is played."""
    (x, y), (X, Y), level = point, game.trees, game.payoff(point)
    margins = _less(game, level)
    rounding = _rounding(game, level)
    gains = margins @ y
    losses = x @ margins
    bare = -X.lowest(-gains) - Y.lowest(losses)
    gap = -X.lowest(-gains - rounding @ y) - Y.lowest(losses - x @ rounding)
    payoffs = _payoffs(game).ravel()
    distances = np.abs(np.unique(payoffs[:: 1 + payoffs.size // 5003]) - level)
    usual = np.quantile(distances[distances > gap], 0.25, method="lower") if (
        distances.max() > gap
    ) else distances.max()  # fmt: skip
    stakes = float(max(x @ (abs(margins) @ y), usual))
    exact = bare <= 100 * (gap - bare) and gap <= 1e-9 * stakes
    return Appraisal(level + float(x @ gains), max(gap, 0.0), stakes, bool(exact))


def finishes(game: Game, point: Pair, steps: int) -> Iterator[Pair]:
    """Answers that may be exact, cheapest first, for about the work of `steps` steps."""
    cells, size = _payoffs(game).size, sum(game.payoffs.shape)
    ways = []
    if cells <= FEW_PAYOFFS:
        ways.append(_in_fractions)
    if not isinstance(game, GameTree):
        ways.append(_by_pivots)
    # HiGHS takes about size² × cells operations, each some 300 times cheaper than one of a
    # step's. A step costs its cells, and as much as 20,000 more in overhead.
    if size <= FEW_ACTIONS or size**2 * cells <= 300 * steps * (cells + 20_000):
        ways.append(_by_highs)
    if FEW_PAYOFFS < cells <= MOST_PAYOFFS_IN_FRACTIONS and size <= MOST_ACTIONS_IN_FRACTIONS:
        ways.append(_in_fractions)
    for way in ways:
        with suppress(np.linalg.LinAlgError, OverflowError):
            if (found := way(game, point, steps)) and np.isfinite(np.concatenate(found)).all():
                x, y = (
                    tree.realize(tree.behavior(np.maximum(amounts, 0)))
                    for tree, amounts in zip(game.trees, found, strict=True)
                )
                yield x, y


def _rules(tree: Treeplex) -> tuple[Any, Array]:
    """E and e, such that the strategies are the x ≥ 0 with Ex = e."""
    sets, below = len(tree.sizes), np.flatnonzero(tree.parents >= 0)
    places = (
        np.r_[np.repeat(np.arange(sets), tree.sizes), below],
        np.r_[np.arange(tree.n), tree.parents[below]],
    )
    signs = np.r_[np.ones(tree.n), -np.ones(below.size)]
    return scipy.sparse.csr_array((signs, places), shape=(sets, tree.n)), (
        tree.parents < 0
    ).astype(float)


def _in_fractions(game: Game, point: Pair, steps: int) -> Pair | None:
    """The whole linear program: the most f·v with Fᵀv ≤ Aᵀx and Ex ≤ e, for payoffs A ≥ 0."""
    payoffs = as_fractions(_payoffs(game))
    A = payoffs - payoffs.min()
    if isinstance(game, GameTree):
        chances, _, *cells = game._leaves[:, game._leaves[0] > 0]
        A, shares = np.zeros(game.payoffs.shape, object), A * as_fractions(chances)
        np.add.at(A, tuple(np.array(cells, int)), shares)
    (E, e), (F, f) = (
        (rules.toarray().astype(int), ones.astype(int))
        for rules, ones in map(_rules, game.trees)
    )
    (m, n), sets = A.shape, len(f)
    table = np.zeros((n + len(e) + 1, m + sets + 1), object)
    table[:n, :m], table[:n, m:-1] = -A.T, F.T
    table[n:-1, :m], table[n:-1, -1], table[-1, m:-1] = E, e, -f
    free, basic = np.split(np.arange(sum(table.shape) - 2), [m + sets])
    if (final := pivot_to_optimum(table, basic, free, 50 * len(table))) is None:
        return None
    values, prices = np.zeros((2, free.size + basic.size))
    values[basic], prices[free] = final[: basic.size, -1], final[-1, : free.size]
    return values[:m], prices[m + sets :][:n]


def _by_highs(game: Game, point: Pair, steps: int) -> Pair | None:
    """The same program in floats, measured from the present value in units of the stakes."""
    now = appraise(game, point)
    (E, e), (F, f), (m, n) = *map(_rules, game.trees), game.payoffs.shape
    A = scipy.sparse.csr_array(_less(game, now.value) / (now.stakes or 1))
    A.data = A.data.clip(-1e14, 1e14)  # HiGHS refuses more
    result = scipy.optimize.linprog(
        np.r_[np.zeros(m), -f], scipy.sparse.hstack([-A.T, F.T]), np.zeros(n),
        scipy.sparse.hstack([E, scipy.sparse.csr_array((len(e), len(f)))]), e,
        [(0, None)] * m + [(None, None)] * len(f), "highs-ds",
        options={"maxiter": 20 * (m + n), **dict.fromkeys(TOLERANCES, 1e-10)},
    )  # fmt: skip
    return (result.x[:m], -result.ineqlin.marginals) if result.success else None


TOLERANCES = "primal_feasibility_tolerance", "dual_feasibility_tolerance"


def _by_pivots(game: Game, point: Pair, steps: int) -> Pair | None:
    """Guess from the point which actions are played, and let a few pivots mend the guess."""
    (x, y), A = point, _payoffs(game)
    gains, losses = A @ y, x @ A
    unit = appraise(game, point).stakes or 1
    promise: list[NDArray[Any]] = [
        x - (gains.max() - gains) / unit, y - (losses - losses.min()) / unit
    ]  # fmt: skip
    k = max(1, min(int(np.count_nonzero(each > 0)) for each in promise))
    rows, columns = (np.argsort(-each)[: k + 30 + k // 8] for each in promise)
    # With a positive value, y is in proportion to the u ≥ 0 with Pu ≤ 1 that has the most Σu.
    P, (m, n) = (A[np.ix_(rows, columns)] - losses.min()) / unit + 1, (len(rows), len(columns))
    T = np.block([[P, np.ones((m, 1))], [-np.ones((1, n)), np.zeros((1, 1))]])
    inverse = np.linalg.inv(T[:k, :k])
    right = inverse @ T[:k, k:]
    T = np.block([[inverse, right], [-T[k:, :k] @ inverse, T[k:, k:] - T[k:, :k] @ right]])
    basic, free = np.r_[:k, n + k : n + m], np.r_[n : n + k, k:n]
    if pivot_to_optimum(T, basic, free, 100 + steps // 2) is None:
        return None
    played, met = free[free >= n] - n, basic[basic < n]
    square, x, y = P[np.ix_(played, met)], 0 * x, 0 * y
    for full, places, system in (x, rows[played], square.T), (y, columns[met], square):
        full[places] = np.linalg.solve(system, np.ones(met.size))
        full[np.abs(full) < 4 * EPSILON * full.max()] = 0
    return x, y
