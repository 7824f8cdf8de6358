"""Whether a function is a proximal map. A test returns its evidence in words, or ""."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.support.rounding import Function

Prox = Callable[[Array, float], Array]

# A prox may come from an iterative solver, so its answer may be off by these shares.
POINT_ERROR = 1e-4  # of the sizes of its argument and its answer
PULL_ERROR = 0.05  # of the distance between them

# A projection may move a feasible point by this share of its size, through rounding alone.
ROUNDED_PULL = 1e-6

# The cost t·g(p) + ‖p − v‖²/2 of an inexact answer may exceed the least by these shares.
COST_ERROR = 1e-5  # of the least cost
COST_ROUNDING = 1e-9  # of ‖v‖², for where the least cost is 0

# Other steps to try, as multiples of t.
LONGER = 16  # enough to carry a wrong sign across a kink
SHORTER = 1 / 16  # at which a constant that lacks its factor t stands out
FAR_LONGER = 1e6  # enough to get past a threshold that is far too wide


class Answer(NamedTuple):
    """p = prox(v, t). The pull v − p is t times a subgradient at p. `error` is p's."""

    p: Array
    pull: Array
    error: float


def _size(x: Array) -> float:
    return float(np.abs(x).max())


def _ask(prox: Prox, v: Array, t: float) -> Answer:
    p = prox(v, t)
    pull = v - p
    return Answer(p, pull, POINT_ERROR * (_size(v) + _size(p)) + PULL_ERROR * _size(pull))


def inconsistent(prox: Prox, v: Array, t: float) -> str:
    """Test that `prox` is the proximal map of some convex function, by asking near v and t.

    The test uses no values of that function. So the true proximal map of a wrong one passes.
    """
    here = _ask(prox, v, t)
    opposite = _ask(prox, -v, t)
    # Each pair is tested for monotonicity. A retry asks again, with its step times a ratio.
    pairs = [(here, opposite)]
    retries = [(here, LONGER), (here, SHORTER), (here, FAR_LONGER), (opposite, LONGER)]
    if _size(here.pull) > ROUNDED_PULL * _size(v):
        # Look on both sides of 0 as well, where most penalties have their kink.
        above = _ask(prox, here.pull / 2, t)
        below = _ask(prox, -here.pull / 2, t)
        pairs.append((above, below))
        retries.append((above, LONGER))

    for answer, ratio in retries:
        # With the same subgradient, any other step must lead to the same p.
        miss = _size(prox(answer.p + ratio * answer.pull, ratio * t) - answer.p)
        # A longer step magnifies the error. An answer that is not finite is no evidence.
        if max(ratio, 1) * answer.error < miss < np.inf:
            return (
                f"its answers for t = {t:.3g} and t = {ratio * t:.3g} belong to no one convex "
                "function. Does it use t, and are its signs right?"
            )
    for one, other in pairs:
        # Subgradients are monotone: they change in the direction in which the point does.
        move = one.p - other.p
        change = one.pull - other.pull
        fall = -move @ change
        # Each entry of `move` and of `change` may be off by twice an answer's error.
        if fall > 0 and fall > 2 * max(one.error, other.error) * np.abs([move, change]).sum():
            return "it moves two points apart, or swaps their order. Are its signs right?"
    return ""


def beaten(prox: Prox, penalty: Function, v: Array, t: float, other: Array) -> str:
    """Test that no point nearby, or toward `other`, has a lower t·g(u) + ‖u − v‖²/2."""
    p = prox(v, t)
    ways = [v - p, p - v, other - p]
    shares = (0.01, 1)  # a short move shows a small slip, and a long one crosses a kink
    points = [p] + [p + share * way for way in ways for share in shares]
    costs = [t * penalty(u) + (u - v) @ (u - v) / 2 for u in points]
    least = min(costs)
    allowance = COST_ERROR * abs(least) + COST_ROUNDING * (v @ v)
    if not costs[0] - least > allowance:
        return ""
    return (
        f"with t = {t:.3g}, it reaches {costs[0]:.6g} where {least:.6g} is possible. Do both "
        "use the same weight? If the prox also keeps to a constraint, the penalty's value "
        "should be inf outside it."
    )
