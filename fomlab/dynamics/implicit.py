"""The equation that every implicit step must solve."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from fomlab.inputs import Array

TOLERANCE = 1e-10
DENSE_LIMIT = 300  # more unknowns than this, and the Jacobian is not worth forming


def solve_implicit(z: Array, push: Callable[[Array], Array]) -> Array:
    """The w with w = z − push(w), where push is continuous and monotone.

    Repeating w ← z − push(w) converges only for short steps, so this uses Newton's
    method. If that fails from afar, it solves for a share of the push first and
    continues from there.
    """
    first = push(z)
    if not isinstance(
        first, np.ndarray
    ):  # in `worst_case`, the slope is a symbol, so this is w
        return z - push(z - first)
    if not np.isfinite(first).all():
        return z - first  # the run has diverged, and the driver will say so
    scale = max(np.abs(z).max(), 1e-3 * np.abs(first).max(), 1e-300)
    w, done, stride = z, 0.0, 1.0
    for _ in range(300):
        share = min(done + stride, 1.0)
        attempt = partial(_newton, z, push, share, scale)
        if (found := attempt(w)) is None and (rough := attempt(w, coarse=True)) is not None:
            found = rough if (found := attempt(rough)) is None else found
        if found is None:
            stride = (share - done) / 4
        elif share == 1:
            return found
        else:
            w, done, stride = found, share, 2 * stride
    raise ValueError(
        "An implicit step could not be solved. It needs a gradient that changes gently, "
        "without kinks or jumps: try a smaller step=, or an explicit method."
    )


def _newton(
    z: Array,
    push: Callable[[Array], Array],
    share: float,
    scale: float,
    guess: Array,
    coarse: bool = False,
) -> Array | None:
    """A root of w − z + share·push(w) near `guess`, or None. `coarse` suits float32."""

    def residual(u: Array) -> Array:
        # In u the guess is all tens, whatever the problem's units, which suits SciPy's
        # relative tolerances and finite differences.
        w = guess + scale * (u - 10)
        return (w - z + share * push(w)) / scale

    tens = np.full(z.size, 10.0)
    try:
        if z.size <= DENSE_LIMIT:
            result = scipy.optimize.root(
                residual, tens, tol=1e-14, options={"eps": 1e-6} if coarse else {}
            )
        else:
            options = {"fatol": 1e-6, "jac_options": {"rdiff": 1e-2}} if coarse else {}
            options = {"fatol": TOLERANCE, "maxiter": 50} | options
            result = scipy.optimize.root(residual, tens, method="krylov", options=options)
    except OverflowError:
        return None
    u, miss = result.x, np.abs(result.fun).max()
    w = guess + scale * (u - 10)
    size = max(1, np.abs(w).max() / scale)
    if miss <= (1e-6 if coarse else TOLERANCE) * size:
        return w
    # Where the push is very steep, a change in the last digits of w outweighs the miss.
    digit, most = (1e-6 * size, 1e-3 * size) if coarse else (1e-11, 1e-2)
    rounding = np.abs(residual(u - digit * result.fun / miss) - result.fun).max()
    return w if miss <= min(rounding, most) else None
