"""Draw panels with matplotlib: as a still picture, into a file, or on a user's own axes."""

import io
import math
import os
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fomlab.display.axis import Axis
from fomlab.display.frame import Frame, frames_around, panels_per_row
from fomlab.display.marks import draw
from fomlab.panels.panel import Limits, Panel
from fomlab.support.paths import user_path

CSS_DPI = 100
DPI = 125  # drawn a little larger than shown, for sharp text
SAVED_DPI = 200  # enough for print
FORMATS = "png", "pdf", "svg"

# Widths, in inches.
LONE_PANEL = 6.8
ROW_OF_PANELS = 8.8
LEFT = 0.8  # room for the vertical axis's ticks and label
RIGHT = 0.2

# The heights of a panel's parts from the top down, in inches.
TITLE = 0.35
PLOT = 2.85
AXIS = 0.5
LEGEND_ROW = 0.21
BOTTOM = 0.05


def figure_of(panels: Sequence[Panel], home: Sequence[Frame] = ()) -> Figure:
    """The panels, placed by arithmetic: a layout engine takes longer than the drawing."""
    frames = frames_around(panels, home)
    columns = panels_per_row(len(panels))
    rows = math.ceil(len(panels) / columns)
    width = LONE_PANEL if columns == 1 else ROW_OF_PANELS / columns
    legend_rows = [math.ceil(len(each.legend) / each.legend_columns(width)) for each in frames]
    height = TITLE + PLOT + AXIS + LEGEND_ROW * max(2, *legend_rows) + BOTTOM
    figure = Figure((width * columns, height * rows), dpi=DPI, facecolor="white")
    for i, (panel, frame) in enumerate(zip(panels, frames, strict=True)):
        row, column = divmod(i, columns)
        top = figure.get_figheight() - height * row
        _add_panel(figure, panel, frame, left=width * column, top=top, width=width)
    return figure


def _add_panel(
    figure: Figure, panel: Panel, frame: Frame, left: float, top: float, width: float
) -> None:
    """Draw one panel and its legend. Lengths are in inches, from the figure's lower left."""

    def as_shares(x: float, y: float) -> tuple[float, float]:
        return x / figure.get_figwidth(), y / figure.get_figheight()

    if frame.bare:  # the plot takes the room of the axes
        margin = RIGHT
        extra_height = AXIS - 0.1
        legend_shift = 0.0
    else:
        margin = LEFT
        extra_height = 0.0
        legend_shift = 0.1  # toward the middle of the plot, which lies right of center
    bottom = top - TITLE - PLOT
    corner = as_shares(left + margin, bottom - extra_height)
    size = as_shares(width - margin - RIGHT, PLOT + extra_height)
    ax = figure.add_axes((*corner, *size))
    frame.apply(ax)
    draw(ax, panel, frame)
    if frame.legend:
        frame.add_legend(ax, width, as_shares(left + width / 2 + legend_shift, bottom - AXIS))


def png(panels: Sequence[Panel]) -> tuple[bytes, dict[str, int]]:
    """A PNG of these panels, and the width at which to show it, in CSS pixels."""
    figure = figure_of(panels)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
    file = io.BytesIO()
    picture.save(file, "PNG", compress_level=1)  # the fastest
    return file.getvalue(), {"width": round(figure.get_figwidth() * CSS_DPI)}


def save(
    panels: Sequence[Panel], path: str | os.PathLike[str], home: Sequence[Frame] = ()
) -> None:
    """Write a picture of these panels, in the format that the file's ending names."""
    file = user_path(path)
    ending = file.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise ValueError(f"path should end in .png, .pdf or .svg, but is {os.fspath(path)!r}.")
    content = io.BytesIO()  # so that a drawing that fails leaves an earlier file as it was
    figure_of(panels, home).savefig(content, format=ending, dpi=SAVED_DPI)
    file.write_bytes(content.getvalue())


def plot(panel: Panel, ax: Axes | None = None) -> Axes:
    """Draw a panel on ordinary matplotlib axes, beside whatever they already hold."""
    if ax is None:
        from matplotlib import pyplot  # here, since nothing else needs its global state

        _, ax = pyplot.subplots(layout="constrained")
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax should be matplotlib axes, not {ax!r}.")
    frame = Frame.around(panel)
    if ax.has_data():  # keep that in view
        in_use = frame._replace(
            x=_showing(frame.x, ax.get_xlim(), ax.dataLim.minposx),
            y=_showing(frame.y, ax.get_ylim(), ax.dataLim.minposy),
        )
        frame = Frame.around(panel, home=in_use)
    frame.apply(ax)
    draw(ax, panel, frame)
    ax.legend(fontsize=9)
    return ax


def _showing(axis: Axis, in_view: Limits, least_positive: float) -> Axis:
    """`axis` with the limits now in view, less the part that a log axis cannot show.

    `least_positive` is the least value above 0 that has been drawn, or inf if there is none.
    """
    low, high = sorted(in_view)
    if axis.is_log and low <= 0:
        low = least_positive
    if low > high:
        return axis
    return axis._replace(limits=(low, high))
