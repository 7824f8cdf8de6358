"""An oracle's answers along a path, and the constants that they refute."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fomlab.geometry.domain import Domain
from fomlab.geometry.pairs import Product
from fomlab.geometry.simplex import Simplex
from fomlab.inputs import Array
from fomlab.support.rounding import FLOAT32_ERROR, defined_vector

ANSWER_ERROR = 1e-4  # of an answer's size: float32 sums and finite differences stay within it
LEEWAY = 1e-3  # a constant that was typed with four digits still counts as true
REDRAWS = 8  # how often an oracle is asked again, to see its noise
NOISE_SAFETY = 4  # one draw may lie several times as far out as the farthest of those


class Path(NamedTuple):
    """Some packed points, one in each row, and a name for each. The first is the start."""

    points: Array
    names: list[str]


def row_lengths(rows: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def norms(domain: Domain, rows: Array, dual: bool = False) -> Array:
    """Each row's norm in the domain, or its dual norm if the rows are slopes."""
    if isinstance(domain, Product):
        of_x = norms(domain.X, rows[:, domain.x], dual)
        of_y = norms(domain.Y, rows[:, domain.y], dual)
        return np.hypot(of_x, of_y)
    if dual and isinstance(domain, Simplex):  # which cannot feel a constant added to a slope
        if domain.norm_order == 1:
            return np.ptp(rows, axis=1) / 2
        rows = rows - rows.sum(axis=1, keepdims=True) / domain.n
    if domain.norm_order == 1:
        return np.abs(rows).sum(axis=1)
    return row_lengths(rows)


class Slopes:
    """The answers at a path's points, and how they change on each move to the next point.

    A test returns its evidence in words, or "" if it found none.
    """

    def __init__(
        self, oracle: Callable[[Array], Array], noun: str, domain: Domain, path: Path
    ) -> None:
        self.oracle = defined_vector(oracle)
        self.noun = noun
        self.domain = domain
        self.points = path.points
        self.names = path.names
        self.answers = np.array([self.oracle(x) for x in path.points])

        self.moves = self.points[1:] - self.points[:-1]
        self.changes = self.answers[1:] - self.answers[:-1]
        self.move_sizes = norms(domain, self.moves)
        self.change_sizes = norms(domain, self.changes, dual=True)

    # A run pays for the allowances only if something looks wrong without them.

    @cached_property
    def answer_errors(self) -> Array:
        """How far off each answer may be. Near x*, terms as large as the first cancel."""
        sizes = row_lengths(self.answers)
        return ANSWER_ERROR * (sizes + sizes[0])

    @cached_property
    def point_errors(self) -> Array:
        """How far the oracle's own rounding may have moved each point."""
        errors = FLOAT32_ERROR * norms(self.domain, self.points)
        if (self.answers == self.answers.astype(np.float32)).all():
            errors += FLOAT32_ERROR  # it rounds its own constants too, even at x = 0
        return errors

    def is_random(self) -> bool:
        """Whether the oracle gives another answer when it is asked again."""
        for i in 0, -1:
            difference = self.oracle(self.points[i]) - self.answers[i]
            size = math.sqrt(difference @ difference)
            if size > 0 and size > 1e-2 * self.answer_errors[0]:  # threads round unevenly
                return True
        return False

    def too_fast(self, L: float, power: float = 1) -> str:
        """Test that the answers change by at most L·distance^power."""
        allowed = L * self.move_sizes**power
        excess = self.change_sizes - (1 + LEEWAY) * allowed
        i = self._worst_move(excess, L, power)
        if i is None:
            return ""
        times = self.change_sizes[i] / allowed[i]
        return (
            f"{self.noun} changed {times:.3g} times as fast {self._between(i)}. "
            f"The constant is at least {L * times:.3g}."
        )

    def too_long(self, M: float) -> str:
        """Test that no answer is longer than M."""
        sizes = norms(self.domain, self.answers, dual=True)
        i = int(np.nan_to_num(sizes).argmax())
        excess = sizes[i] - (1 + LEEWAY) * M
        if excess > 0 and excess > self._noise(i):
            return f"{self.noun} has size {sizes[i]:.3g} at {self.names[i]}."
        return ""

    def too_flat(self, mu: float) -> str:
        """Test that the slope along each move rises by at least mu·distance."""
        rises = np.einsum("ij,ij->i", self.changes, self.moves) / self.move_sizes
        rates = self.change_sizes / self.move_sizes
        steepest = rates.max(initial=mu, where=np.isfinite(rates))
        excess = (1 - LEEWAY) * mu * self.move_sizes - rises
        i = self._worst_move(excess, steepest)
        if i is None:
            return ""
        return f"a curvature of only {rises[i] / self.move_sizes[i]:.3g} {self._between(i)}."

    def _worst_move(self, excess: Array, rate: float, power: float = 1) -> int | None:
        """The move whose excess is most times its margin, if noise does not explain it.

        An error in a move's length changes the answers by up to rate·error^power.
        """
        if not (excess > 0).any():
            return None
        move_errors = self.point_errors[1:] + self.point_errors[:-1]
        margin = rate * move_errors**power + self.answer_errors[1:] + self.answer_errors[:-1]
        suspect = excess > margin
        if not suspect.any():
            return None
        i = int(np.where(suspect, excess / margin, 0).argmax())
        if excess[i] > margin[i] + self._noise(i) + self._noise(i + 1):
            return i
        return None

    def _noise(self, i: int) -> float:
        """How much further off a random oracle may be at this point."""
        again = np.array([self.oracle(self.points[i]) for _ in range(REDRAWS)])
        return NOISE_SAFETY * float(row_lengths(again - self.answers[i]).max())

    def _between(self, i: int) -> str:
        if self.names[i] == self.names[i + 1]:
            return "between two points off the path"
        return f"between {self.names[i]} and {self.names[i + 1]}"
