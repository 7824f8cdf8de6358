"""The self-dual simplex method, which may start from any basis, in floats or in fractions.

See Vanderbei, "Linear Programming: Foundations and Extensions", on the parametric method.
"""

from fractions import Fraction
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray


def as_fraction(value: float) -> Fraction:
    """The fraction that a person meant by this float: 1/3 for 1/3, and 1/10 for 0.1."""
    simple = Fraction(value).limit_denominator(10_000)
    return simple if float(simple) == value else Fraction(repr(float(value)))


def as_fractions(values: ArrayLike) -> NDArray[Any]:
    return np.vectorize(as_fraction, otypes=[object])(values)


def pivot_to_optimum(
    table: NDArray[Any], basic: NDArray[Any], free: NDArray[Any], most: int
) -> NDArray[Any] | None:
    """Maximize c·u over u ≥ 0 with Au ≤ b, from the table [[A, b], [−c, 0]].

    `basic` names the rows' slacks and `free` the columns; pivots swap those names in place.
    Returns the final table, with the basic variables' values in its last column and the free
    ones' prices in its last row, or None if `most` pivots do not reach it.
    """
    (m, n), exact = (len(basic), len(free)), table.dtype == object
    tiny = 0 if exact else 1e-11
    # With μ times a random row and column added, the table is optimal for a large μ.
    # Lower μ to 0, and pivot whenever an entry of b or of −c would turn negative.
    extra = np.random.default_rng(0).integers(10**6, 2 * 10**6, m + n + 3).tolist()
    table = np.insert(np.insert(table, n, extra[: m + 1], axis=1), m, extra[m + 1 :], axis=0)
    table = table * Fraction(1) if exact else np.ascontiguousarray(table)
    for _ in range(most):
        edge, lift = np.r_[table[:m, -1], table[-1, :n]], np.r_[table[:m, n], table[m, :n]]
        if not (low := np.flatnonzero(edge < -tiny)).size:
            return table
        levels = -edge[low] / lift[low]
        k, slack = low[levels.argmax()], edge + levels.max() * lift
        rates, room = (-table[k, :n], slack[m:]) if k < m else (table[:m, k - m], slack[:m])
        if not (able := np.flatnonzero(rates > tiny)).size:
            return None
        other = able[(room[able] / rates[able]).argmin()]
        i, j = (k, other) if k < m else (other, k - m)
        pivot, column = table[i, j], table[:, j].copy()
        row = table[i] / pivot
        if exact:
            rows, columns = np.flatnonzero(column), np.flatnonzero(row)
            table[np.ix_(rows, columns)] -= np.outer(column[rows], row[columns])
        else:
            scipy.linalg.blas.dger(-1.0, row, column, a=table.T, overwrite_a=True)
        table[i], table[:, j], table[i, j] = row, -column / pivot, 1 / pivot
        basic[i], free[j] = free[j], basic[i]
    return None
