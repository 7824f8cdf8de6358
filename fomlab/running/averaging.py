"""Weighted averages of a method's steps, for many exponents at once."""

import math
from collections.abc import Sequence

import numpy as np

from fomlab.dynamics.method import Step
from fomlab.inputs import Array
from fomlab.problems.problem import Problem
from fomlab.support.compiled import kernel

# The ledger's rows: q, then S_t/w_t, where S_t is the sum of the weights, and then w₁/w_t.
EXPONENT, TOTAL, FIRST = range(3)


@kernel
def _blend(means: Array, ledger: Array, z: Array, t: int, weight: float, cap: float) -> None:
    """Mix step t's point z into each mean, and bring the ledger up to that step."""
    for i in range(len(means)):
        if t > 1:
            # w_(t−1)/w_t, by which all earlier weights shrink beside the new one.
            fade = max(math.exp(ledger[EXPONENT, i] * math.log1p(-1 / t)), 1 / cap)
            ledger[TOTAL, i] *= fade
            ledger[FIRST, i] *= fade
        ledger[TOTAL, i] += weight
        share = weight / ledger[TOTAL, i] if ledger[TOTAL, i] else 1.0
        for j in range(z.size):
            means[i, j] += share * (z[j] - means[i, j])


class Averages:
    """For each exponent q, the average of the steps so far with weights w_t × step.weight.

    w₁ = 1, and w_t/w_(t−1) is (t/(t−1))^q or the step's cap, whichever is less. Only ratios
    of weights are ever formed, so no q and no t can overflow.
    """

    def __init__(self, problem: Problem, exponents: Sequence[float]) -> None:
        self._pack = problem.pack
        self._start = problem.pack(problem.start)
        self._means = np.zeros((len(exponents), self._start.size))
        self._ledger = np.zeros((3, len(exponents)))
        self._ledger[EXPONENT] = exponents
        self._ledger[FIRST] = 1
        self._anchor: Array | None = None
        self._count = 0

    def add(self, step: Step, flat: Array) -> None:
        """Take in a step, whose packed point is `flat`."""
        self._count += 1
        z = flat if step.sample is None else self._pack(step.sample)
        _blend(self._means, self._ledger, z, self._count, step.weight, step.cap)
        if step.anchor is not None:
            self._anchor = self._pack(step.anchor)

    def means(self) -> Array:
        """The averages so far, one in each row."""
        if self._anchor is None:
            return self._means
        total = self._ledger[TOTAL, :, None]
        start_weight = self._anchor * self._ledger[FIRST, :, None]
        start_share = start_weight / (start_weight + total)
        return self._means + start_share * (self._start - self._means)

    def totals(self) -> list[list[float]]:
        """S_T/w_T and w₁/w_T, with a column for each q."""
        return self._ledger[TOTAL:].tolist()

    @property
    def anchor(self) -> float:
        """The start's weight, in units of w₁."""
        return 0 if self._anchor is None else float(self._anchor.max())
