"""The first-order part of `solve`: strides of steps, with restarts that rebalance τ and σ."""

import math
from collections.abc import Iterator

import numpy as np

from fomlab.problems.problem import Point
from fomlab.solving.plan import Candidate, Plan

STRIDE = 32  # the steps from one gap to the next, since a gap costs a step or more
# A cycle runs from one restart to the next. These two shares are rules of thumb.
ENOUGH_PROGRESS = 0.3  # a cycle ends when the gap is this share of the one that it began with,
LONGEST_CYCLE = 0.4  # or when it has taken this share of all the strides so far
LEAST_TRAVEL = 1e-12  # a shorter distance may be rounding alone, and says nothing of τ/σ
LEAST_RATIO = 1e-8  # τ/σ stays between these two, so that neither side comes to a halt
GREATEST_RATIO = 1e8


def search(plan: Plan, steps: int) -> Iterator[list[Candidate]]:
    """The start, and then the candidates at the end of each stride."""
    yield [plan.start]

    origin = plan.start  # of the present cycle
    strides_at_origin = 0
    ratio = plan.first_ratio
    plan.restart(origin.point, ratio)
    for strides, taken in enumerate(range(0, steps, STRIDE), start=1):
        candidates = plan.advance(min(STRIDE, steps - taken))
        yield candidates

        best = min(candidates, key=lambda candidate: candidate.gap)
        has_progressed = best.gap < ENOUGH_PROGRESS * origin.gap
        is_overdue = strides - strides_at_origin >= LONGEST_CYCLE * strides
        if plan.restarts and (has_progressed or is_overdue):
            ratio = _rebalanced(plan, ratio, origin.point, best.point)
            origin = best
            strides_at_origin = strides
            plan.restart(origin.point, ratio)


def _rebalanced(plan: Plan, ratio: float, start: Point, end: Point) -> float:
    """The next τ/σ, which gives longer steps to the side that traveled farther in this cycle.

    The method's bound is least where √(τ/σ) is the ratio of the distances that x and y must
    go. So √(τ/σ) moves halfway, in logs, to the ratio of the distances that they went.
    """
    x_travel = float(np.linalg.norm((end[0] - start[0]) * plan.x_weights))
    y_travel = float(np.linalg.norm((end[1] - start[1]) * plan.y_weights))
    if min(x_travel, y_travel) > LEAST_TRAVEL:
        ratio = math.sqrt(ratio) * x_travel / y_travel
        ratio = min(max(ratio, LEAST_RATIO), GREATEST_RATIO)
    return ratio
