"""Refuse a method or a flow that would minimize f and silently leave out the penalty."""

import copy
from collections.abc import Callable
from typing import Any

from fomlab.problems.objective import Objective
from fomlab.problems.problem import Problem


def has_penalty(problem: Problem) -> bool:
    return isinstance(problem, Objective) and problem.penalty is not None


def require_honored(name: str, problem: Any, trial: Callable[[Any], object]) -> None:
    """Call `trial` on a stand-in for the problem, and refuse if it never asks for the penalty.

    A method may ask through `problem.mirror`, or read `problem.penalty` and threshold by hand.
    Taking f + g with `problem.value` does not count, since that moves no point.
    """
    requests: list[str] = []

    class StandIn(type(problem)):  # type: ignore[misc]
        @property
        def penalty(self) -> Any:
            requests.append("penalty")
            return problem.penalty

        def value(self, x: Any) -> float:
            return problem.value(x)

    stand_in = copy.copy(problem)
    stand_in.__class__ = StandIn
    trial(stand_in)
    if not requests:
        raise ValueError(
            f"{name} would ignore the problem's penalty. Use gd, fista or axgd, or apply "
            "it in your own method with problem.mirror(z, weight)."
        )
