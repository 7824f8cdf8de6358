"""A semidefinite program in PEPit, built from what a method asked its oracles.

Use it only inside `borrowed_pepit`. PEPit is imported late, since it is slow to load.
"""

import warnings
from typing import Any

import numpy as np

from fomlab.analysis.oracles import MOST_SYMBOLS, X_SIDE, Notes
from fomlab.analysis.symbols import Symbol
from fomlab.inputs import Array

UNBOUNDED = "has no finite worst case"
INACCURATE = "has a worst case that is too large or too small to compute accurately"
DAMPINGS = 1e-8, 1e-6  # a game's program has no interior, and may need the second


class Unsolved(Exception):
    """The message says why the program gave no number."""


class Program:
    """PEPit's program, with one of its points for each of our symbols."""

    def __init__(self, notes: Notes) -> None:
        from PEPit import PEP, Point

        self.notes = notes
        self.pep = PEP()
        self.leaves = [Point() for _ in notes.sides]

    def point(self, symbol: Symbol) -> Any:
        """The symbol as a point of PEPit's."""
        total = 0 * self.leaves[0]
        for weight, leaf in zip(symbol.weights, self.leaves, strict=False):
            if weight:
                total = total + float(weight) * leaf
        return total

    def tell(self, function: Any, oracle: str) -> list[Any]:
        """Give the function the oracle's points and answers. Return its values there."""
        from PEPit import Expression

        values = []
        for x, answer in self.notes.asked[oracle]:
            value = Expression()
            function.add_point((self.point(x), self.point(answer), value))
            values.append(value)
        return values

    def solve(self, gap: Any) -> float:
        """The largest value of this expression."""
        from cvxpy import SolverError

        self.pep.set_performance_metric(gap)
        for damping in DAMPINGS:
            try:
                with warnings.catch_warnings(action="ignore"):  # a real run tests the accuracy
                    found = self.pep.solve(
                        verbose=0, solver="CLARABEL", static_regularization_constant=damping
                    )
            except SolverError:
                continue
            if found is None or "unbounded" in self.pep.wrapper.prob.status:
                raise Unsolved(f"{UNBOUNDED}, or one too large to compute")
            return float(found)
        raise Unsolved(INACCURATE)

    def coordinates(self, least: float, side: int = X_SIDE) -> Array:
        """A row for each symbol, which places it in the solution. The other side's are zero.

        The longest axes come first. Those under `least` of the longest, squared, are left out.
        """
        own = np.flatnonzero(np.equal(self.notes.sides, side))
        sizes, axes = np.linalg.eigh(self.pep.G_value[np.ix_(own, own)])
        kept = np.flatnonzero(sizes > least * sizes.max())[::-1]
        rows = np.zeros((MOST_SYMBOLS, kept.size))
        rows[own] = axes[:, kept] * np.sqrt(sizes[kept])
        return rows
