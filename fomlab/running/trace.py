"""What a run leaves behind: plain arrays, with names."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import NDArray

from fomlab.dynamics.method import Method
from fomlab.inputs import Array
from fomlab.problems.problem import Point, Problem
from fomlab.running.stopping import Stop
from fomlab.support.clocks import stamp
from fomlab.support.saving import Savable
from fomlab.support.text import brief, legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Pointer(NamedTuple):
    """An attribute of a trace, what it holds, and the names under which people look for it."""

    attribute: str
    holds: str
    near_misses: list[str]


POINTERS = [
    Pointer(
        "last.gap",
        "the gap at each recorded step",
        ["gap", "gaps", "loss", "losses", "error", "errors", "value", "values", "f", "fun"],
    ),
    Pointer("last.bound", "the theorem's bound at each recorded step", ["bound", "bounds"]),
    Pointer("last.point", "the final point", ["point", "x", "solution", "minimizer"]),
    Pointer(
        "last.path",
        "the recorded points of a run with path=True",
        ["path", "points", "xs", "iterates", "trajectory", "history"],
    ),
    Pointer("steps", "the number of each recorded step", ["k", "step", "iterations", "nit"]),
    Pointer("time", "the time at each recorded step", ["t", "times"]),
    Pointer("average", "a curve for each q of the run", ["averages", "mean"]),
]


@dataclass(frozen=True, repr=False, eq=False)
class Curve:
    """One sequence of points, such as the last iterates or one average of them.

    A `Trace` holds one as `trace.last`, and one for each exponent as `trace.average[q]`. Its
    arrays have an entry for each of `trace.steps`.

    Attributes
    ----------
    gap : ndarray
        The problem's gap at each recorded step. `trace.measure` says which gap that is.
    bound : ndarray or None
        The theorem's bound on the gap at each recorded step, or None if no theorem applies.
    point : ndarray or pair of ndarray
        The final point. For a saddle problem it is a pair (x, y).
    path : ndarray, pair of ndarray, or None
        The point at each recorded step, one in each row, or None without `path=True`. The
        start is not among them. For a saddle problem it is a pair of such arrays.

    Examples
    --------
    >>> curve = fl.run(fl.gd(fl.quadratic()), steps=20, path=True).last
    >>> bool(np.all(curve.gap <= curve.bound))
    True
    >>> curve.path.shape
    (20, 2)
    >>> curve.point.round(3).tolist()
    [0.122, 0.0]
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
        return last_with_bound(self.gap, self.bound)


def last_with_bound(values: Array, bound: Array | None) -> str:
    """The last value in words, such as "0.02 (bound 0.05)"."""
    if bound is None:
        return brief(values[-1])
    return f"{brief(values[-1])} (bound {brief(bound[-1])})"


class ByExponent(dict[float, Curve]):
    """A run's averages, in a dict that says how to get one that it lacks."""

    def __missing__(self, q: float) -> Curve:
        raise KeyError(f"This run kept the averages q = {list(self)}. Pass q={q} to fl.run.")


@dataclass(frozen=True, repr=False, eq=False)
class Trace(Savable):
    """The record of a method's run, as `run` returns it, or of a flow, as `follow` does.

    Its arrays have one entry for each recorded step, which need not be every step.
    `trace.measure` says what its gaps measure. If the run could not go on, `trace.diverged` is
    True, and `trace.diverged_at` is the step that failed.

    Attributes
    ----------
    name : str
        The name of the method or flow.
    problem : Problem
        The problem that it ran on.
    steps : ndarray
        The number of each recorded step. A flow numbers its samples.
    time : ndarray
        The time at each record, on the clock that a method shares with its flow.
    calls : ndarray or None
        The number of oracle calls up to each record. It is None for a flow.
    last : Curve
        The gaps, bounds and points of the iterates themselves.
    average : dict
        A `Curve` for each exponent q that was asked for.
    doubts : dict
        The evidence against each claim that the run contradicted. Any bound that rested on
        such a claim is None, and any gap that rested on one is infinite.

    Examples
    --------
    >>> trace = fl.run(fl.gd(fl.quadratic()), steps=20, q=1, record=[1, 10, 20])
    >>> trace.steps.tolist()
    [1, 10, 20]
    >>> trace.last.gap.round(4).tolist()
    [0.0405, 0.0061, 0.0007]
    >>> trace.average[1].gap.round(4).tolist()
    [0.0405, 0.0123, 0.0037]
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
        """Tell `support/clocks.py` of the records, so that lines drawn from them can play."""
        steps = None if self.calls is None else self.steps  # a flow takes no steps
        stamp(self.time, steps, *self._records())

    def _records(self) -> list[Any]:
        """The arrays with a row for each recorded step. Those that were not kept are None."""
        records: list[Any] = [self.calls]
        for curve in self.last, *self.average.values():
            records.append(curve.gap)
            if isinstance(curve.path, tuple):
                records.extend(curve.path)
            else:
                records.append(curve.path)
        return records

    def __setstate__(self, fields: dict[str, Any]) -> None:
        super().__setstate__(fields)
        self.__post_init__()

    if not TYPE_CHECKING:  # a type checker would take this to mean that every name exists

        def __getattr__(self, name: str) -> Any:
            for pointer in POINTERS:
                if name in pointer.near_misses:
                    kind = type(self).__name__
                    raise AttributeError(
                        f"{kind!r} object has no attribute {name!r}. "
                        f"Did you mean {kind.lower()}.{pointer.attribute}, {pointer.holds}?",
                        name=name,  # which keeps Python from adding a guess of its own
                    )
            return object.__getattribute__(self, name)  # it raises the usual error

    @property
    def diverged(self) -> bool:
        """Whether the run could not go on: its points grew, or something was not finite."""
        return self._stop is not None

    @property
    def diverged_at(self) -> int | None:
        """The step at which the run could not go on, or None. Printing the trace says why."""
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
        """Draw the gaps and any bounds on matplotlib axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on, beside whatever they hold. By default, new ones are made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        # Imported here, since these layers are built on this one.
        from fomlab.display.canvas import plot
        from fomlab.panels.charts import gaps

        return plot(gaps(self), ax)

    @legible
    def __repr__(self) -> str:
        lines = self._results() if self._stop is None else self._early_end(self._stop)
        return "\n  ".join([*lines, *self.doubts.values(), *self._remarks])

    def _results(self) -> list[str]:
        end = f"time {self.time[-1]:g}" if self.calls is None else f"step {self.steps[-1]}"
        lines = [f"{self.name} on {self.problem.name}, at {end}: {self._last_gap()}"]
        for q, curve in self.average.items():
            # If neither gap is finite, the first line has said "no certificate" for both.
            if curve.gap[-1] < math.inf or self.last.gap[-1] < math.inf:
                lines.append(f"average with q = {q:g}: {curve}")
        return lines

    def _early_end(self, stop: Stop) -> list[str]:
        lines = [f"{self.name} on {self.problem.name}: {stop}"]
        if stop.cause:
            lines.append(stop.advice)
            if len(self.steps):
                lines.append(f"At step {self.steps[-1]}: {self._last_gap()}")
        return lines

    def _last_gap(self) -> str:
        if self.last.gap[-1] == math.inf:
            return self.measure
        return f"{self.measure} = {self.last}".replace("= ≈", "≈ ")
