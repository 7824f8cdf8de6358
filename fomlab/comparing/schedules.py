"""The three methods whose default steps fall, with every step multiplied by one factor.

Their own `step=` cannot do that, since it replaces the falling steps by a constant one, or caps
them. So their loops are repeated here, and a test keeps each equal to its original.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from fomlab.dynamics.gradient import sgd
from fomlab.dynamics.method import Method, Step
from fomlab.dynamics.mirror import mirror_descent, packed, safe_step
from fomlab.dynamics.smoothing import Smoothed, egt, egt_step
from fomlab.problems.convex_concave import ConvexConcave
from fomlab.problems.games import Game
from fomlab.problems.objective import Objective

LARGEST_SHARE = 0.9  # EGT's step is a share, and at 1 no smoothing would be left


def scaled_schedule(method: Method) -> Callable[..., Iterator[Step]] | None:
    """The generator that takes a problem, a factor and this method's settings, if any."""
    settings = method.settings
    if is_one_of(method, sgd) and settings["schedule"] == "strong":
        return _sgd
    if is_one_of(method, mirror_descent) and settings["step"] is None:
        return _mirror_descent
    if is_one_of(method, egt) and settings["step"] is None and not settings["aggressive"]:
        return _egt
    return None


def is_one_of(method: Method, *functions: Any) -> bool:
    """Whether one of these functions, such as `gd`, made the method."""
    return any(method.theory is function.theory for function in functions)


def _sgd(problem: Objective, factor: float, step: float | None, **_: object) -> Iterator[Step]:
    mu = problem.need("strong_convexity")
    x = problem.start
    time = 0.0
    for k in count(1):
        h = factor * min(2 / (mu * (k + 1)), step or math.inf)
        x = problem.mirror(problem.domain.to_dual(x) - h * problem.gradient(x), h)
        time += h
        yield Step(x, time)


def _mirror_descent(problem: ConvexConcave, factor: float, **_: object) -> Iterator[Step]:
    Z, z = packed(problem)
    time = 0.0
    for k in count(1):
        h = factor * safe_step(problem) / math.sqrt(k)
        z = Z.move(z, problem.field(z), h)
        time += h
        yield Step(problem.unpack(z), time, weight=h)


def _egt(problem: Game, factor: float, **_: object) -> Iterator[Step]:
    game = Smoothed(problem)
    state = game.start()
    time = 0.0
    for k in count(1):
        tau = min(factor * 2 / (k + 2), LARGEST_SHARE)
        state = egt_step(game, state, tau)
        time += tau
        yield Step((state.z[0], state.z[1]), time)
