"""The limits of an axis that follows its data."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from fomlab.inputs import Array
from fomlab.panels.panel import Limits, Panel

FLAT = 1e-8  # over a shorter range, relative to its place, ticks would share all their digits
LOG_SPAN = 1e18  # what lies further below a log axis's top is rounding error
ORDINARY = 1e100  # beyond this, or its inverse, a run has blown up or hit zero: leave that out
DRAWABLE = 1e250  # if there is nothing else, go this far. Then matplotlib's ticks overflow
EMPTY = (0.1, 1.0)  # for an axis without data. It suits a log axis too


def limits_around(panel: Panel, axis: str, home: Limits | None) -> Limits:
    """Limits for the axis "x" or "y" that cover the panel's data, and `home` if it is given."""
    is_log = axis in panel.log
    values = _worth_showing(_coordinates(panel, axis), is_log)
    if not values.size:
        return home or EMPTY
    low, high = float(values.min()), float(values.max())
    # The horizontal axis is most often a clock, which should end where the run does.
    round_outward = axis == "y"
    if is_log:
        low, high = _log_limits(low, high, round_outward)
    else:
        low, high = _linear_limits(low, high, round_outward)
    if home:
        return min(low, home[0]), max(high, home[1])
    return low, high


def _coordinates(panel: Panel, axis: str) -> Array:
    """The coordinates along this axis of all marks but texts."""
    arrays: list[Any] = [[]]
    for mark in panel.marks:
        if mark.shape != "text":
            arrays.append(getattr(mark, axis))
        if mark.shape == "line" and mark.film:
            xs, ys = mark.film
            arrays.append(xs if axis == "x" else ys)
        if mark.shape == "band" and axis == "y":
            arrays.append(mark.data)
    return np.concatenate([np.ravel(array) for array in arrays])


def _worth_showing(values: Array, is_log: bool) -> Array:
    """The values of ordinary size, or if there are none, those that can be drawn at all."""
    for largest in ORDINARY, DRAWABLE:
        wanted = np.abs(values) < largest
        if is_log:
            wanted &= values > 1 / largest
        if wanted.any():
            break
    return values[wanted]


def _log_limits(low: float, high: float, round_outward: bool) -> Limits:
    if round_outward:
        low = 10.0 ** math.floor(math.log10(max(low, high / LOG_SPAN)))
        high = 10.0 ** math.ceil(math.log10(high))
        is_flat = low == high
    else:
        is_flat = _is_flat(low, high)
    if is_flat:
        return low / 2, high * 2
    return low, high


def _linear_limits(low: float, high: float, round_outward: bool) -> Limits:
    if _is_flat(low, high):
        margin = max(1, FLAT * abs(low), FLAT * abs(high))
        return low - margin, high + margin
    if round_outward:
        margin = (high - low) / 50  # so that no curve runs along the edge
        ticks = MaxNLocator(8).tick_values(low - margin, high + margin)
        return min(float(ticks[0]), low), max(float(ticks[-1]), high)
    return low, high


def _is_flat(low: float, high: float) -> bool:
    size = max(abs(low), abs(high))
    return high - low <= max(FLAT * size, 1 / DRAWABLE)
