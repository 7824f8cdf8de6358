"""The round values at which a slider or a dragged point stops."""

import math
from typing import Any

import numpy as np

from fomlab import inputs
from fomlab.geometry.domain import Domain

DIGITS = 12  # that a stop keeps. A float has about 16, and sums and multiples spoil the last
ROUND_DIGITS = 1, 1.5, 2, 3, 5, 7  # about evenly spaced on a log scale
MOST_SLIDER_STOPS = 10_000

# Along each axis, for a point. The browser is sent the place of every stop.
MOST_GRID_STEPS = 100
USUAL_GRID_STEPS = 25
SLACK = 1e-9  # a stop that lies outside by this share of the domain's width is on its wall

GridPoint = tuple[float, ...]


def rounded(value: float) -> float:
    """The value without its rounding errors, such as 0.3 for 3 × 0.1."""
    return float(f"{value:.{DIGITS}g}")


def rounded_point(point: Any) -> GridPoint:
    """The point without its rounding errors. An entry that is nothing else becomes 0."""
    negligible = 10.0**-DIGITS * float(np.abs(point).max())
    return tuple(rounded(entry) if abs(entry) > negligible else 0.0 for entry in point)


def log_stops(low: float, high: float) -> list[float]:
    """Round numbers through every power of ten from `low` to `high`, and some beyond."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [rounded(digit * 10.0**power) for power in powers for digit in ROUND_DIGITS]


def even_stops(low: float, high: float, by: float | None) -> list[float]:
    """low, low + by, and so on to about `high`. By default, there are 10 to 100 steps."""
    if by is None:
        by = 10.0 ** math.floor(math.log10((high - low) / 10))
    inputs.number(
        "by",
        by,
        f"a positive number that makes at most {MOST_SLIDER_STOPS:,} stops",
        lambda value: value * MOST_SLIDER_STOPS >= high - low,
    )
    # Digits are counted from the first of `by`, so that −0.3 + 3 × 0.1 is exactly 0.
    decimals = DIGITS - 1 - math.floor(math.log10(by))
    steps = round((high - low) / by)
    return [rounded(round(low + i * by, decimals)) for i in range(steps + 1)]


def grid_stops(domain: Domain, by: float | None) -> list[GridPoint]:
    """The multiples of `by` in a set in the plane, or in a simplex with three corners."""
    # The least and the greatest value of the first two coordinates. They fix a simplex's third.
    ranges = [(domain.lowest(axis), -domain.lowest(-axis)) for axis in np.eye(domain.n)[:2]]
    width = max(high - low for low, high in ranges) or 1
    if by is None:
        by = _round_spacing(width)
    finest = width / MOST_GRID_STEPS
    inputs.number("by", by, f"a number from {finest:g} on", lambda value: value >= finest)

    # The grid covers a box around the domain, and its points outside are then dropped.
    xs, ys = (by * np.arange(low // by, high // by + 2) for low, high in ranges)
    if domain.n == 3:
        grid = [rounded_point([x, y, 1 - x - y]) for x in xs for y in ys]
    else:
        grid = [rounded_point([x, y]) for x in xs for y in ys]
    stops = [point for point in grid if _distance_outside(domain, point) < SLACK * width]
    if not domain.euclidean:  # under the entropy, a share that is 0 can never grow
        stops = [point for point in stops if min(point) > 0]
    if not stops:
        raise ValueError(f"by should be smaller: no multiple of {by:g} lies in the domain.")
    return stops


def _round_spacing(width: float) -> float:
    """The finest of 1, 2 or 5 times a power of ten that does not make too many steps."""
    power = 10.0 ** math.floor(math.log10(width / USUAL_GRID_STEPS))
    spacings = [digit * power for digit in (1, 2, 5, 10)]
    return next(spacing for spacing in spacings if width / spacing <= USUAL_GRID_STEPS)


def _distance_outside(domain: Domain, point: GridPoint) -> float:
    return float(np.abs(domain.project(np.array(point)) - point).max())
