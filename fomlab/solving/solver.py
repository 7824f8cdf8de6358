"""Solve a game, a market or an image to a tolerance, by restarted RPDA."""

import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from operator import itemgetter

import numpy as np

from fomlab import inputs
from fomlab.problems.denoising import Denoising
from fomlab.problems.games import MatrixGame
from fomlab.problems.markets import FisherMarket
from fomlab.problems.trees import GameTree
from fomlab.solving.plans import Answer, Found, Plan, plan_for
from fomlab.solving.solution import Solution
from fomlab.support.progress import progress, until_interrupted

STRIDE = 32  # the steps from one certificate to the next


def solve(
    problem: MatrixGame | GameTree | FisherMarket | Denoising,
    tol: float | None = None,
    *,
    steps: int = 1_000_000,
) -> Solution:
    """A certified `Solution` of a matrix game, a game tree, a market or an image.

    tol: the gap to reach, relative to the payoffs' spread, the total budget, or the number of
        pixels times their range. The default is 1e-6, and 1e-4 for images.
    steps: the most steps to take. At that limit, or on Ctrl-C, it returns the best answer so
        far, with its true gap and `converged` false.

    A game or a market is then finished to rounding error, if that is cheap: see `exact`.
    It ignores the problem's start, noise and mirror map.
    """
    if tol is None:
        tol = 1e-4 if isinstance(problem, Denoising) else 1e-6
    tol, steps = inputs.nonnegative("tol", tol), inputs.whole("steps", steps)
    plan, taken = plan_for(problem, tol), 0
    best, goal, ripe, due, answer = plan.start, 0.99 * tol, plan.ripe, 4096, None
    lengths = (min(STRIDE, steps - k) for k in range(0, steps, STRIDE))
    search = chain([[best]], _search(plan, lengths))
    checks = 1 + len(range(0, steps, STRIDE))  # the start, and then each stride
    watched = progress(search, checks, "solve", tol, lambda: best[0])
    with until_interrupted(), np.errstate(all="ignore"), closing(watched):
        for k, found in enumerate(watched):
            taken, best = min(k * STRIDE, steps), min(best, *found, key=itemgetter(0))
            stalled = taken >= due and not isinstance(problem, Denoising)
            if best[0] <= max(goal, ripe) or stalled:
                if isinstance(problem, Denoising):  # which has no exact finish
                    break
                answer = _best(answer, plan.answers(best[1], taken))
                if _meets(answer, plan, tol):
                    break
                goal, ripe = min(goal, best[0] / 4) or -1, min(ripe, best[0] / 4) or -1
                due = max(due, 2 * taken)
    if answer is None or not _meets(answer, plan, tol):
        answer = _best(answer, plan.answers(best[1], None))
    converged = _meets(answer, plan, tol)
    return Solution(problem, answer.gap, converged, taken, **answer.fields, exact=answer.exact)


def _best(so_far: Answer | None, answers: Iterable[Answer]) -> Answer:
    """The first exact answer after the point's own, or else the one with the least gap."""
    best = so_far
    for k, answer in enumerate(answers):
        if best is None or (not answer.exact, answer.gap) <= (not best.exact, best.gap):
            best = answer
        if k and answer.exact:
            return answer
    assert best
    return best


def _meets(answer: Answer, plan: Plan, tol: float) -> bool:
    """Whether the gap is within the tolerance, and small beside what matters."""
    most = math.inf if answer.exact else min(1e3 * tol, 0.1) * answer.stakes
    return plan.unit == 0 or (answer.gap <= tol * plan.unit and not answer.gap > most)


def _search(plan: Plan, lengths: Iterable[int]) -> Iterator[list[Found]]:
    """After each stride, its points and their gaps. Now and then, restart from the best.

    A cycle ends when its gap has fallen to 0.3 of the last one's, or when it is 40% of all
    steps. Then √(τ/σ) moves halfway, in logs, to the ratio of how far x and y traveled.
    """
    (level, origin), ratio, began = plan.start, plan.ratio, 0
    stride = plan.begin(origin, ratio)
    for k, length in enumerate(lengths, 1):
        yield (found := stride(length))
        gap, point = min(found, key=itemgetter(0))
        if ratio and (gap < 0.3 * level or k - began >= 0.4 * k):
            dx, dy = (
                float(np.linalg.norm((b - a) * w))
                for a, b, w in zip(origin, point, plan.lengths, strict=True)
            )
            if min(dx, dy) > 1e-12:
                ratio = min(max(math.sqrt(ratio) * dx / dy, 1e-8), 1e8)
            stride, origin, level, began = plan.begin(point, ratio), point, gap, k
