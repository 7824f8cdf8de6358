"""A panel's frame: the axes, ticks and legend that stay still while its marks move."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator

from fomlab.inputs import Array
from fomlab.panels import style
from fomlab.panels.panel import Limits, Panel

PLAIN: dict[str, Any] = {"parse_math": False, "color": style.INK}  # a $ in a label stays a $
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
TICK_DIGITS = 10
FLAT = 1e-8  # over a shorter range, relative to its place, ticks would share all those digits
LOG_SPAN = 1e18  # what lies further below a log axis's top is rounding error
ORDINARY = 1e100  # beyond this, or its inverse, a run has blown up or hit zero: leave that out
DRAWABLE = 1e250  # if there is nothing else, go this far. Then matplotlib's ticks overflow


def across(panels: int) -> int:
    """How many panels stand in a row."""
    return 2 if panels == 4 else min(panels, 3)


class Frame(NamedTuple):
    """What matplotlib and the browser both draw around the marks. Axis 0 is x, and 1 is y."""

    labels: tuple[str, str]
    log: str
    limits: tuple[Limits, Limits]
    equal: bool
    bare: bool
    ticks: tuple[tuple[str, ...], tuple[str, ...]]
    legend: dict[str, dict[str, Any]]

    @classmethod
    def around(cls, panel: Panel, home: "Frame | None" = None) -> "Frame":
        """The panel's frame. Limits that follow the data also cover those of `home`."""
        labels = panel.xlabel, panel.ylabel
        if home and (home.labels, home.log) != (labels, panel.log):
            home = None
        x, y = (
            fixed or _limits(panel, axis, home.limits[i] if home else None)
            for i, (axis, fixed) in enumerate([("x", panel.xlim), ("y", panel.ylim)])
        )
        marks = sorted(panel._marks, key=lambda mark: mark.label == "bound")
        legend = {mark.label: mark.options for mark in marks if mark.label}
        return cls(labels, panel.log, (x, y), panel.equal, panel.bare, panel._ticks, legend)

    @property
    def has_grid(self) -> bool:
        return not self.equal and not any(self.ticks)

    def near(self, axis: int, values: Array) -> Array:
        """`values`, with those absurdly far off the page brought nearer."""
        low, high = sorted(self.limits[axis])
        if "xy"[axis] in self.log:
            return np.clip(values, low / 1e3, high * 1e30)
        return np.clip(values, low - 1e3 * (high - low), high + 1e3 * (high - low))

    def place(self, axis: int, values: Array) -> Array:
        """Where the values lie, from 0 at the axis's first limit to 1 at its second."""
        scale: Any = np.log if "xy"[axis] in self.log else np.asarray
        first, second = scale(self.limits[axis])
        return (scale(self.near(axis, values)) - first) / (second - first)

    def tick_marks(self, axis: int) -> list[tuple[float, str]]:
        """The place and the label of each tick."""
        if labels := list(map(str, self.ticks[axis])):
            values = np.arange(len(labels), dtype=float)
        else:
            locator, words = self._ticker(axis)
            values = np.asarray(locator.tick_values(*sorted(self.limits[axis])))
            labels = [(words or _linear)(value, None) for value in values]
        places = zip(self.place(axis, values).tolist(), labels, strict=True)
        return [(place, label) for place, label in places if abs(place - 0.5) < 0.500001]

    def _ticker(self, axis: int) -> tuple[Locator, Callable[[float, object], str] | None]:
        """Log axes get plain text, since mathtext would triple the drawing time."""
        low, high = sorted(self.limits[axis])
        if "xy"[axis] not in self.log:
            return MaxNLocator(6, steps=[1, 2, 5, 10]), None
        locator = LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=8)
        return locator, _linear if low >= 1e-3 and high < 1e5 else _power

    def columns(self, inches: float) -> int:
        """How many legend entries fit side by side in this width."""
        longest = max(map(len, self.legend), default=0)
        return max(1, min(len(self.legend), int(inches / (0.48 + 0.066 * longest))))

    def apply(self, ax: Axes) -> None:
        ax.set_title("", y=1)  # a fixed place spares a search for one
        ax.set_xscale("log" if "x" in self.log else "linear")
        ax.set_yscale("log" if "y" in self.log else "linear")
        ax.set(
            xlim=self.limits[0], ylim=self.limits[1], aspect="equal" if self.equal else "auto"
        )
        for i, axis in enumerate([ax.xaxis, ax.yaxis]):
            axis.set_label_text(self.labels[i], size=10, **PLAIN)
            axis.set_minor_locator(NullLocator())
            locator, words = self._ticker(i)
            axis.set_major_locator(locator)
            if ticks := self.ticks[i]:
                axis.set_ticks(range(len(ticks)), ticks, parse_math=False)
            elif words:
                axis.set_major_formatter(FuncFormatter(words))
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
            loc="upper center", bbox_to_anchor=top, bbox_transform=ax.figure.transFigure,
            ncols=self.columns(inches), frameon=False, fontsize=9,
            borderaxespad=0, columnspacing=1.1, handletextpad=0.6,
        )  # fmt: skip
        for text in legend.get_texts():
            text.set_parse_math(False)
        return legend


def _linear(value: float, _: object) -> str:
    return f"{value:z.{TICK_DIGITS}g}".replace("-", "−")


def _power(value: float, _: object) -> str:
    """A label such as 10⁻⁵, or on a short axis 7.5·10⁻⁵."""
    digits, power = f"{value:.{TICK_DIGITS - 1}e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    label = "10" + str(int(power)).translate(SUPERSCRIPTS)
    return label if digits == "1" else f"{digits}·{label}"


def _values(panel: Panel, axis: str) -> Array:
    """The coordinates along this axis that its limits should cover."""
    arrays: list[Any] = [[]]
    for mark in panel._marks:
        if mark.shape != "text":
            arrays.append(getattr(mark, axis))
        if mark.shape == "line" and mark.film:
            arrays.append(mark.film["xy".index(axis)])
        if mark.shape == "band" and axis == "y":
            arrays.append(mark.data)
    values = np.concatenate([np.ravel(array) for array in arrays])
    for largest in ORDINARY, DRAWABLE:
        wanted = np.abs(values) < largest
        if axis in panel.log:
            wanted &= values > 1 / largest
        if wanted.any():
            break
    return values[wanted]


def _limits(panel: Panel, axis: str, home: Limits | None) -> Limits:
    """Round limits around the data. They are those of `home` for as long as the data fits."""
    values = _values(panel, axis)
    if not values.size:
        return home or (0.1, 1.0)
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    is_flat = high - low <= max(FLAT * size, 1 / DRAWABLE)
    if axis in panel.log:
        if axis == "y":
            low = 10.0 ** math.floor(math.log10(max(low, high / LOG_SPAN)))
            high = 10.0 ** math.ceil(math.log10(high))
            is_flat = low == high
        if is_flat:
            low, high = low / 2, high * 2
    elif is_flat:
        margin = max(1, FLAT * size)
        low, high = low - margin, high + margin
    elif axis == "y":
        margin = (high - low) / 50  # so that no curve runs along the edge
        ticks = MaxNLocator(8).tick_values(low - margin, high + margin)
        low, high = min(float(ticks[0]), low), max(float(ticks[-1]), high)
    return (min(low, home[0]), max(high, home[1])) if home else (low, high)
