"""The self-dual simplex method, which may start from any basis, in floats or in fractions.

See Vanderbei, "Linear Programming: Foundations and Extensions", on the parametric method.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from fomlab.inputs import Array

LARGEST_MEANT_DENOMINATOR = 10_000  # beyond this, a person would have typed a decimal
FLOAT_TOLERANCE = 1e-11  # entries are near 1, so a smaller one may be the pivots' rounding
PERTURBATION_CHOICES = 10**6  # so many that two ratios hardly ever tie


def as_fraction(value: float) -> Fraction:
    """The fraction that a person meant by this float: 1/3 for 1/3, and 1/10 for 0.1."""
    simple = Fraction(value).limit_denominator(LARGEST_MEANT_DENOMINATOR)
    if float(simple) == value:
        return simple
    return Fraction(repr(float(value)))


def as_fractions(values: ArrayLike) -> NDArray[Any]:
    """An array of objects, with `as_fraction` of each value."""
    return np.vectorize(as_fraction, otypes=[object])(values)


class Tableau(NamedTuple):
    """The program "maximize c·u over u ≥ 0, subject to Au ≤ b", seen from one basis.

    With n unknowns, the variables 0 to n − 1 are the u's, and n + i is the slack of
    constraint i. Only the nonbasic variables have columns. The last column holds the values of
    the basic ones, and the last row holds the reduced costs. The basis is optimal when neither
    has a negative entry, apart from their common corner, which is the objective's value.
    """

    entries: NDArray[Any]  # floats, or objects for exact arithmetic
    basic: NDArray[np.intp]  # the variable of each row
    nonbasic: NDArray[np.intp]  # the variable of each column

    @classmethod
    def at_origin(cls, entries: NDArray[Any]) -> "Tableau":
        """The tableau [[A, b], [−c, 0]], in which u = 0 and the slacks are basic."""
        constraints = entries.shape[0] - 1
        unknowns = entries.shape[1] - 1
        return cls(entries, unknowns + np.arange(constraints), np.arange(unknowns))

    def with_corner_pivoted(self, size: int) -> "Tableau":
        """Exchange the variables of the first `size` rows and columns at once, in floats.

        This is the formula of one pivot, with a square block in the place of its entry.
        """
        inverse = np.linalg.inv(self.entries[:size, :size])
        right = inverse @ self.entries[:size, size:]
        below = self.entries[size:, :size]
        rest = self.entries[size:, size:]
        return Tableau(
            entries=np.block([[inverse, right], [-below @ inverse, rest - below @ right]]),
            basic=np.concatenate([self.nonbasic[:size], self.basic[size:]]),
            nonbasic=np.concatenate([self.basic[:size], self.nonbasic[size:]]),
        )

    def pivot(self, row: int, column: int) -> None:
        """Exchange this row's variable with this column's, in place."""
        entries = self.entries
        pivot = entries[row, column]
        old_column = entries[:, column].copy()
        new_row = entries[row] / pivot
        # Subtract the outer product of those two.
        if entries.dtype == object:  # fractions are slow, so skip the zeros
            rows = np.flatnonzero(old_column)
            columns = np.flatnonzero(new_row)
            entries[np.ix_(rows, columns)] -= np.outer(old_column[rows], new_row[columns])
        else:  # BLAS works in place only in Fortran's order, which the transpose has
            scipy.linalg.blas.dger(-1.0, new_row, old_column, a=entries.T, overwrite_a=True)
        entries[row] = new_row
        entries[:, column] = -old_column / pivot
        entries[row, column] = 1 / pivot
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def values(self) -> Array:
        """The u of this basis, in floats."""
        variables = np.zeros(self.basic.size + self.nonbasic.size)
        variables[self.basic] = self.entries[: self.basic.size, -1]
        return variables[: self.nonbasic.size]

    def dual_prices(self) -> Array:
        """Each constraint's price, in floats. It is the reduced cost of its slack."""
        costs = np.zeros(self.basic.size + self.nonbasic.size)
        costs[self.nonbasic] = self.entries[-1, : self.nonbasic.size]
        return costs[self.nonbasic.size :]


def pivot_to_optimum(start: Tableau, most_pivots: int) -> Tableau | None:
    """An optimal tableau, or None if there is none or so many pivots do not reach it.

    The start need be neither feasible nor dual feasible. Imagine μ times a positive amount
    added to each value and each reduced cost: for a large μ, the basis is then optimal. Lower
    μ to 0, and pivot whenever one of them is about to turn negative.
    """
    tableau = _perturbed(start)
    entries = tableau.entries
    rows = tableau.basic.size
    columns = tableau.nonbasic.size
    tolerance = 0 if entries.dtype == object else FLOAT_TOLERANCE

    for _ in range(most_pivots):
        # The values and then the reduced costs, as functions of μ.
        at_zero = np.concatenate([entries[:rows, -1], entries[-1, :columns]])
        slopes = np.concatenate([entries[:rows, -2], entries[-2, :columns]])
        negative = np.flatnonzero(at_zero < -tolerance)
        if negative.size == 0:
            return tableau
        crossings = -at_zero[negative] / slopes[negative]
        first = int(negative[crossings.argmax()])  # to reach 0, as μ falls
        at_crossing = at_zero + crossings.max() * slopes

        row: int | None
        column: int | None
        if first < rows:  # a value, so its variable leaves, as in the dual simplex method
            row = first
            column = _ratio_test(at_crossing[rows:], -entries[row, :columns], tolerance)
        else:  # a reduced cost, so its variable enters, as in the primal simplex method
            column = first - rows
            row = _ratio_test(at_crossing[:rows], entries[:rows, column], tolerance)
        if row is None or column is None:  # the program is infeasible or unbounded
            return None
        tableau.pivot(row, column)
    return None


def _perturbed(tableau: Tableau) -> Tableau:
    """A copy with one more column and row, each next to last, for the coefficients of μ.

    They are random, which breaks ties and so prevents cycling, and whole, which keeps
    fractions short. The seed is fixed, so that a program always gets the same answer.
    """
    height, width = tableau.entries.shape
    rng = np.random.default_rng(0)
    draws = rng.integers(PERTURBATION_CHOICES, 2 * PERTURBATION_CHOICES, height + width + 1)
    entries = np.insert(tableau.entries, width - 1, draws[:height].tolist(), axis=1)
    entries = np.insert(entries, height - 1, draws[height:].tolist(), axis=0)
    if entries.dtype == object:
        entries = entries * Fraction(1)  # or the quotient of two whole numbers is a float
    return Tableau(np.ascontiguousarray(entries), tableau.basic.copy(), tableau.nonbasic.copy())


def _ratio_test(amounts: NDArray[Any], rates: NDArray[Any], tolerance: float) -> int | None:
    """Which amount runs out first when they fall at these rates, or None if none falls."""
    falling = np.flatnonzero(rates > tolerance)
    if falling.size == 0:
        return None
    return int(falling[(amounts[falling] / rates[falling]).argmin()])
