"""Draw a panel's marks with matplotlib. `primitives.py` describes them to a browser."""

import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, to_hex
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from fomlab.display.frame import LETTER_WIDTH, PLAIN, Frame
from fomlab.inputs import Array
from fomlab.panels import style
from fomlab.panels.mark import BAR_HEIGHT, Mark
from fomlab.panels.panel import Panel

NOTE = {"facecolor": "#FFF6DD", "edgecolor": style.ORANGE, "alpha": 0.92, "boxstyle": "round"}
MARKERS_PER_LINE = 7
DARK = 0.65  # the shade of a heatmap's cell from which white words read better than black


class Cell(NamedTuple):
    """One cell of a heatmap. `ink` is the color of its words."""

    column: int
    row: int
    color: str
    words: str
    ink: str


def draw(ax: Axes, panel: Panel, frame: Frame) -> None:
    """Add the panel's marks, title and notes to `ax`."""
    for mark in panel.marks:
        _draw(ax, mark, frame)
    text_options: dict[str, Any] = PLAIN | {"transform": ax.transAxes, "va": "bottom"}
    ax.text(0.5, 1.03, panel.title, ha="center", size=11, **text_options)
    if panel.notes:  # at the bottom left, where neither a falling gap nor a rising one goes
        inches = ax.bbox.width / ax.figure.dpi
        letters = max(int(0.9 * inches / LETTER_WIDTH), 1)  # with a margin on each side
        lines = "\n".join(panel.notes).splitlines()
        notes = "\n".join(textwrap.fill(line, letters) for line in lines)
        ax.text(0.03, 0.04, notes, size=9, bbox=NOTE, zorder=9, **text_options)


def marked_points(x_places: Array, lines_before: int) -> list[int]:
    """Which points of a line get a marker: a few, spread evenly across the page.

    Each line's markers are shifted from the last one's, so that lines that coincide all show.
    """
    if not x_places.size:
        return []
    strides = np.nan_to_num(np.abs(np.diff(x_places.clip(0, 1))))
    walked = np.cumsum(strides)
    length = walked[-1] if walked.size else 0.0
    shift = (0.3 + 0.37 * lines_before) % 1  # no small multiple of 0.37 is a whole number
    shares = (np.arange(MARKERS_PER_LINE) + shift) / MARKERS_PER_LINE
    return np.unique(np.searchsorted(walked, shares * length, "right")).tolist()


def cells(heatmap: Mark) -> Iterator[Cell]:
    """The cells of a heatmap. One that is not a number is as dark as one that is infinite."""
    low, high = heatmap.options["limits"]
    for (row, column), value in np.ndenumerate(heatmap.data):
        clipped = np.clip(np.nan_to_num(value, nan=high), low, high)
        shade = float(LogNorm(low, high)(clipped))
        yield Cell(
            column,
            row,
            color=to_hex(colormaps["YlOrBr"](shade)),
            words=_one_digit(value),
            ink="white" if shade >= DARK else "black",
        )


def _one_digit(value: float) -> str:
    """Such as 3e-5, which fits in a cell."""
    if not np.isfinite(value):
        return "∞"
    return f"{value:.0e}".replace("e-0", "e-").replace("e+0", "e")


def _draw(ax: Axes, mark: Mark, frame: Frame) -> None:
    x = frame.x.clip(mark.x)
    y = frame.y.clip(mark.y)
    options = mark.options
    match mark.shape:
        case "line":
            if "markevery" in options:
                marked = marked_points(frame.x.place(x), len(ax.lines))
                options = options | {"markevery": marked}
            ax.add_line(Line2D(x, y, label=mark.label, **options))
        case "bubbles":
            ax.scatter(x, y, mark.data, **options)
        case "bar":
            corner = (x[0], y[0] - BAR_HEIGHT / 2)
            box = Rectangle(corner, x[1] - x[0], BAR_HEIGHT, **options)
            ax.add_artist(box).set(linewidth=0)
        case "image":
            picture = AxesImage(ax, cmap="gray", norm=Normalize(0, 1), interpolation="nearest")
            picture.set_data(mark.data)
            ax.add_image(picture)
        case "band":
            ax.fill_between(x, frame.y.clip(mark.data), y, **options)
        case "guide":
            if np.isnan(x[0]):
                ax.axhline(y[0], **options)
            else:
                ax.axvline(x[0], **options)
        case "contours":
            ax.contour(x, y, mark.data, linewidths=0.9, linestyles="solid", zorder=1, **options)
        case "text":
            ax.text(x[0], y[0], mark.data, size=9, **options, **PLAIN)
        case "heatmap":
            for column, row, color, words, ink in cells(mark):
                ax.add_artist(Rectangle((column - 0.5, row - 0.5), 1, 1, color=color, lw=0))
                ax.text(column, row, words, size=8, ha="center", va="center", color=ink)
