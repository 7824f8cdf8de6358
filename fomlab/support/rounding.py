"""How much of a function's value is rounding error. It is measured, and not assumed."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = Callable[[Array], float]

# Where a segment is sampled. On an even grid, rounding errors can line up and look smooth.
SHARES = np.r_[0, np.sort(np.random.default_rng(0).random(22)), 1]
FEWEST_LEVELS = 8  # with fewer distinct values, a segment is too short to show their noise
SAFETY = 8  # the error at one point may be several times the largest among the samples
FLOAT32_ERROR = 1e-6  # the share by which a few roundings to float32 may move a number


def defined(function: Function) -> Function:
    """A user's function, with NaN in place of whatever it raises outside its domain."""

    def value(x: Array) -> float:
        try:
            return function(x)
        except Exception:  # such as math.log's ValueError, or an assertion of their own
            return np.nan

    return value


def defined_vector(function: Callable[..., Array]) -> Callable[..., Array]:
    """The same for a function that returns a vector as long as its first argument."""

    def answer(x: Array, *others: float) -> Array:
        try:
            return function(x, *others)
        except Exception:
            return np.full(x.size, np.nan)

    return answer


class Profile:
    """A function's values along the segment from x to x + way."""

    def __init__(self, function: Function, x: Array, way: Array) -> None:
        values = np.array([function(x + share * way) for share in SHARES])
        self.rises = values - values[0]

    @property
    def resolved(self) -> bool:
        """Whether the values are finite, and change by more than their last digits."""
        return bool(np.isfinite(self.rises).all()) and len(set(self.rises)) >= FEWEST_LEVELS

    @property
    def slope(self) -> float:
        """How much the line that fits best rises over the segment."""
        return float(Polynomial.fit(SHARES, self.rises, 1).deriv()(0))

    @property
    def noise(self) -> float:
        """How far off one value may be, judging by their distance from a smooth curve."""
        curve = Polynomial.fit(SHARES, self.rises, 4)
        return SAFETY * float(np.abs(curve(SHARES) - self.rises).max())


def error_near(function: Function, x: Array) -> float:
    """How far off the function's value at x may be, through its rounding or that of x."""
    function = defined(function)
    inward = -x * np.linspace(0.5, 1, x.size)  # no entry changes sign, as log(x) may need
    with np.errstate(all="ignore"):
        shift = abs(function(x + FLOAT32_ERROR * inward) - function(x))
        for length in 1e-5, 1e-3, 1e-1:  # the shortest that resolves, to steer clear of kinks
            profile = Profile(function, x, length * inward)
            if profile.resolved:
                return shift + profile.noise
        spread = np.ptp(profile.rises)
    return float(spread) if np.isfinite(spread) else 0.0
