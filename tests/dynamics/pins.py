"""Problems whose constants are small whole numbers, so that bounds can be worked by hand."""

import numpy as np

import fomlab as fl


def valley(**changes):
    """A quadratic with L = 4, μ = 1 and D = ‖(3, 1)‖²/2 = 5."""
    curvatures = np.array([4.0, 1.0])
    bottom = np.array([1.0, -1.0])
    known = {"smoothness": 4, "strong_convexity": 1, "minimizer": bottom}
    return fl.Objective(
        lambda x: curvatures @ (x - bottom) ** 2 / 2,
        lambda x: curvatures * (x - bottom),
        [4, 0],
        **(known | changes),
    )


def lasso():
    """2(x − 2)² + 4|x|, which is least at 1. From 4, it has L = 4 and D = 9/2."""
    return fl.Objective(
        lambda x: 2 * (x[0] - 2) ** 2,
        lambda x: 4 * (x - 2),
        [4],
        smoothness=4,
        minimizer=[1],
        penalty=fl.L1(4),
    )


def bounds_at(method, steps):
    """The bound on the last point, at each of these steps."""
    return fl.run(method, steps[-1], record=steps).last.bound


def average_bound(method, q, steps=10):
    return fl.run(method, steps, q=q).average[q].bound[-1]
