"""A panel: one pair of axes, described as plain data. Drawing comes later."""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.panels import style
from fomlab.problems.pictures import as_image
from fomlab.support import hooks
from fomlab.support.clocks import clock_of
from fomlab.support.text import brief, legible

Limits = tuple[float, float]


class Mark(NamedTuple):
    """One thing to draw: which shape, where, with which matplotlib options.

    clock: for a mark that can be played, the time and the step of each point, as two rows.
    film: for a mark that changes whole, its data at each time. The rest is the last of them.
    """

    shape: str
    x: Array
    y: Array
    data: Any
    options: dict[str, Any]
    label: str = ""
    clock: Array | None = None
    film: Sequence[Array] = ()


@dataclass(repr=False, eq=False)
class Panel:
    """One pair of axes. Its methods add marks and return the panel, so they chain.

    log: which axes are logarithmic: "", "x", "y" or "xy".
    xlim, ylim: fixed limits. Without them, the limits follow the data.
    equal: give both axes the same scale.
    bare: hide the axes.
    """

    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    _: KW_ONLY
    log: str = ""
    xlim: Limits | None = None
    ylim: Limits | None = None
    equal: bool = False
    bare: bool = False
    _marks: list[Mark] = field(default_factory=list, init=False)
    _notes: list[str] = field(default_factory=list, init=False)
    _looks: dict[str, tuple[str, str]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        inputs.one_of("log", self.log, ["", "x", "y", "xy"])
        for axis, limits in ("x", self.xlim), ("y", self.ylim):
            if limits is not None:
                low, high = inputs.vector(f"{axis}lim", limits, 2)
                if low == high or (axis in self.log and min(low, high) <= 0):
                    raise ValueError(
                        f"{axis}lim should be two different numbers, positive on a log axis."
                    )

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        *,
        kind: str = "line",
        like: str | None = None,
        time: ArrayLike | None = None,
    ) -> Self:
        """Add a curve, colored `like` a method, an earlier label, or a code such as "#0072B2".

        kind: "line", "steps" (a marker at every point), "dots", "bound" (dashed), "flow"
            (thick and gray), "guide" (dotted), "wall" or "goal" (a cross).
        time: when Play reaches each point. A column of a trace knows this by itself. If x or y
            has a row for each time, the whole curve moves.
        """
        options = style.KINDS[inputs.one_of("kind", kind, style.KINDS)]
        if "color" not in options:
            color, marker = self._look(like or label)
            options = {"color": color, "marker": marker} | options
        if time is not None and 2 in (np.ndim(x), np.ndim(y)):
            film = np.broadcast_arrays(inputs.floats("x", x), inputs.floats("y", y))
            self._add("line", film[0][-1], film[1][-1], None, options, label)
            return self._timed(time, film=tuple(film), rows=len(film[0]))
        self._add("line", x, y, None, options, label)
        return self._timed(time, *(() if kind == "bound" else (x, y)))

    def bubbles(
        self,
        x: ArrayLike,
        y: ArrayLike,
        areas: ArrayLike,
        *,
        like: str = "",
        time: ArrayLike | None = None,
    ) -> Self:
        """Add a disc at each point, with its area in square points. `time` is as for a line."""
        options = {"color": self._look(like)[0], "alpha": 0.45, "linewidth": 0, "zorder": 2.5}
        return self._add("bubbles", x, y, inputs.floats("areas", areas), options)._timed(
            time, x, y
        )

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, *, like: str = "") -> Self:
        """Shade between two curves."""
        options = {"color": self._look(like)[0], "alpha": 0.18, "linewidth": 0}
        return self._add("band", x, high, inputs.floats("low", low), options)._timed(
            None, x, low, high
        )

    def bar(self, left: float, right: float, y: float, label: str = "") -> Self:
        """Add a horizontal bar, 0.8 high, centered on y."""
        options = {"color": self._look(label)[0], "alpha": 0.55, "linewidth": 8}
        return self._add("bar", [left, right], [y, y], None, options, label)

    def image(self, pixels: ArrayLike, *, time: ArrayLike | None = None) -> Self:
        """Fill the panel with a gray or RGB image: floats in [0, 1], or integers.

        With `time`, pass one image for each time, and Play shows them in turn.
        """
        if time is not None:
            film = [Panel().image(each)._marks[0].data for each in np.asarray(pixels)]
            return self.image(film[-1])._timed(time, film=film, rows=len(film))
        data = inputs.floats("pixels", pixels)
        data = as_image(
            "pixels", pixels if np.asarray(pixels).dtype.kind in "iu" else data.clip(0, 1)
        )
        if data.ndim != 2 and data.shape[2:] != (3,):
            raise ValueError(
                f"pixels should be a gray or RGB image, but has shape {data.shape}."
            )
        self.xlim, self.ylim = (-0.5, data.shape[1] - 0.5), (data.shape[0] - 0.5, -0.5)
        self.equal = self.bare = True
        return self._add("image", 0, 0, data, {})

    def guide(self, *, x: float | None = None, y: float | None = None, label: str = "") -> Self:
        """Add a dotted line across the whole panel, at this x or this y."""
        if (x is None) == (y is None):
            raise TypeError("guide needs either x= or y=.")
        place = [np.nan if value is None else value for value in (x, y)]
        return self._add("guide", place[0], place[1], None, style.KINDS["guide"], label)

    def contours(
        self,
        x: ArrayLike,
        y: ArrayLike,
        values: ArrayLike,
        levels: ArrayLike,
        *,
        like: str | None = None,
    ) -> Self:
        """Add level curves of `values` on the grid x, y. They are faint without `like`."""
        color = style.FAINT if like is None else self._look(like)[0]
        options = {"levels": np.unique(inputs.floats("levels", levels)), "colors": color}
        x, y = np.meshgrid(x, y) if np.ndim(x) == np.ndim(y) == 1 else (x, y)
        return self._add("contours", x, y, inputs.floats("values", values), options)

    def heatmap(
        self, values: ArrayLike, columns: list[str], rows: list[str], *, limits: Limits
    ) -> Self:
        """Add a table, first row lowest, shaded on a log scale between `limits`."""
        table = inputs.floats("values", values)
        if table.shape != (len(rows), len(columns)):
            raise ValueError(
                f"values should have shape {len(rows), len(columns)}, not {table.shape}."
            )
        self.xlim, self.ylim = (-0.5, len(columns) - 0.5), (-0.5, len(rows) - 0.5)
        self._ticks = tuple(columns), tuple(rows)
        return self._add("heatmap", 0, 0, table, {"limits": limits})

    def text(self, x: float, y: float, words: str, *, align: str = "center") -> Self:
        """Write `words` at a point, which is their "center", or their "left" or "right" end."""
        return self._add("text", x, y, words, {"ha": align, "va": "center"})

    def note(self, words: str) -> Self:
        """Add a remark in a corner of the panel, such as "diverged at step 37"."""
        self._notes.append(words)
        return self

    _ticks: tuple[tuple[str, ...], tuple[str, ...]] = field(default=((), ()), init=False)

    def _add(
        self,
        shape: str,
        x: ArrayLike,
        y: ArrayLike,
        data: Any,
        options: dict[str, Any],
        label: str = "",
    ) -> Self:
        xs, ys = np.atleast_1d(inputs.floats("x", x), inputs.floats("y", y))
        if xs.shape != ys.shape:
            raise ValueError(f"x and y should have one shape, not {xs.shape} and {ys.shape}.")
        self._marks.append(Mark(shape, xs, ys, data, options, label))
        return self

    def _timed(
        self, time: ArrayLike | None, *columns: Any, film: Sequence[Array] = (), rows: int = 0
    ) -> Self:
        """Give the latest mark these times, or else those of a run that `columns` come from.

        With one point more than times, the first point is the start, at time 0.
        """
        mark, size = self._marks[-1], rows or self._marks[-1].x.size
        found = [c for each in (time, *columns) if (c := clock_of(each)) is not None]
        if time is not None and clock_of(time) is None:
            found = [np.ravel(inputs.floats("time", time)) * [[1], [np.nan]]]
        if not found or (time is None and mark.x.shape != found[0].shape[1:]):
            return self
        if (clock := found[0]).shape[1] + 1 == size:
            clock = np.hstack([[[0], [0 * clock[1, :1].sum()]], clock])
        if clock.shape[1] != size:
            raise ValueError(f"time should have {size} entries, not {clock.shape[1]}.")
        clock = np.array([np.maximum.accumulate(np.nan_to_num(clock[0])), clock[1]])
        self._marks[-1] = mark._replace(clock=clock, film=film)
        return self

    def _look(self, name: str) -> tuple[str, str]:
        """A method's own color and marker, or the first that this panel has not used."""
        if name not in self._looks:
            taken = [color for color, _ in self._looks.values()]
            free = min(style.OTHERS, key=lambda look: taken.count(look[0]))
            free = (name, "o") if re.fullmatch("#[0-9A-Fa-f]{6}", name) else free
            self._looks[name] = style.METHODS.get(name, free)
        return self._looks[name]

    @legible
    def __repr__(self) -> str:
        return self._summary()

    def _summary(self, early: bool = False) -> str:
        """The panel's numbers in brief. This is what nbval compares."""
        lines = [self.title or self.ylabel or "panel", *self._notes]
        for mark in self._marks:
            if mark.shape == "heatmap":
                lines.append(f"from {brief(mark.data.min())} to {brief(mark.data.max())}")
            elif mark.shape == "image":
                lines.append(f"mean {mark.data.mean():.3f}, deviation {mark.data.std():.3f}")
            elif mark.shape == "bar":
                lines.append(f"{mark.label} {mark.x[1] - mark.x[0] + 1e-9:.2f}")
            elif mark.shape == "line" and mark.label and mark.x.size:
                picks = sorted({int(mark.x.size**0.5) - 1, mark.x.size - 1})
                if early:
                    picks = picks[:1]
                points = (f"({brief(mark.x[i])}, {brief(mark.y[i])})" for i in picks)
                lines.append(f"{mark.label}: " + " … ".join(points))
        return "\n  ".join(lines)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return hooks.png(self)
