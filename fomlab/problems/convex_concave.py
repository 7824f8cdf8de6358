"""Find a saddle point: minimize over x and maximize over y."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.geometry.domain import Domain, as_domain
from fomlab.geometry.pairs import Product
from fomlab.inputs import Array
from fomlab.problems.problem import Meter, Point, Problem
from fomlab.support.labels import Labels, in_order

Pair = tuple[Array, Array]


class ConvexConcave(Problem):
    """A saddle-point problem: min over x, max over y, of a convex-concave function φ.

    It is given by its field F = (∇ₓφ, −∇ᵧφ), which is a monotone operator. The mirror methods,
    such as `mirror_prox`, solve it. If φ is bilinear, `Saddle` admits more methods.

    Parameters
    ----------
    field : function
        It takes x and y, and returns the pair (∇ₓφ, −∇ᵧφ).
    X, Y : Space, Box, Ball, Simplex or EntropicSimplex
        The domains of x and of y.
    start : (array, array), optional
        The first x and y. By default, the domains' centers.
    smoothness : float, optional
        An L with ‖F(z) − F(z′)‖ ≤ L‖z − z′‖, where z = (x, y). It sets the default steps.
    gap : function, optional
        It takes x and y, and returns the duality gap, max φ(x, ·) − min φ(·, y). Without it,
        a trace shows a certified gap on bounded domains. Elsewhere it shows the residual: how
        far a step of size 1 would move, which is zero at a saddle point only.
    name : str, optional
        What reprs and errors call the problem.

    Examples
    --------
    >>> line = fl.Box(1, -1, 1)
    >>> problem = fl.ConvexConcave(  # φ = xy + x²/2
    ...     lambda x, y: (y + x, -x), line, line, start=([1], [1]), smoothness=2
    ... )
    >>> fl.run(fl.mirror_prox(problem), steps=200)
    mirror_prox on saddle problem, at step 200: certified gap ≈ 0
    """

    kind = "a convex-concave problem"
    domain: Product
    field_cost = 1  # oracle calls
    ratio = 1.0  # the default τ/σ of the primal-dual methods
    only_pda = ""  # if set, the reason why no other method fits
    equilibrium: Pair | None = None  # marked in pictures
    _labels: tuple[Labels, Labels] = None, None  # of x's entries and y's, if they have any

    def __init__(
        self,
        field: Callable[[Array, Array], tuple[ArrayLike, ArrayLike]],
        X: Domain,
        Y: Domain,
        *,
        start: tuple[ArrayLike, ArrayLike] | None = None,
        smoothness: float | None = None,
        gap: Callable[[Array, Array], float] | None = None,
        name: str = "saddle problem",
    ) -> None:
        self._field = inputs.function("field", field)
        self._smoothness = inputs.optional(inputs.positive, "smoothness", smoothness)
        self._set_up(as_domain("X", X), as_domain("Y", Y), start, gap, name)

    def _set_up(
        self,
        X: Domain,
        Y: Domain,
        start: Point,
        gap: Callable[..., float] | None,
        name: str,
        labels: tuple[Labels, Labels] = (None, None),
    ) -> None:
        self._labels = labels[0] or X.labels, labels[1] or Y.labels
        self.domain = Product(X, Y)
        self.name = name
        self.meter = Meter()
        self._bounded = self.domain.bounded
        self._gap = inputs.optional(inputs.function, "gap", gap)
        self.has_own_gap = gap is not None
        self.start = self._as_start((X.center, Y.center) if start is None else start)
        inputs.finite("field(start)", self.exact_field(self.pack(self.start)))
        inputs.number("gap(start)", self.gap(self.start))

    def _as_start(self, start: Point) -> Pair:
        x, y = inputs.pair("start", start)
        x_labels, y_labels = self._labels
        if x_labels:
            x = in_order("start[0]", x, "x's entries", x_labels)
        if y_labels:
            y = in_order("start[1]", y, "y's entries", y_labels)
        return self.domain.X.as_start("start[0]", x), self.domain.Y.as_start("start[1]", y)

    def with_start(self, x: ArrayLike, y: ArrayLike) -> Self:
        """This problem, from another start.

        Parameters
        ----------
        x, y : array
            The new start. Each must lie in its domain.

        Returns
        -------
        problem
            A copy, with the same field, constants and noise.
        """
        twin = copy.copy(self)
        twin.start = self._as_start((x, y))
        return twin

    @property
    def smoothness(self) -> float | None:
        """The Lipschitz constant of the field, in the domains' norms."""
        return self._smoothness

    def field(self, z: Array) -> Array:
        """F at the packed point z, as a method sees it: counted, and perhaps noisy."""
        return self.meter.charge(self.exact_field(z), self.field_cost)

    def exact_field(self, z: Array) -> Array:
        """F at the packed point z, free of noise and uncounted."""
        x, y = self.unpack(z.copy())  # the field may edit them
        for_x, for_y = inputs.pair("what field returns", self._field(x, y))
        parts = (
            inputs.returned("field[0]", for_x, x.size),
            inputs.returned("field[1]", for_y, y.size),
        )
        return np.concatenate(parts)

    @property
    def gap_is_exact(self) -> bool:
        return self._gap is not None

    @property
    def measure(self) -> str:
        if self.gap_is_exact:
            return "gap"
        return "certified gap" if self._bounded else "residual"

    def gap(self, point: Point) -> float:
        z = self.pack(point)
        if self._gap:
            return float(self._gap(*self.unpack(z.copy())))
        if self._bounded:
            return self.linearized_gap(z)
        return float(np.linalg.norm(z - self.domain.move(z, self.exact_field(z), 1.0)))

    def linearized_gap(self, z: Array) -> float:
        """The duality gap of φ's tangent plane: exact if φ is bilinear, or else larger."""
        F = self.exact_field(z)
        return float(F @ z) - self.domain.lowest(F)

    def pack(self, point: Point) -> Array:
        if type(point) is not tuple or len(point) != 2:
            if isinstance(point, np.ndarray) and point.shape == (self.domain.n,):
                return point.astype(float, copy=False)
            point = inputs.pair("A point", point)
        x, y = point
        z = np.concatenate(point, axis=None, dtype=float)
        x_size = x.size if type(x) is np.ndarray else np.size(x)  # the first is quicker
        if z.size != self.domain.n or x_size != self.domain.X.n:
            sizes = self.domain.X.n, self.domain.Y.n
            raise ValueError(
                f"A point (x, y) should have sizes {sizes}, not {np.size(x), np.size(y)}."
            )
        return z

    def unpack(self, flat: Array) -> Any:
        return flat[..., self.domain.x], flat[..., self.domain.y]

    def _facts(self) -> list[str]:
        known = [] if self.smoothness is None else [f"smoothness {self.smoothness:.4g}"]
        return [f"min-max over {self.domain!r}", *known]
