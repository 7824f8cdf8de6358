"""Logistic regression, as a mean over examples."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.problems.operator import Operator
from fomlab.support.labels import labels, positions

MOST_FOR_NEWTON = 1000  # features, since each of its steps costs their cube


def logistic(X: Any, y: ArrayLike, ridge: float = 0) -> Objective:
    """Logistic regression: the mean of log(1 + exp(−sᵢ⟨xᵢ, w⟩)), plus ridge·‖w‖²/2.

    Parameters
    ----------
    X : matrix
        An example xᵢ in each row, dense or sparse. Append a column of ones for an intercept.
    y : array
        Each example's class, with any two labels. The later in sorted order gets s = +1, and
        the other s = −1. If X and y both come from pandas, they are matched by their index.
    ridge : float, optional
        The weight of the ℓ2 penalty, which is also the problem's strong convexity.

    Returns
    -------
    Objective
        It starts at w = 0, and can give minibatches. With a ridge and at most 1000 features it
        knows its minimizer, from Newton's method, so that runs show true gaps and bounds.

    Examples
    --------
    >>> problem = fl.logistic([[1, 2], [1, -1], [1, 0.5]], ["yes", "no", "no"], ridge=0.1)
    >>> fl.run(fl.nesterov(problem), steps=100).last.point.round(2).tolist()
    [-0.97, 1.13]
    """
    row_labels = labels(X)
    X = inputs.matrix("X", X)
    ridge = inputs.nonnegative("ridge", ridge)
    n, d = X.shape
    signs = _signs(y, n)
    order = positions("y", labels(y), "X", row_labels)
    if order is not None:
        signs = signs[order]
    A = scipy.sparse.diags_array(-signs).tocsr() @ X

    def value(w: Array) -> float:
        return np.logaddexp(0, A @ w).sum() / n + ridge / 2 * (w @ w)

    def gradient_on(rows: Any) -> Callable[[Array], Array]:
        return lambda w: scipy.special.expit(rows @ w) @ rows / rows.shape[0] + ridge * w

    def hessian(w: Array) -> Array:
        p = scipy.special.expit(A @ w)
        return (A.T * (p * (1 - p) / n)) @ A + ridge * np.eye(d)

    gradient = gradient_on(A)
    start = np.zeros(d)
    best = None
    if ridge and d <= MOST_FOR_NEWTON:
        options = {"gtol": 1e-10 * np.linalg.norm(gradient(start))}
        found = scipy.optimize.minimize(
            value, start, method="trust-exact", jac=gradient, hess=hessian, options=options
        )
        largest_gap = gradient(found.x) @ gradient(found.x) / (2 * ridge)  # by strong convexity
        if largest_gap < 1e-12:  # which is less than a trace prints
            best = found.x
    L = Operator.of("X", X).norm ** 2 / (4 * n) + ridge
    problem = Objective(
        value,
        gradient,
        start,
        smoothness=L or 1.0,  # if X = 0, any constant will do
        strong_convexity=ridge,
        minimizer=best,
        name="logistic regression",
    )
    problem.vouched = True
    problem._sampler = lambda rng, size: gradient_on(A[rng.integers(n, size=size)])
    return problem


def _signs(y: ArrayLike, n: int) -> Array:
    """+1 where y holds the later of its two classes, and −1 where it holds the earlier."""
    classes = np.asarray(y)
    if classes.shape != (n,):
        raise ValueError(
            f"y should have a label for each of X's {n} rows, not {classes.shape}."
        )
    for i, entry in enumerate(np.asarray(y, dtype=object)):  # among strings, a NaN stays a NaN
        if inputs.is_missing(entry):
            raise ValueError(f"y should have no missing label, but entry {i} is one.")
    kinds = np.unique(classes)
    if len(kinds) != 2:
        raise ValueError(f"y should hold two different labels, not {len(kinds)}.")
    return np.where(classes == kinds[1], 1.0, -1.0)
