"""A panel: one pair of axes, described as plain data. Drawing comes later."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.panels import style
from fomlab.panels.mark import Mark, given_clock, inherited_clock
from fomlab.problems.pictures import as_image
from fomlab.support.text import legible

Limits = tuple[float, float]


@dataclass(repr=False, eq=False)
class Panel:
    """One pair of axes. Its methods add marks and return the panel, so they chain.

    End a cell with a panel to see it, pass several to `show`, or return them from a function
    under `explore`. As text, a panel gives an early point and the last of each labeled curve.

    Parameters
    ----------
    title : str, optional
        The words above the axes.
    xlabel, ylabel : str, optional
        The names of the axes.
    log : {"", "x", "y", "xy"}, optional
        Which axes are logarithmic. By default, neither is.
    xlim, ylim : pair of float, optional
        Fixed limits. Without them, the limits follow the data.
    equal : bool, optional
        Whether to give both axes the same scale, so that a circle looks round.
    bare : bool, optional
        Whether to hide the axes.

    Examples
    --------
    >>> k = np.arange(1, 101)
    >>> fl.Panel("Two rates", "k", log="xy").line(k, 1 / k, "1/k").line(k, 1 / k**2, "1/k^2")
    Two rates
      1/k: (10, 0.1) … (100, 0.01)
      1/k^2: (10, 0.01) … (100, 0.0001)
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
    marks: list[Mark] = field(default_factory=list, init=False)
    notes: list[str] = field(default_factory=list, init=False)
    xticks: tuple[str, ...] = field(default=(), init=False)  # words to stand at 0, 1, 2, …
    yticks: tuple[str, ...] = field(default=(), init=False)
    _looks: dict[str, style.Look] = field(default_factory=dict, init=False)
    _flow_colors: dict[str, str] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        inputs.one_of("log", self.log, ["", "x", "y", "xy"])
        _check_limits("xlim", self.xlim, is_log="x" in self.log)
        _check_limits("ylim", self.ylim, is_log="y" in self.log)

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
        """Add a curve.

        Parameters
        ----------
        x, y : array_like
            The coordinates of its points. If `time` is given and either of them has a row for
            each time, Play moves the whole curve.
        label : str, optional
            Its name in the legend.
        kind : str, optional
            One of "line", "steps" (a marker at every point), "dots", "bound" (dashed), "flow"
            (thick and pale), "guide" (dotted), "wall" (thin and black) and "goal" (a cross).
            The first flow is gray, and one with another label gets another tint.
        like : str, optional
            Whose color to take: a method's name, an earlier label, or a code such as
            "#0072B2". By default, the label decides. The last four kinds keep their own color.
        time : array_like, optional
            When Play reaches each point. With one entry too few, the first point is at time 0.
            A column of a trace knows its times, unless it is drawn as a "bound". A copy of
            one, or an array computed from one, needs `time=trace.time`.

        Returns
        -------
        Panel
            This panel.
        """
        options = style.KINDS[inputs.one_of("kind", kind, style.KINDS)]
        if kind == "flow":
            options = options | {"color": self._flow_color(like or label, bool(label))}
        elif "color" not in options:
            look = self._look(like or label)
            options = {"color": look.color, "marker": look.marker} | options
        if time is not None and 2 in (np.ndim(x), np.ndim(y)):
            xs, ys = np.broadcast_arrays(inputs.floats("x", x), inputs.floats("y", y))
            self._add("line", xs[-1], ys[-1], options=options, label=label)
            return self.amend_last(film=(xs, ys), clock=given_clock(time, len(xs)))
        self._add("line", x, y, options=options, label=label)
        if kind == "bound":  # it is known in advance, so Play shows all of it from the start
            return self.time_last(time)
        return self.time_last(time, columns=[x, y])

    def bubbles(
        self,
        x: ArrayLike,
        y: ArrayLike,
        areas: ArrayLike,
        *,
        like: str = "",
        time: ArrayLike | None = None,
    ) -> Self:
        """Add a disc at each point.

        Parameters
        ----------
        x, y : array_like
            The centers.
        areas : array_like
            The size of each disc, in square points, as for matplotlib's `scatter`.
        like : str, optional
            Whose color to take, as for `line`.
        time : array_like, optional
            When Play reaches each disc, as for `line`.

        Returns
        -------
        Panel
            This panel.
        """
        options = {"color": self._look(like).color} | style.BUBBLES
        self._add("bubbles", x, y, data=inputs.floats("areas", areas), options=options)
        return self.time_last(time, columns=[x, y])

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, *, like: str = "") -> Self:
        """Shade between two curves.

        Parameters
        ----------
        x : array_like
            The horizontal coordinates of both curves.
        low, high : array_like
            The lower curve and the upper one.
        like : str, optional
            Whose color to take, as for `line`.

        Returns
        -------
        Panel
            This panel.
        """
        options = {"color": self._look(like).color} | style.BAND
        self._add("band", x, high, data=inputs.floats("low", low), options=options)
        return self.time_last(None, columns=[x, low, high])

    def bar(self, left: float, right: float, y: float, label: str = "") -> Self:
        """Add a horizontal bar, 0.8 high.

        Parameters
        ----------
        left, right : float
            Its ends.
        y : float
            The height of its middle.
        label : str, optional
            Its name in the legend. Bars with one label have one color.

        Returns
        -------
        Panel
            This panel.
        """
        options = {"color": self._look(label).color} | style.BAR
        return self._add("bar", [left, right], [y, y], options=options, label=label)

    def image(self, pixels: ArrayLike, *, time: ArrayLike | None = None) -> Self:
        """Fill the panel with an image, and hide the axes.

        Parameters
        ----------
        pixels : array_like
            A gray image of shape (height, width), or an RGB image of shape (height, width, 3).
            It holds integers, or floats, which are clipped to [0, 1].
        time : array_like, optional
            With it, `pixels` holds one image for each time, and Play shows them in turn.

        Returns
        -------
        Panel
            This panel.
        """
        if time is not None:
            film = [_checked_image(each) for each in np.asarray(pixels)]
            self.image(film[-1])
            return self.amend_last(film=film, clock=given_clock(time, len(film)))
        image = _checked_image(pixels)
        height, width = image.shape[:2]
        self.xlim = (-0.5, width - 0.5)
        self.ylim = (height - 0.5, -0.5)  # the first row is at the top
        self.equal = True
        self.bare = True
        return self._add("image", 0, 0, data=image, options={})

    def guide(self, *, x: float | None = None, y: float | None = None, label: str = "") -> Self:
        """Add a dotted line across the whole panel.

        Parameters
        ----------
        x, y : float, optional
            Give x for a vertical line, or y for a horizontal one.
        label : str, optional
            Its name in the legend.

        Returns
        -------
        Panel
            This panel.
        """
        if (x is None) == (y is None):
            raise TypeError("guide needs either x= or y=.")
        x = np.nan if x is None else x
        y = np.nan if y is None else y
        return self._add("guide", x, y, options=style.KINDS["guide"], label=label)

    def contours(
        self,
        x: ArrayLike,
        y: ArrayLike,
        values: ArrayLike,
        levels: ArrayLike,
        *,
        like: str | None = None,
    ) -> Self:
        """Add the level curves of a function that is known on a grid.

        Parameters
        ----------
        x, y : array_like
            The grid: two vectors, or two matrices such as `np.meshgrid` makes.
        values : array_like
            The function on the grid, with a row for each y and a column for each x.
        levels : array_like
            The values at which to draw a curve.
        like : str, optional
            Whose color to take, as for `line`. By default, the curves are faint.

        Returns
        -------
        Panel
            This panel.
        """
        color = style.FAINT if like is None else self._look(like).color
        options = {"levels": np.unique(inputs.floats("levels", levels)), "colors": color}
        if np.ndim(x) == np.ndim(y) == 1:
            x, y = np.meshgrid(x, y)
        return self._add(
            "contours", x, y, data=inputs.floats("values", values), options=options
        )

    def heatmap(
        self, values: ArrayLike, columns: list[str], rows: list[str], *, limits: Limits
    ) -> Self:
        """Add a table whose cells are shaded by their values, on a log scale.

        Parameters
        ----------
        values : array_like
            The table. Its first row is drawn lowest.
        columns, rows : list of str
            The names of its columns and of its rows.
        limits : pair of float
            The positive values that get the lightest shade and the darkest.

        Returns
        -------
        Panel
            This panel.
        """
        table = inputs.floats("values", values)
        if table.shape != (len(rows), len(columns)):
            raise ValueError(
                f"values should have shape {len(rows), len(columns)}, not {table.shape}."
            )
        self.xlim = (-0.5, len(columns) - 0.5)
        self.ylim = (-0.5, len(rows) - 0.5)
        self.xticks = tuple(columns)
        self.yticks = tuple(rows)
        return self._add("heatmap", 0, 0, data=table, options={"limits": limits})

    def text(self, x: float, y: float, words: str, *, align: str = "center") -> Self:
        """Write some words at a point.

        Parameters
        ----------
        x, y : float
            The point. The limits of the axes do not grow to include it.
        words : str
            Plain text. A dollar sign does not start a formula.
        align : {"center", "left", "right"}, optional
            Which part of the words lies at the point.

        Returns
        -------
        Panel
            This panel.
        """
        return self._add("text", x, y, data=words, options={"ha": align, "va": "center"})

    def note(self, words: str) -> Self:
        """Add a remark in a corner of the panel.

        Parameters
        ----------
        words : str
            The remark, such as "diverged at step 37".

        Returns
        -------
        Panel
            This panel.
        """
        self.notes.append(words)
        return self

    def savefig(self, path: str | os.PathLike[str]) -> None:
        """Save the panel as a picture.

        Parameters
        ----------
        path : str or Path
            The file to write. Its ending gives the format: .png, .pdf or .svg.
        """
        from fomlab.display.canvas import save  # here, since that layer is built on this one

        save([self], path)

    def time_last(self, time: ArrayLike | None, columns: Sequence[Any] = ()) -> Self:
        """Give the latest mark these times, or else those of a run that `columns` come from.

        :meta private:
        """
        mark = self.marks[-1]
        if time is None:
            return self.amend_last(clock=inherited_clock(mark, columns))
        return self.amend_last(clock=given_clock(time, mark.x.size))

    def amend_last(self, **fields: Any) -> Self:
        """Change some fields of the latest mark.

        :meta private:
        """
        self.marks[-1] = self.marks[-1]._replace(**fields)
        return self

    def summary(self, early_only: bool = False) -> str:
        """The panel's numbers in brief. Testing a saved notebook compares them.

        :meta private:
        """
        heading = self.title or self.ylabel or "panel"
        numbers = [mark.summary(early_only) for mark in self.marks]
        return "\n  ".join([heading, *self.notes, *filter(None, numbers)])

    def _add(
        self,
        shape: str,
        x: ArrayLike,
        y: ArrayLike,
        *,
        options: dict[str, Any],
        data: Any = None,
        label: str = "",
    ) -> Self:
        xs = np.atleast_1d(inputs.floats("x", x))
        ys = np.atleast_1d(inputs.floats("y", y))
        if xs.shape != ys.shape:
            raise ValueError(f"x and y should have one shape, not {xs.shape} and {ys.shape}.")
        self.marks.append(Mark(shape, xs, ys, data, options, label))
        return self

    def _look(self, name: str) -> style.Look:
        """The color and marker for this name, which stay the same throughout the panel."""
        if name not in self._looks:
            self._looks[name] = style.new_look(name, self._looks.values())
        return self._looks[name]

    def _flow_color(self, name: str, is_in_legend: bool) -> str:
        """The tint of the flow of this name. One that the legend does not name is gray."""
        if is_in_legend and name not in self._flow_colors:
            turn = len(self._flow_colors) % len(style.FLOW_COLORS)
            self._flow_colors[name] = style.FLOW_COLORS[turn]
        return self._flow_colors.get(name, style.GRAY)

    @legible
    def __repr__(self) -> str:
        return self.summary()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        from fomlab.display.canvas import png  # here, since that layer is built on this one

        return png([self])


def _check_limits(name: str, limits: Limits | None, is_log: bool) -> None:
    if limits is None:
        return
    low, high = inputs.vector(name, limits, 2)
    if low == high or (is_log and min(low, high) <= 0):
        raise ValueError(f"{name} should be two different numbers, positive on a log axis.")


def _checked_image(pixels: ArrayLike) -> Array:
    """A gray or RGB image, as floats in [0, 1]."""
    floats = inputs.floats("pixels", pixels)
    holds_integers = np.asarray(pixels).dtype.kind in "iu"  # which as_image scales
    image = as_image("pixels", pixels if holds_integers else floats.clip(0, 1))
    if image.ndim != 2 and image.shape[2:] != (3,):
        raise ValueError(f"pixels should be a gray or RGB image, but has shape {image.shape}.")
    return image
