"""Logistic regression, as a mean over examples."""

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


def logistic(X: Any, y: ArrayLike, ridge: float = 0) -> Objective:
    """f(w) = the mean of log(1 + exp(−sᵢ⟨xᵢ, w⟩)), plus ridge·‖w‖²/2, from w = 0.

    X has an example in each row, and may be sparse. Append a column of ones for an intercept.
    y holds any two labels, of which the later in sorted order gets s = +1.
    If both come from pandas, y is matched to X's rows by label.
    With a ridge and at most 1000 features, Newton's method finds the minimizer, for the gaps.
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

    gradient, best = gradient_on(A), None
    if ridge and d <= 1000:
        options = {"gtol": 1e-10 * np.linalg.norm(gradient(np.zeros(d)))}
        best = scipy.optimize.minimize(
            value, np.zeros(d), (), "trust-exact", gradient, hessian, options=options
        ).x
        sure = gradient(best) @ gradient(best) / (2 * ridge) < 1e-12  # it bounds the gap
        best = best if sure else None
    L = Operator.of("X", X).norm ** 2 / (4 * n) + ridge or 1.0
    problem = Objective(
        value, gradient, np.zeros(d), smoothness=L, strong_convexity=ridge, minimizer=best,
        name="logistic regression",
    )  # fmt: skip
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
