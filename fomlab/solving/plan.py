"""What `solve` needs of each kind of problem. A new kind gets a subclass of `Plan`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.problem import Point

EPSILON = float(np.finfo(float).eps)
STEP_SHARE = 0.99  # of the longest step that the theorem allows, as a margin for rounding


class Candidate(NamedTuple):
    """A point that the search has reached, in the plan's own scale."""

    gap: float  # as a share of the plan's `unit`
    point: Point


class Answer(NamedTuple):
    """A point in the user's terms, with a certificate."""

    gap: float  # in the problem's own units, with an allowance for rounding
    stakes: float  # the size of what matters in this answer, such as the smallest budget
    exact: bool
    fields: dict[str, Any]  # those of `Solution` that belong to this kind of problem


class Plan(ABC):
    """A method at work on a well-scaled twin of a problem, and the way back to the problem.

    A plan serves one call of `solve`, and holds the method's state.
    """

    start: Candidate
    unit: float  # what the tolerance is relative to, in the problem's own units
    restarts = True
    first_ratio = 1.0  # τ/σ, until the first restart
    x_weights: Array | float = 1.0  # for measuring how far x has traveled
    y_weights: Array | float = 1.0
    has_exact_finish = True
    early_gap = 0.0  # a gap at which it pays to try the finish, short of the tolerance

    @abstractmethod
    def restart(self, point: Point, ratio: float) -> None:
        """Begin the method afresh at this point, with this τ/σ."""

    @abstractmethod
    def advance(self, steps: int) -> list[Candidate]:
        """Take so many steps. Return the average, if one is kept, and then the last point."""

    @abstractmethod
    def answer(self, point: Point) -> Answer:
        """A candidate's point as it stands, certified."""

    def finishes(self, point: Point, steps: int) -> Iterable[Answer]:
        """Answers that may be exact, found from this point for the work of so many steps."""
        return []
