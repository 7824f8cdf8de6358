"""Problems on which the checks try a learner's work."""

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.problems.saddle import Saddle


def uneven_bowl(L: float = 1.0) -> Objective:
    """A bowl whose curvature falls from L at its bottom toward L/10, and whose minimum is 3.

    Many a wrong method is right on a quadratic with L = 1 and f* = 0, but not here.
    """

    def value(x: Array) -> float:
        return 3 + L * np.sum(0.1 * x**2 / 2 + 0.9 * np.log(np.cosh(x)))

    def gradient(x: Array) -> Array:
        return L * (0.1 * x + 0.9 * np.tanh(x))

    return Objective(
        value,
        gradient,
        start=[2, -1, 0.5],
        smoothness=L,
        strong_convexity=L / 10,
        minimizer=[0, 0, 0],
        name=f"a bowl that is no quadratic (L = {L:g}, f* = 3)",
    )


def plain_saddle() -> Saddle:
    return Saddle([[1]], start=([1], [0]), name="xy from (1, 0)")


def wide_saddle() -> Saddle:
    """A saddle without constraints, on which x and y have different lengths."""
    return Saddle([[1, -2, 0], [0.5, 1, 1]], start=([1, 2, 3], [1, -1]), name="a 2 × 3 saddle")
