"""One axis of a panel: where a value lies along it, and where its ticks go."""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import Locator, LogLocator, MaxNLocator

from fomlab.inputs import Array
from fomlab.panels.panel import Limits

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
TICK_DIGITS = 10
ROUND_STEPS = [1, 2, 5, 10]
LONG_LABEL = 5  # characters. Six ticks with longer labels may run into each other
SHORT_LOG_AXIS = 60  # below this ratio of its ends, powers of ten alone give too few ticks
ROUNDING = 1e-6  # a tick that lies this share of the axis beyond an end is at that end

# How far off the page a value may lie, as renderers fail on huge coordinates. A linear axis
# counts in its own lengths, and a log axis in ratios to its ends.
FAR = 1e3
FAR_ABOVE_LOG = 1e30  # a run that blows up should still leave the page steeply


class Axis(NamedTuple):
    """An axis, as both matplotlib and the browser draw it.

    limits: the values at its left or lower end, and at the other. They may decrease.
    tick_names: words to stand at 0, 1, 2, … in place of numbers.
    """

    label: str
    is_log: bool
    limits: Limits
    tick_names: tuple[str, ...]

    def clip(self, values: Array) -> Array:
        """`values`, with those absurdly far off the page brought nearer."""
        low, high = sorted(self.limits)
        if self.is_log:
            return np.clip(values, low / FAR, high * FAR_ABOVE_LOG)
        margin = FAR * (high - low)
        return np.clip(values, low - margin, high + margin)

    def place(self, values: Array) -> Array:
        """Where the values lie, from 0 at the first limit to 1 at the second."""
        values = self.clip(values)
        limits = np.asarray(self.limits)
        if self.is_log:
            values = np.log(values)
            limits = np.log(limits)
        first, second = limits
        return (values - first) / (second - first)

    def ticks(self) -> list[tuple[float, str]]:
        """The place and the label of each tick."""
        if self.tick_names:
            values = np.arange(len(self.tick_names), dtype=float)
            labels = [str(name) for name in self.tick_names]
        else:
            values = np.asarray(self.locator().tick_values(*sorted(self.limits)))
            labels = [self.tick_label(value) for value in values]
        ticks = zip(self.place(values).tolist(), labels, strict=True)
        return [(place, label) for place, label in ticks if -ROUNDING < place < 1 + ROUNDING]

    def locator(self) -> Locator:
        """What picks the values that get a tick."""
        if not self.is_log:
            many = MaxNLocator(6, steps=ROUND_STEPS)
            labels = map(self.tick_label, many.tick_values(*sorted(self.limits)))
            if max(map(len, labels)) > LONG_LABEL:
                return MaxNLocator(3, steps=ROUND_STEPS)
            return many
        low, high = sorted(self.limits)
        digits = (1, 2, 5) if high < SHORT_LOG_AXIS * low else (1,)
        return LogLocator(subs=digits, numticks=8)

    def tick_label(self, value: float) -> str:
        """Plain text, since matplotlib's formulas would triple the drawing time."""
        low, high = sorted(self.limits)
        decimals_are_short = low >= 1e-3 and high < 1e5
        if self.is_log and not decimals_are_short:
            return _as_power(value)
        return f"{value:z.{TICK_DIGITS}g}".replace("-", "−")


def _as_power(value: float) -> str:
    """A label such as 10⁻⁵, or on a short axis 7.5·10⁻⁵."""
    digits, power = f"{value:.{TICK_DIGITS - 1}e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    label = "10" + str(int(power)).translate(SUPERSCRIPTS)
    return label if digits == "1" else f"{digits}·{label}"
