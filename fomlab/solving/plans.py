"""How `solve` scales each kind of problem, steps on it, and reads its answer."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import scipy

from fomlab.dynamics.method import Method
from fomlab.dynamics.preconditioned import diagonal_steps, prpd
from fomlab.dynamics.primal_dual import rpda
from fomlab.dynamics.regret import cfr_plus
from fomlab.inputs import Array
from fomlab.problems.denoising import Denoising
from fomlab.problems.games import Game, MatrixGame
from fomlab.problems.markets import FisherMarket
from fomlab.problems.operator import Operator
from fomlab.problems.problem import Point
from fomlab.problems.trees import GameTree
from fomlab.running.averaging import Averages
from fomlab.solving.exact_games import EPSILON, appraise, finishes
from fomlab.solving.exact_markets import finish
from fomlab.solving.fused import image_gap, image_steps, market_steps

Found = tuple[float, Point]  # a relative gap, and its point
Stride = Callable[[int], list[Found]]
DEEPEST = 50  # a projection costs size × depth, so deeper trees get CFR+, which needs none
LARGE_GAME = 20_000  # payoffs. From here on, a few pivots cost less than the last digits
RIPE_GAP = 2e-5  # by which a large game's point shows nearly all the actions that are played


class Answer(NamedTuple):
    """A point as the fields of a `Solution`. `stakes` is the size of what matters in it."""

    gap: float
    stakes: float
    exact: bool
    fields: dict[str, Any]


class Plan(NamedTuple):
    """A method on a well-scaled twin of the problem, and the way back.

    begin: given a start and a ratio τ/σ, a `Stride`: a function that takes so many more steps,
        and returns the points worth certifying, with their gaps relative to `unit`.
    answers: a point's own answer and then, if it may spend the work of so many steps,
        others that may be exact.
    ratio: the first τ/σ, or None for a method that is never restarted.
    lengths: the weights in which to measure how far x and y have traveled.
    ripe: a gap at which it pays to try for an exact answer, short of the tolerance.
    """

    begin: Callable[[Point, Any], Stride]
    start: Found
    unit: float
    answers: Callable[[Point, int | None], Iterator[Answer]]
    ratio: float | None = None
    lengths: tuple[Any, Any] = (1.0, 1.0)
    ripe: float = 0.0


def plan_for(problem: object, tol: float = 0) -> Plan:
    if isinstance(problem, MatrixGame):
        return _matrix_plan(problem)
    if isinstance(problem, GameTree):
        return _tree_plan(problem)
    if isinstance(problem, FisherMarket):
        return _market_plan(problem)
    if isinstance(problem, Denoising):
        return _image_plan(problem, tol)
    raise TypeError(
        "problem should be a MatrixGame, a GameTree, a FisherMarket or a Denoising, not a "
        f"{type(problem).__name__}. Wrap an array in one of those, or use fl.run."
    )


def relaxations(steps: int) -> Array:
    """A fused stride's ρ's. The last is 1, so that the stride ends inside the domain."""
    return np.array([1.9] * (steps - 1) + [1])


def _averaging(method: Method, start: Point, q: float = 1) -> Stride:
    problem = method.problem.fork(start)
    averages, steps = Averages(problem, [q]), method.steps_on(problem)

    def stride(length: int) -> list[Found]:
        for step in islice(steps, length):
            averages.add(step, problem.pack(step.point))
        points = problem.unpack(averages.means()[0].copy()), step.point
        return [(problem.gap(point), point) for point in points]

    return stride


def _game_answers(game: Game, point: Point, steps: int | None) -> Iterator[Answer]:
    for x, y in chain([point], () if steps is None else finishes(game, point, steps)):
        value, gap, stakes, exact = appraise(game, (x, y))
        row, column = game.strategies((x, y)) if isinstance(game, GameTree) else (x + 0, y + 0)
        yield Answer(gap, stakes, exact, {"value": value, "row": row, "column": column})


def _matrix_plan(game: MatrixGame) -> Plan:
    table = game.payoffs.toarray() if scipy.sparse.issparse(game.payoffs) else game.payoffs
    low, spread = float(table.min()), float(np.ptp(table))
    twin = MatrixGame((table - low) / (spread or 1) - 0.5)
    # A simplex cannot feel a constant added to a row or a column, so those limit no step.
    centered = twin.payoffs - twin.payoffs.mean(axis=0)
    norm = Operator.of("payoffs", centered - centered.mean(axis=1, keepdims=True)).norm

    def begin(start: Point, ratio: float) -> Stride:
        return _averaging(rpda(twin, 0.99 / max(norm, 1e-6), ratio), start)

    start = twin.gap(twin.start), twin.start
    ripe = RIPE_GAP if table.size >= LARGE_GAME else 0.0
    return Plan(begin, start, spread, partial(_game_answers, game), ratio=1, ripe=ripe)


def _tree_plan(game: GameTree) -> Plan:
    twin, spread = game._standardized()
    deep = max(tree.depth for tree in twin.trees) > DEEPEST

    def begin(start: Point, ratio: float) -> Stride:
        if deep:
            return _averaging(cfr_plus(twin), start, q=2)
        return _averaging(prpd(twin, ratio=ratio), start)

    _, tau, sigma = diagonal_steps(twin)
    start, lengths = (twin.gap(twin.start), twin.start), (tau**-0.5, sigma**-0.5)
    return Plan(
        begin, start, spread, partial(_game_answers, game), None if deep else 1, lengths
    )


def _market_plan(market: FisherMarket) -> Plan:
    """Count money so that the mean good costs 1, and each good so that its price ≈ its supply.

    Then one step size suits dear and cheap goods alike. A good's cost is estimated by letting
    each buyer bid on it in proportion to its value.
    """
    money, (n, m) = float(market.budgets.sum()), market.values.shape
    wholes, budgets = market._v * market.supplies, market.budgets / money * m
    totals = np.where(budgets > 0, wholes.sum(axis=1), 1)  # one without money values nothing
    costs = budgets @ (wholes / totals[:, None])
    supplies = np.sqrt(np.where(costs > 0, costs, 1))
    twin, units = FisherMarket(wholes / supplies, budgets, supplies), market.supplies / supplies

    def found(x: Array, p: Array) -> Found:
        return twin.gap(point := (x.flatten(), p.copy())) / m, point

    def begin(start: Point, ratio: float) -> Stride:
        x, p = start[0].reshape(n, m).copy(), start[1].copy()
        mean_x, mean_p, lams, taken = x.copy(), p.copy(), np.full(n, np.inf), 0
        sizes = 0.99 * math.sqrt(ratio / n), 0.99 / math.sqrt(ratio * n)

        def stride(length: int) -> list[Found]:
            nonlocal taken
            data = twin._v, budgets, supplies
            market_steps(x, p, mean_x, mean_p, taken, lams, *data, *sizes, relaxations(length))
            taken += length
            return [found(mean_x, mean_p), found(x, p)]

        return stride

    def answer(point: Point, exact: bool) -> Answer:
        gap = max(market.gap(point), 0) + money * EPSILON * (4 + 4 * (n + m))  # for its sums
        fields = {"prices": market.prices(point), "allocation": market.allocation(point)}
        return Answer(gap, float(market.budgets[budgets > 0].min()), exact, fields)

    def answers(point: Point, steps: int | None) -> Iterator[Answer]:
        x, p = twin.allocation(point) * units, twin.prices(point) * money / m / units
        yield answer((x, p), False)
        if steps is not None:  # a move costs as much as 500 (n + m) values do in a step
            moves = 20 * (n + m) if n * m <= 2500 else 10 + steps * n * m // (500 * (n + m))
            if exact := finish(market, x * p, moves):
                yield answer(exact, True)

    # A good must travel all the way to its buyers, while its price starts nearly right.
    return Plan(begin, found(twin.start[0], costs / supplies), money, answers, ratio=1e3)


def _image_plan(problem: Denoising, tol: float) -> Plan:
    """A photograph leaves no room for averages or for copies of a point.

    So it steps in place, in float32 if it is large, and keeps its best picture alone. Its
    points are samples, from which to measure how far it has traveled.
    """
    image, (low, high) = problem.noisy_image, problem._range
    g, pixel = image.reshape(len(image), -1), image[0, 0].size
    kind = np.float32 if g.size > 2e6 and tol >= 1e-6 else np.float64
    unit, every = g.size // pixel * (high - low), 1 + 6 * (g.size // 10**6)
    state = [g.astype(kind), np.zeros(g.shape, kind), np.zeros(g.shape, kind)]
    kept, least = g.astype(kind), math.inf

    def found() -> Found:
        nonlocal least
        u, p, q = state
        gap = image_gap(u, p, q, g, pixel, problem.fidelity, low, high)
        if gap < least:
            np.copyto(kept, u)
            least = gap
        u, p, q = (part.ravel()[::every] for part in state)
        return gap / (unit or 1), (u.copy(), np.r_[p, q])

    def begin(start: Point, ratio: float) -> Stride:
        contrast = (high - low) or 1  # which is the unit of u, while arrows have none
        tau, sigma = 0.99 * math.sqrt(ratio / 8), 0.99 / math.sqrt(ratio * 8)
        numbers = problem.fidelity, low, high, tau * contrast, sigma / contrast

        def stride(length: int) -> list[Found]:
            u, p, q = state
            for rhos in np.array_split(relaxations(length).astype(kind), -(-length // 8)):
                image_steps(u, p, q, g, pixel, np.array(numbers, kind), rhos)
            return [found()]

        return stride

    def answers(point: Point, steps: int | None) -> Iterator[Answer]:
        state.clear()  # to make room
        gap = max(least, 0) + unit * EPSILON * (4 + 3 * sum(g.shape))
        cleaned = kept.astype(float, copy=False).reshape(image.shape)
        yield Answer(gap, math.inf, False, {"image": np.clip(cleaned, low, high, out=cleaned)})

    lengths = 1 / ((high - low) or 1), 1.0
    return Plan(begin, found(), unit, answers, problem.ratio, lengths)
