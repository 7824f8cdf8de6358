"""A panel's frame: the axes, ticks and legend that stay still while its marks move."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from fomlab.display.axis import Axis
from fomlab.display.limits import limits_around
from fomlab.panels import style
from fomlab.panels.panel import Limits, Panel

PLAIN: dict[str, Any] = {"parse_math": False, "color": style.INK}  # a $ in a label stays a $

# The width of an entry in a legend, in inches.
SAMPLE_WIDTH = 0.48  # its piece of line, with the space around it
LETTER_WIDTH = 0.066


def panels_per_row(count: int) -> int:
    """Up to three, except that four panels make a square."""
    return 2 if count == 4 else min(count, 3)


class Frame(NamedTuple):
    """What matplotlib and the browser both draw around the marks.

    legend: matplotlib's options for each label.
    """

    x: Axis
    y: Axis
    equal: bool
    bare: bool
    legend: dict[str, dict[str, Any]]

    @classmethod
    def around(cls, panel: Panel, home: "Frame | None" = None) -> "Frame":
        """The panel's frame. Limits that follow the data also cover those of `home`.

        A live figure passes the frame with which it opened, so that its axes hold still.
        """
        x_home = y_home = None
        if home and home._has_the_axes_of(panel):
            x_home, y_home = home.limits
        xlim = panel.xlim or limits_around(panel, "x", x_home)
        ylim = panel.ylim or limits_around(panel, "y", y_home)
        bounds_last = sorted(panel.marks, key=lambda mark: mark.label == "bound")
        return cls(
            x=Axis(panel.xlabel, "x" in panel.log, xlim, panel.xticks),
            y=Axis(panel.ylabel, "y" in panel.log, ylim, panel.yticks),
            equal=panel.equal,
            bare=panel.bare,
            legend={mark.label: mark.options for mark in bounds_last if mark.label},
        )

    def _has_the_axes_of(self, panel: Panel) -> bool:
        same_x = self.x.label == panel.xlabel and self.x.is_log == ("x" in panel.log)
        same_y = self.y.label == panel.ylabel and self.y.is_log == ("y" in panel.log)
        return same_x and same_y

    @property
    def limits(self) -> tuple[Limits, Limits]:
        return self.x.limits, self.y.limits

    @property
    def has_grid(self) -> bool:
        return not (self.equal or self.x.tick_names or self.y.tick_names)

    def legend_columns(self, inches: float) -> int:
        """How many entries of the legend fit side by side in this width."""
        longest = max(map(len, self.legend), default=0)
        fitting = int(inches / (SAMPLE_WIDTH + LETTER_WIDTH * longest))
        return max(1, min(len(self.legend), fitting))

    def apply(self, ax: Axes) -> None:
        """Give matplotlib's axes these scales, limits, labels and ticks."""
        ax.set_title("", y=1)  # a fixed place spares a search for one
        ax.set_xscale("log" if self.x.is_log else "linear")
        ax.set_yscale("log" if self.y.is_log else "linear")
        ax.set(xlim=self.x.limits, ylim=self.y.limits)
        ax.set_aspect("equal" if self.equal else "auto")
        _apply_axis(self.x, ax.xaxis)
        _apply_axis(self.y, ax.yaxis)
        ax.tick_params(labelsize=9, length=3)
        ax.spines[["top", "right"]].set_visible(False)
        if self.has_grid:
            ax.grid(color="#ECEEF0")
        ax.set_axisbelow(True)
        if self.bare:
            ax.set_axis_off()

    def add_legend(self, ax: Axes, inches: float, top: tuple[float, float]) -> Legend:
        """Hang the legend from a point of the figure, where it cannot cover the data."""
        legend = ax.legend(
            [Line2D([], [], **options) for options in self.legend.values()],
            list(self.legend),
            loc="upper center",
            bbox_to_anchor=top,
            bbox_transform=ax.figure.transFigure,
            ncols=self.legend_columns(inches),
            frameon=False,
            fontsize=9,
            borderaxespad=0,
            columnspacing=1.1,
            handletextpad=0.6,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        return legend


def frames_around(panels: Sequence[Panel], home: Sequence[Frame]) -> list[Frame]:
    """The panels' frames, which keep the limits of `home` for as long as the data fits."""
    if len(home) == len(panels):
        return list(map(Frame.around, panels, home))
    return list(map(Frame.around, panels))


def _apply_axis(axis: Axis, drawn: Any) -> None:
    """Label one of matplotlib's two axes. A linear one keeps matplotlib's own numbers."""
    drawn.set_label_text(axis.label, size=10, **PLAIN)
    drawn.set_minor_locator(NullLocator())
    drawn.set_major_locator(axis.locator())
    if axis.tick_names:
        drawn.set_ticks(range(len(axis.tick_names)), axis.tick_names, parse_math=False)
    elif axis.is_log:
        drawn.set_major_formatter(FuncFormatter(lambda value, _: axis.tick_label(value)))
