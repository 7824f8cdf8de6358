"""Whether a function is a proximal map. A test returns its evidence in words, or ""."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fomlab.inputs import Array
from fomlab.support.rounding import Function

Prox = Callable[[Array, float], Array]

# A prox may come from an iterative solver, so its answer p to v may be off by these shares.
POINT_ERROR = 1e-4  # of the sizes of v and p
PULL_ERROR = 0.05  # of their distance

# Other steps to try, as multiples of t, and on how many of the questions. The first carries a
# wrong sign across a kink, and the last leaves a threshold that is far too wide.
RETRIES = (16, 3), (1 / 16, 1), (1e6, 1)


def inconsistent(prox: Prox, v: Array, t: float) -> str:
    """Test that some convex function has this map, which needs none of its values.

    The map is asked at v, at −v, and on both sides of 0, where most penalties have a kink.
    The true map of another function than the one that was meant passes.
    """
    p = prox(v, t)
    pull = v - p
    others = [-v]
    if _size(pull) > 1e-6 * _size(v):  # any less may be a projection's rounding
        others += [pull / 2, -pull / 2]
    questions = np.array([v, *others])
    answers = np.array([p, *(prox(w, t) for w in others)])
    pulls = questions - answers
    errors = POINT_ERROR * (_size(questions) + _size(answers)) + PULL_ERROR * _size(pulls)

    # (v − p)/t is a subgradient at p. So prox(p + (s/t)(v − p), s) is p again, for every s.
    for ratio, count in RETRIES:
        again = [prox(w, ratio * t) for w in (answers + ratio * pulls)[:count]]
        misses = _size(again - answers[:count])
        if np.isfinite(misses).all() and (misses > max(ratio, 1) * errors[:count]).any():
            return (
                f"its answers for t = {t:.3g} and t = {ratio * t:.3g} belong to no one convex "
                "function. Does it use t, and are its signs right?"
            )

    # Subgradients are monotone: from one answer to the other, the pull cannot turn backward.
    for i in range(0, len(questions), 2):
        apart = answers[i] - answers[i + 1]
        turn = pulls[i] - pulls[i + 1]
        fall = -apart @ turn
        if fall > 0 and fall > 2 * errors[i : i + 2].max() * np.abs([apart, turn]).sum():
            return "it moves two points apart, or swaps their order. Are its signs right?"
    return ""


def _size(rows: Array) -> Any:
    """The largest entry in size of a vector, or of each row."""
    return np.abs(rows).max(axis=-1)


def beaten(prox: Prox, penalty: Function, v: Array, t: float, other: Array) -> str:
    """Test that no point nearby, or toward `other`, has a lower t·g(u) + ‖u − v‖²/2."""
    p = prox(v, t)
    ways = [v - p, p - v, other - p]
    points = [p] + [p + share * way for way in ways for share in (0.01, 1)]
    costs = [t * penalty(u) + (u - v) @ (u - v) / 2 for u in points]
    least = min(costs)
    # The allowance is for an inexact prox, and for the rounding of ‖u − v‖² where both are 0.
    if not costs[0] - least > 1e-5 * abs(least) + 1e-9 * (v @ v):
        return ""
    return (
        f"with t = {t:.3g}, it reaches {costs[0]:.6g} where {least:.6g} is possible. If the "
        "prox also keeps to a constraint, the penalty's value should be inf outside it."
    )
