"""Objectives with known answers, from the smoothest to the roughest."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.geometry.euclidean import Ball
from fomlab.geometry.simplex import Simplex
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.support.compiled import kernel


def _ours(*functions: Any, **facts: Any) -> Objective:
    problem = Objective(*functions, **facts)
    problem.vouched = True
    return problem


def quadratic(
    conditioning: float = 10.0,
    n: int = 2,
    *,
    start: ArrayLike | None = None,
    seed: int | None = None,
) -> Objective:
    """A quadratic bowl, f(x) = ⟨x, Hx⟩/2, with L = 1 and its minimizer at 0.

    Parameters
    ----------
    conditioning : float, optional
        The condition number κ. The curvatures rise geometrically from 1/κ to 1.
    n : int, optional
        The number of variables.
    start : array, optional
        The first point. By default, all ones.
    seed : int, optional
        Turn the bowl at random. Without it H is diagonal, with its flattest direction first.

    Returns
    -------
    Objective
        It knows its constants and its minimizer.

    Examples
    --------
    >>> fl.quadratic(100).gradient([1, 1]).tolist()
    [0.01, 1.0]
    """
    kappa = inputs.number("conditioning", conditioning, "1 or more", lambda v: v >= 1)
    n = inputs.whole("n", n)
    curvatures = np.geomspace(1, 1 / kappa, n)[::-1]
    turn = None
    if seed is not None:
        rng = np.random.default_rng(inputs.whole("seed", seed, 0))
        turn = np.linalg.qr(rng.normal(size=(n, n))).Q

    def gradient(x: Array) -> Array:
        return curvatures * x if turn is None else turn @ (curvatures * (x @ turn))

    return _ours(
        lambda x: x @ gradient(x) / 2,
        gradient,
        np.ones(n) if start is None else inputs.vector("start", start, n),
        smoothness=1,
        strong_convexity=curvatures[0],
        minimizer=np.zeros(n),
        name=f"quadratic({kappa:g})",
    )


@kernel
def _ring_gradient(x: Array, b: Array) -> Array:
    slope = np.empty_like(b)
    for i in range(x.size):
        slope[i] = 2 * x[i] - x[i - 1] - x[i + 1 - x.size] - b[i]
    return slope


def cycle(n: int = 100, simplex: bool = False) -> Objective:
    """A quadratic on a ring of nodes, which is a hard case for any first-order method.

    It is f(x) = ⟨x, Hx⟩/2 − ⟨b, x⟩, where H is the Laplacian of the cycle graph. A gradient
    links each node to its two neighbors only, so news spreads by one node a step.

    It comes from section 3 of Diakonikolas and Orecchia. They take b = e₁ in space too, where
    f then falls forever along the all-ones direction.

    Parameters
    ----------
    n : int, optional
        The number of nodes, 3 or more.
    simplex : bool, optional
        Minimize over the simplex, with b = e₁, from its center. Otherwise the domain is all of
        space, b = e₁ − eₙ, and the start is 0.

    Returns
    -------
    Objective
        It has L = 4, and knows its minimizer.

    Examples
    --------
    >>> trace = fl.run(fl.gd(fl.cycle(100)), steps=5)
    >>> int(np.count_nonzero(trace.last.point))  # five nodes on each side
    10
    """
    n = inputs.whole("n", n, 3)
    b = np.zeros(n)
    best = np.zeros(n)
    if inputs.one_of("simplex", simplex, [False, True]):
        b[0] = 1
        best[[0, 1, -1]] = 0.6, 0.2, 0.2
        if n < 5:  # in so small a ring, every node gets some weight
            best[:] = np.array([5, 2, 2]) / 9 if n == 3 else np.array([9, 3, 1, 3]) / 16
    else:
        b[[0, -1]] = 1, -1
        best[:] = ((n - 1) / 2 - np.arange(n)) / n

    return _ours(
        lambda x: x @ (_ring_gradient(x, b) - b) / 2,
        lambda x: _ring_gradient(x, b),
        np.full(n, 1 / n if simplex else 0),
        smoothness=4,
        minimizer=best,
        domain=Simplex(n) if simplex else None,
        name=f"cycle({n})",
    )


def holder_bowl(exponent: float = 0.5, n: int = 2) -> Objective:
    """A bowl whose gradient is only Hölder continuous: f(x) = ‖x − c‖^(1+ν)/(1+ν).

    Parameters
    ----------
    exponent : float, optional
        The ν in (0, 1]. At 1 the bowl is round and smooth. Toward 0, it sharpens into a cone.
    n : int, optional
        The number of variables.

    Returns
    -------
    Objective
        Its domain is the unit ball, and it starts at the center, 1/2 away from the minimizer c.

    Examples
    --------
    >>> trace = fl.run(fl.axgd(fl.holder_bowl(0.5), schedule="holder"), steps=100)
    >>> bool(np.all(trace.last.gap <= trace.last.bound))
    True
    """
    nu = inputs.number("exponent", exponent, "in (0, 1]", lambda v: 0 < v <= 1)
    direction = np.cos(np.arange(1.0, inputs.whole("n", n) + 1))  # no two entries are alike
    c = direction / np.linalg.norm(direction) / 2

    def gradient(x: Array) -> Array:
        offset = x - c
        return offset * (np.sum(offset**2) or 1.0) ** ((nu - 1) / 2)

    return _ours(
        lambda x: np.sum((x - c) ** 2) ** ((1 + nu) / 2) / (1 + nu),
        gradient,
        np.zeros(c.size),
        smoothness=1 if nu == 1 else None,
        holder=(nu, 2 ** (1 - nu)),
        lipschitz=1.5**nu,
        minimizer=c,
        domain=Ball(n),
        name=f"holder_bowl({nu:g})",
    )
