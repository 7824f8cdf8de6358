"""When a run cannot go on, and why."""

import copy
import math
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fomlab.dynamics.method import Method
from fomlab.geometry.pairs import Penalized
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.problems.problem import Problem
from fomlab.problems.saddle import Saddle
from fomlab.support.compiled import summing_kernel
from fomlab.support.progress import progress
from fomlab.support.rounding import defined

HUGE = 1e6  # times the size of the start, and of 1: a point this large has grown
GROWN = 10  # times that size is enough if something overflowed there, as exp soon does


class Stop(NamedTuple):
    """The step that failed. Unless the points grew, a few words on the cause, and advice."""

    step: int
    cause: str = ""
    advice: str = ""

    def __str__(self) -> str:
        if self.cause:
            return f"stopped at step {self.step}: {self.cause}"
        return f"diverged at step {self.step}"


@summing_kernel
def squared_size(flat: Array) -> float:
    """flat @ flat, without the BLAS threads that would spin between an image's steps."""
    total = 0.0
    for i in range(flat.size):
        total += flat[i] * flat[i]
    return total


def _usual_size(problem: Problem) -> float:
    """The squared size that growth is measured against: the start's, or 1."""
    return max(1.0, squared_size(problem.pack(problem.start)))


def _is_worse_than_the_start(problem: Problem, flat: Array) -> bool:
    """A long journey downhill is no divergence. A height that is not finite counts as worse."""
    height = defined(problem.value if isinstance(problem, Objective) else problem.gap)
    return not height(flat) <= height(problem.pack(problem.start))


class Watch:
    """A run has diverged if its point is both huge and worse than its start.

    A point whose squared size is within `limit` needs no closer look.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limit = -math.inf  # so that the first step gets a look

    def has_diverged(self, flat: Array, k: int) -> bool:
        """Whether step k's finite point has diverged. The first sets the scale for the rest."""
        if k == 1:
            usual = max(_usual_size(self.problem), squared_size(flat))
            self.limit = min(HUGE**2 * usual, 1e300)  # finite, so that infinity exceeds it
            return False
        return _is_worse_than_the_start(self.problem, flat)


class Fault(NamedTuple):
    """One of the problem's functions gave no finite answer at a finite point."""

    function: str
    point: Array
    answer: str


ADVICE = {
    "f": (
        "If that is outside f's domain, take a shorter step, or give Objective a domain=. "
        "On a wall, look for 0·log 0."
    ),
    "the penalty": "A step must end with its prox: problem.mirror(z, weight).",
    "the gradient": "Look there for 0/0, or the root or logarithm of a negative number.",
}


def diagnose(method: Method, step: int, point: Array) -> Stop:
    """Why this step failed. `point` is the run's last finite point, packed.

    If the points grew, the run diverged, and its `Stop` has no cause. Otherwise the cause is
    the function that gave no finite answer, either at `point` or when the run is repeated.
    """
    problem = method.problem

    def has_grown(x: Array, times: float) -> bool:
        is_large = squared_size(x) / _usual_size(problem) > times**2
        return is_large and _is_worse_than_the_start(problem, x)

    if has_grown(point, HUGE):
        return Stop(step)
    finder = FaultFinder(problem)
    finder.look_at(point)
    if finder.fault is None:
        finder.replay(method, step)
    fault = finder.fault

    if fault is None:
        if finder.overflowed:
            return Stop(step)
        advice = "Does the method divide by zero, as by the norm of a zero gradient?"
        return Stop(step, "the new point is not finite", advice)
    # A fault in a saddle's prox or gap holds x or y alone, so the run's point is judged then.
    culprit = fault.point if fault.point.shape == point.shape else point
    if has_grown(culprit, GROWN if finder.overflowed else HUGE):
        return Stop(step)
    where = f"At {_brief(fault.point)}, {fault.function} gives {fault.answer}."
    advice = "It overflowed." if finder.overflowed else ADVICE.get(fault.function, "")
    return Stop(step, f"{fault.function} is not finite", f"{where} {advice}".strip())


class FaultFinder:
    """It wraps each function of a copy of the problem, to note an answer that is not finite."""

    def __init__(self, problem: Problem) -> None:
        self.fault: Fault | None = None
        self.overflowed = False
        problem = problem.fork(problem.start)
        self.problem: Any = problem
        if isinstance(problem, Objective):
            self._wrap(problem, "smooth_value", "f")
            self._wrap(problem, "exact_gradient", "the gradient")
            self._wrap(problem, "penalty_value", "the penalty")
            self._wrap(problem, "mirror", "the prox" if problem.penalty else "the projection")
            return
        if isinstance(problem, Saddle):
            self._wrap_the_terms(problem)
        else:
            self._wrap(problem, "exact_field", "the field")
        if problem.has_own_gap:
            self._wrap(problem, "_gap", "the gap")

    def _wrap_the_terms(self, problem: Saddle) -> None:
        if problem.f:
            problem.f = copy.copy(problem.f)
            self._wrap(problem.f, "exact_gradient", "the gradient")
        problem.domain = pairs = copy.copy(problem.domain)
        pairs.X, pairs.Y = copy.copy(pairs.X), copy.copy(pairs.Y)
        for side, name in (pairs.X, "g"), (pairs.Y, "h_star"):
            if isinstance(side, Penalized):
                self._wrap(side, "move", f"the prox of {name}")

    def _wrap(self, owner: object, attribute: str, name: str) -> None:
        function: Callable[..., Any] = getattr(owner, attribute)

        def wrapped(*arguments: Any, **keywords: Any) -> Any:
            point = np.array(arguments[0], dtype=float)  # a copy, as the function may edit it
            arguments_are_finite = all(np.isfinite(each).all() for each in arguments)
            try:
                answer = function(*arguments, **keywords)
            except OverflowError:
                self.fault = Fault(name, point, "an OverflowError")
                raise
            if arguments_are_finite and not np.isfinite(answer).all():
                self.fault = Fault(name, point, _brief(answer))
            return answer

        setattr(owner, attribute, wrapped)

    def look_at(self, point: Array) -> None:
        """Evaluate the problem at this packed point, until one of its functions fails."""
        problem = self.problem
        functions = (
            [problem.value, problem.exact_gradient]
            if isinstance(problem, Objective)
            else [problem.gap]
        )
        for function in functions:
            if self.fault is None:
                self._attempt(partial(function, point))

    def replay(self, method: Method, steps: int) -> None:
        """Take the same steps again, since the fault may lie at a trial that no one saw."""
        moves = progress(method.steps_on(self.problem), steps, method.name)
        with closing(moves):
            for k in range(1, steps + 1):
                if k < steps:  # a fault shows in its own step or the next, and no later
                    self.fault = None
                    self.overflowed = False
                self._attempt(lambda: next(moves, None))

    def _attempt(self, work: Callable[[], object]) -> None:
        def note_overflow(*_: object) -> None:
            self.overflowed = True

        # Any other error is left alone: the run has failed already, and keeps its records.
        with suppress(Exception), np.errstate(all="ignore", over="call", call=note_overflow):
            try:
                work()
            except ArithmeticError as error:
                self.overflowed |= isinstance(error, OverflowError)


def _brief(values: Any) -> str:
    entries = [f"{value:.3g}" for value in np.ravel(values)[:4]]
    if np.size(values) > len(entries):
        entries.append("…")
    return entries[0] if np.ndim(values) == 0 else f"[{', '.join(entries)}]"
