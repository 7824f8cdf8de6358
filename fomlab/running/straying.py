"""Which of a run's recorded points lie outside the domain, where a gap means nothing."""

import numpy as np
from numpy.typing import NDArray

from fomlab.geometry.euclidean import Space
from fomlab.inputs import Array
from fomlab.problems.problem import Problem
from fomlab.support.rounding import FLOAT32

# How far an entry may be off and still count as inside.
OWN_ERROR = FLOAT32  # of its own largest size
SHARED_ERROR = 1e-9  # of the largest entry's size: the accuracy of a flow
BATCH = 20_000  # numbers to gather for one test, since NumPy is slow on a few at a time


class Strays:
    """It takes stacks of packed points, and keeps only whether each point is outside."""

    def __init__(self, problem: Problem) -> None:
        self.domain = problem.domain
        self.sizes = np.abs(problem.pack(problem.start))
        self.slack: Array | None = None
        self.waiting: list[Array] = []
        self.answers: list[NDArray[np.bool_]] = [np.zeros(0, bool)]

    def add(self, points: Array) -> None:
        self.waiting.append(points)
        if len(self.waiting) * points.size > BATCH:
            self._test_waiting()

    def outside(self) -> NDArray[np.bool_]:
        """An answer for each point so far, in order."""
        if self.waiting:
            self._test_waiting()
        return np.concatenate(self.answers)

    def _test_waiting(self) -> None:
        points = self.waiting[0] if len(self.waiting) == 1 else np.concatenate(self.waiting)
        self.waiting = []
        self.answers.append(self._outside(points))

    def _outside(self, points: Array) -> NDArray[np.bool_]:
        if type(self.domain) is Space:
            return np.zeros(len(points), bool)
        if self.slack is not None:  # sizes only grow, so the old slack can acquit
            outside = self.domain.excludes(points, self.slack)
            if not outside.any():
                return outside
        self.sizes = np.fmax(self.sizes, np.abs(points).max(axis=0))
        self.slack = OWN_ERROR * self.sizes + SHARED_ERROR * self.sizes.max()
        return self.domain.excludes(points, self.slack)
