"""The equation that every implicit step must solve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from fomlab.inputs import Array

# The error that a solution may leave in the equation, as a share of the point's size.
TOLERANCE = 1e-10
COARSE_TOLERANCE = 1e-6  # for a gradient computed in float32, which has seven digits

DENSE_LIMIT = 300  # with more unknowns than this, the Jacobian is not worth forming
MOST_STAGES = 300  # at a kink there may be no solution, so the search must end somewhere

# SciPy's tolerances and finite differences are relative to the unknowns, and so would
# vanish at zero. It is therefore given unknowns that all start at this value.
ORIGIN = 10.0


def solve_implicit(z: Array, push: Callable[[Array], Array]) -> Array:
    """The w with w = z − push(w), where push is continuous and monotone.

    Repeating w ← z − push(w) converges only for short steps, so this uses Newton's
    method. If that fails from afar, it solves for a share of the push first and
    continues from there.
    """
    first_push = push(z)
    if not isinstance(first_push, np.ndarray):
        # In `worst_case` the gradient is one symbol, which belongs to the last point that it
        # is asked about. So asking again at z − push makes that point the solution.
        return z - push(z - first_push)
    if not np.isfinite(first_push).all():
        return z - first_push  # the run cannot go on, and the driver will say why

    scale = _typical_size(z, first_push)
    w = z
    solved_share = 0.0
    stride = 1.0
    for _ in range(MOST_STAGES):
        share = min(solved_share + stride, 1.0)
        found = _Equation(z, push, share, scale).solve(w)
        if found is None:
            stride = (share - solved_share) / 4
        elif share == 1:
            return found
        else:
            w = found
            solved_share = share
            stride *= 2
    raise ValueError(
        "An implicit step could not be solved. It needs a gradient that changes gently, "
        "without kinks or jumps: try a smaller step=, or an explicit method."
    )


def _typical_size(z: Array, first_push: Array) -> float:
    """The unit in which errors are measured: z's size, or the push's if z is near zero."""
    # A long step's first push far overshoots the solution, so only a little of it counts.
    from_push = 1e-3 * np.abs(first_push).max()
    return max(np.abs(z).max(), from_push, 1e-300)  # never zero, since it is a divisor


@dataclass(frozen=True)
class _Equation:
    """w = z − share·push(w), with errors measured in units of `scale`."""

    z: Array
    push: Callable[[Array], Array]
    share: float
    scale: float

    def solve(self, guess: Array) -> Array | None:
        """A solution near `guess`, as accurate as the push allows, or None."""
        fine = self._newton(guess, coarse=False)
        if fine is not None:
            return fine
        rough = self._newton(guess, coarse=True)
        if rough is None:
            return None
        polished = self._newton(rough, coarse=False)
        return rough if polished is None else polished

    def _newton(self, guess: Array, coarse: bool) -> Array | None:
        """One try from `guess`. A `coarse` one asks only for the accuracy of float32."""

        def point(unknowns: Array) -> Array:
            return guess + self.scale * (unknowns - ORIGIN)

        def residual(unknowns: Array) -> Array:
            w = point(unknowns)
            return (w - self.z + self.share * self.push(w)) / self.scale

        try:
            result = _find_root(residual, np.full(guess.size, ORIGIN), coarse)
        except OverflowError:
            return None

        # SciPy's own verdict is ignored: what counts is the error that is left.
        w = point(result.x)
        error = np.abs(result.fun).max()
        size = max(1, np.abs(w).max() / self.scale)
        tolerance = COARSE_TOLERANCE if coarse else TOLERANCE
        if error <= tolerance * size:
            return w

        # Where the push is very steep, no float meets the tolerance. Then w is accepted if
        # a nudge in its last digits changes the residual by more than the error. A jump in
        # the gradient would pass that test too, so a large error is never excused.
        if coarse:
            nudge = COARSE_TOLERANCE * size
            largest_excused = 1e-3 * size
        else:
            nudge = 1e-11
            largest_excused = 1e-2
        nudged = residual(result.x - nudge * result.fun / error)
        change = np.abs(nudged - result.fun).max()
        return w if error <= min(change, largest_excused) else None


def _find_root(
    residual: Callable[[Array], Array], start: Array, coarse: bool
) -> "scipy.optimize.OptimizeResult":
    """SciPy's search for a root. If `coarse`, its differences are wide enough for float32."""
    if start.size <= DENSE_LIMIT:
        dense_options = {"eps": COARSE_TOLERANCE} if coarse else {}
        # This tol limits the last move and not the error, so it is set near rounding.
        return scipy.optimize.root(residual, start, tol=1e-14, options=dense_options)

    options: dict[str, object] = {"fatol": TOLERANCE, "maxiter": 50}
    if coarse:
        options["fatol"] = COARSE_TOLERANCE
        options["jac_options"] = {"rdiff": 1e-2}
    return scipy.optimize.root(residual, start, method="krylov", options=options)
