"""Which of a run's recorded points lie outside the domain, where a gap means nothing."""

import numpy as np
from numpy.typing import NDArray

from fomlab.geometry.euclidean import Space
from fomlab.inputs import Array
from fomlab.problems.problem import Problem

# How far a point may be off and still count as inside, as a share of the largest entry so far.
STEP_ERROR = 1e-9  # a projection may come from an iterative solver
FLOW_ERROR = 1e-7  # the integrator's error adds up over many of its own steps

BATCH = 20_000  # numbers to gather for one test, since NumPy is slow on a few at a time


class Strays:
    """It takes stacks of packed points, and keeps only whether each point is outside."""

    def __init__(self, problem: Problem, error: float = STEP_ERROR) -> None:
        self.domain = problem.domain
        self.unconstrained = type(self.domain) is Space
        self.error = error
        self.largest = _largest_entry(problem.pack(problem.start))
        self.waiting: list[Array] = []
        self.answers: list[NDArray[np.bool_]] = []

    def add(self, points: Array) -> None:
        self.waiting.append(points)
        if len(self.waiting) * points.size > BATCH:
            self._test_waiting()

    def outside(self) -> NDArray[np.bool_]:
        """An answer for each point so far, in order."""
        if self.waiting:
            self._test_waiting()
        return np.concatenate(self.answers) if self.answers else np.zeros(0, bool)

    def _test_waiting(self) -> None:
        stacks = self.waiting
        self.waiting = []
        if self.unconstrained:
            self.answers.append(np.zeros(sum(map(len, stacks)), bool))
            return
        points = stacks[0] if len(stacks) == 1 else np.concatenate(stacks)
        self.largest = max(self.largest, _largest_entry(points))
        self.answers.append(self.domain.excludes(points, self.error * self.largest))


def _largest_entry(values: Array) -> float:
    return float(max(values.max(), -values.min()))  # abs would copy a whole image
