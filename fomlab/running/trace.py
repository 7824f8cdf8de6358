"""What a run leaves behind: plain arrays, with names."""

import math
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from fomlab.dynamics.method import Method
from fomlab.inputs import Array
from fomlab.problems.problem import Point, Problem
from fomlab.running.stopping import Stop
from fomlab.support import hooks
from fomlab.support.clocks import stamp
from fomlab.support.saving import Savable
from fomlab.support.text import brief, legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Curve:
    """One sequence of points, such as the last iterates or one average of them.

    gap: the problem's gap at each recorded step.
    bound: the theorem's bound at each recorded step, or None if no theorem applies.
    point: the final point.
    path: the point at each recorded step, one in each row, if the run kept its path.
    """

    gap: Array
    bound: Array | None
    point: Point
    path: Point | None = None

    @legible
    def __repr__(self) -> str:
        if not len(self.gap):
            return "nothing recorded"
        if self.gap[-1] == math.inf:
            return "no certificate"
        bound = "" if self.bound is None else f" (bound {brief(self.bound[-1])})"
        return brief(self.gap[-1]) + bound


class ByExponent(dict[float, Curve]):
    def __missing__(self, q: float) -> Curve:
        raise KeyError(f"This run kept the averages q = {list(self)}. Pass q={q} to fl.run.")


@dataclass(frozen=True, repr=False, eq=False)
class Trace(Savable):
    """The record of a method's run, or of a flow.

    steps, time, calls: at each record, the step number, the flow's clock and the number
        of oracle calls so far. A flow numbers its samples, and has `calls` None.
    last: the `Curve` of the iterates themselves.
    average: a `Curve` for each exponent q that was asked for.
    doubts: the evidence against each claim that the run contradicted. Any bound that rested
        on one is None, and any gap that rested on one is infinite.
    """

    name: str
    problem: Problem
    steps: NDArray[Any]
    time: Array
    calls: NDArray[Any] | None
    last: Curve
    average: dict[float, Curve] = field(default_factory=ByExponent)
    _stop: Stop | None = None
    _replay: Method | None = None  # the same steps again, if every one was kept
    doubts: dict[str, str] = field(default_factory=dict)
    _remarks: tuple[str, ...] = ()  # why something is withheld although no claim was false

    def __post_init__(self) -> None:
        curves = self.last, *self.average.values()
        paths = (c.path if isinstance(c.path, tuple) else [c.path] for c in curves)
        records = self.calls, *(curve.gap for curve in curves), *chain(*paths)
        stamp(self.time, None if self.calls is None else self.steps, *records)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        super().__setstate__(fields)
        self.__post_init__()

    @property
    def diverged(self) -> bool:
        """Whether the run could not go on: its points grew, or something was not finite."""
        return self._stop is not None

    @property
    def diverged_at(self) -> int | None:
        """The step at which the run could not go on, or None. Its repr says why."""
        return None if self._stop is None else self._stop.step

    @property
    def ending(self) -> str:
        """How a run that could not go on came to its end, in a few words."""
        return "" if self._stop is None else str(self._stop)

    @property
    def measure(self) -> str:
        """What the curves' `gap` arrays hold, in words."""
        gaps = self.last.gap
        if len(gaps) and gaps[-1] == math.inf:
            return "no certificate"
        return self.problem.measure

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the gaps, a match's regrets and any bounds on matplotlib axes. Return those."""
        return hooks.plot(self, ax)

    @legible
    def __repr__(self) -> str:
        title = f"{self.name} on {self.problem.name}"
        if self._stop is None:
            end = f"time {self.time[-1]:g}" if self.calls is None else f"step {self.steps[-1]}"
            lines = [f"{title}, at {end}: {self._last_gap()}"]
            for q, curve in self.average.items():
                if curve.gap[-1] < math.inf or self.last.gap[-1] < math.inf:
                    lines.append(f"average with q = {q:g}: {curve}")
        else:
            lines = [f"{title}: {self._stop}"]
            if self._stop.cause:
                lines.append(self._stop.advice)
                if len(self.steps):
                    lines.append(f"At step {self.steps[-1]}: {self._last_gap()}")
        return "\n  ".join([*lines, *self.doubts.values(), *self._remarks])

    def _last_gap(self) -> str:
        if self.last.gap[-1] == math.inf:
            return self.measure
        return f"{self.measure} = {self.last}".replace("= ≈", "≈ ")
