"""What methods and the driver may ask of any problem."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from fomlab import inputs
from fomlab.geometry.domain import Domain
from fomlab.inputs import Array
from fomlab.support.text import legible, printable

Point = Any  # an array, or for a saddle problem a pair of arrays
SPARE_DRAWS = 2048  # drawing in bulk is quicker, and gives the same stream


class Meter:
    """One run's account with the oracle: its count of calls and its stream of noise."""

    def __init__(self, variance: float = 0.0, seed: int = 0, batch: int = 0) -> None:
        self.variance = variance
        self.seed = seed
        self.batch = batch
        self.calls = 0
        self.rng = np.random.default_rng(seed)
        self._draws = np.empty(0)
        self._used = 0  # of those draws

    def blur(self, answer: Array) -> Array:
        """`answer`, a vector, with fresh noise added to each entry."""
        if not self.variance:
            return answer
        if self._used + answer.size > self._draws.size:
            fresh = self.rng.normal(0, math.sqrt(self.variance), answer.size + SPARE_DRAWS)
            self._draws = np.concatenate([self._draws[self._used :], fresh])
            self._used = 0
        first = self._used
        self._used += answer.size
        return answer + self._draws[first : self._used]

    def charge(self, answer: Array, calls: int = 1) -> Array:
        """Count the calls that an answer took, and hand it over, blurred."""
        self.calls += calls
        return self.blur(answer) if self.variance else answer

    def steady(
        self, exact: Callable[[Array], Array], n: int, calls: int = 1
    ) -> Callable[[Array], Array]:
        """An oracle that counts its calls, but adds the same noise to every answer."""
        noise = self.blur(np.zeros(n))

        def oracle(x: Array) -> Array:
            self.calls += calls
            return exact(x) + noise

        return oracle


class Problem(ABC):
    """A start, a gap to close, and a metered oracle.

    Attributes
    ----------
    start : array or pair of arrays
        Where every run begins. For a saddle-point problem it is a pair (x, y).
    domain : domain
        The feasible set, with its mirror map. A saddle-point problem's is the product of two,
        which are its attributes "X" and "Y".
    """

    kind = "a problem"  # how an error message speaks of this class
    vouched = False  # whether it is ours, so that runs need not test what it claims
    has_own_gap = False  # whether the user gave the function that computes its gap
    source = ""  # what a reader read, in words
    name: str
    domain: Domain
    start: Point
    meter: Meter

    @property
    @abstractmethod
    def measure(self) -> str:
        """What `gap` returns, in words."""

    @property
    @abstractmethod
    def gap_is_exact(self) -> bool:
        """Whether `gap` is the quantity that the theorems bound."""

    @abstractmethod
    def gap(self, point: Point) -> float:
        """How far a feasible `point` is from a solution. It has no noise and costs no call."""

    @abstractmethod
    def pack(self, point: Point) -> Array:
        """`point` as one flat vector."""

    @abstractmethod
    def unpack(self, flat: Array) -> Point:
        """The inverse of `pack`, for one vector or for a stack of them."""

    @abstractmethod
    def _facts(self) -> list[str]:
        """The phrases of the problem's one-line description."""

    @property
    def noisy(self) -> bool:
        """Whether the oracle adds noise."""
        return self.meter.variance > 0 or self.meter.batch > 0

    def with_noise(self, variance: float, seed: int = 0) -> Self:
        """This problem, with Gaussian noise added to each answer of its oracle.

        The new noise replaces any that the problem had, batches too.

        Parameters
        ----------
        variance : float
            The variance of the noise in each entry.
        seed : int, optional
            It names the stream of noise, which every run replays.

        Returns
        -------
        problem
            A copy. Its gaps stay exact, and its runs have no bound.
        """
        twin = copy.copy(self)
        twin.meter = Meter(
            inputs.nonnegative("variance", variance), inputs.whole("seed", seed, 0)
        )
        return twin

    def fork(self, start: Point, meter: Meter | None = None) -> Self:
        """A private copy for one run, on a fresh meter unless it continues another's."""
        twin = copy.copy(self)
        twin.start = self.unpack(self.pack(start).copy())
        twin.meter = meter or Meter(self.meter.variance, self.meter.seed, self.meter.batch)
        return twin

    @legible
    def __repr__(self) -> str:
        facts = self._facts()
        if self.meter.batch:
            facts.append(f"batches of {self.meter.batch}")
        elif self.meter.variance:
            facts.append(f"noise of variance {self.meter.variance:g}")
        text = f"{self.name}: {', '.join(facts)}"
        if self.source:
            text += f"; {self.source}"
        return printable(text)
