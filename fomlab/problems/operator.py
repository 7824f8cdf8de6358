"""A linear map, given as a dense matrix, a sparse one, or a pair of products."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy

from fomlab import inputs
from fomlab.inputs import Array


@dataclass(eq=False)
class Operator:
    """Products with K and with its transpose, and K's norms. `matrix` is K, if it is known."""

    shape: tuple[int, int]
    forward: Callable[[Array], Array]
    adjoint: Callable[[Array], Array]
    matrix: Any = None

    @staticmethod
    def of(name: str, K: Any) -> "Operator":
        """The operator that a caller gave. If something is wrong, the error calls it `name`."""
        if isinstance(K, Operator):
            return K
        if not hasattr(K, "matvec"):
            K = inputs.matrix(name, K)
            transposed = K.T.tocsr() if scipy.sparse.issparse(K) else K.T
            return Operator(K.shape, K.dot, transposed.dot, K)
        operator = Operator(
            (int(K.shape[0]), int(K.shape[1])),
            lambda x: inputs.returned(name, K.matvec(np.array(x)), K.shape[0]),
            lambda y: inputs.returned(name, K.rmatvec(np.array(y)), K.shape[1]),
        )
        operator._check_adjoint(name)
        return operator

    def _check_adjoint(self, name: str) -> None:
        y, x = map(np.random.default_rng(0).standard_normal, self.shape)
        Kx = inputs.finite(f"{name} @ x", self.forward(x))
        try:
            KTy = self.adjoint(y)
        except (NotImplementedError, AttributeError):
            raise TypeError(f"{name} should have an rmatvec, for its transpose.") from None
        if not abs(Kx @ y - x @ KTy) <= 1e-6 * scipy.linalg.norm(Kx) * scipy.linalg.norm(y):
            raise ValueError(
                f"{name}'s rmatvec should be the transpose of its matvec, but is not."
            )

    def stretch(self) -> float:
        """How much K lengthens one random vector: a quick lower bound on its norm."""
        x = np.random.default_rng(0).normal(size=self.shape[1])
        return float(scipy.linalg.norm(self.forward(x)) / scipy.linalg.norm(x))

    @cached_property
    def largest_entry(self) -> float:
        """The norm of K between ℓ1 spaces, or a bound on it if the entries are hidden."""
        return self.norm if self.matrix is None else float(abs(self.matrix).max())

    @cached_property
    def norm(self) -> float:
        """The largest singular value, to 1e-6. Where many crowd it, up to 0.2% more."""
        rows, columns = self.shape
        if isinstance(self.matrix, np.ndarray) and min(rows, columns) <= 200:  # an SVD is quick
            return float(np.linalg.norm(self.matrix, 2))
        if min(rows, columns) <= 10:  # too thin for Lanczos' method, and cheap to write out
            product = self.forward if columns < rows else self.adjoint
            written_out = [product(unit) for unit in np.eye(min(rows, columns))]
            return float(np.linalg.norm(written_out, 2))
        return self._norm_by_lanczos()

    def _norm_by_lanczos(self) -> float:
        from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, svds

        rng = np.random.default_rng(0)
        unit = np.abs(self.forward(rng.normal(size=self.shape[1]))).max()
        if unit == 0:
            return 0.0
        scaled = LinearOperator(  # svds squares K, which could overflow
            self.shape,
            matvec=lambda x: self.forward(x.ravel()) / unit,
            rmatvec=lambda y: self.adjoint(y.ravel()) / unit,
            dtype=float,
        )
        # A random start cannot be caught on a lesser singular vector, as all ones can.
        start = rng.normal(size=min(self.shape))
        largest = partial(svds, scaled, 1, v0=start, return_singular_vectors=False)
        most_restarts = 50 + 500_000 // max(self.shape)  # a small K can afford more
        try:
            return float(unit * largest(tol=1e-4, maxiter=most_restarts)[0])
        except ArpackNoConvergence:
            safe = float(unit * largest(tol=0.03)[0]) * 1.002  # svds squares its tolerance
        if self.matrix is None:
            return safe
        sums = (abs(self.matrix).sum(axis).max() ** 0.5 for axis in (0, 1))  # Schur's bound
        return min(safe, float(math.prod(sums)))
