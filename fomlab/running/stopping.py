"""When a run cannot go on, and why."""

import copy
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


class Watch:
    """A run has diverged if its point is both huge and worse than its start.

    A point whose squared size is within `limit` needs no closer look.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limit = -1.0  # until the first step, whose size counts like the start's

    def has_diverged(self, flat: Array) -> bool:
        problem = self.problem
        if self.limit < 0:
            usual = max(1.0, squared_size(problem.pack(problem.start)), squared_size(flat))
            self.limit = min(HUGE**2 * usual, 1e300)  # finite, so that infinity exceeds it
            return False
        return not problem.gap(problem.unpack(flat)) <= problem.gap(problem.start)


class Fault(NamedTuple):
    """One of the problem's functions gave no finite answer at a finite point."""

    function: str
    point: Array
    answer: str


ADVICE = {
    "f": "If that is outside f's domain, take a shorter step, or give Objective a domain=.",
    "the penalty": "A step must end with its prox: problem.mirror(z, weight).",
    "the gradient": "Look there for 0/0, or the root or logarithm of a negative number.",
}


def diagnose(method: Method, step: int, point: Array) -> Stop:
    """Why this step failed. `point` is the run's last finite point, packed."""
    problem = method.problem
    usual = max(1.0, float(np.abs(problem.pack(problem.start)).max()))
    if np.abs(point).max() > HUGE * usual:
        return Stop(step)

    inquest = Inquest(problem)
    inquest.look_at(point)
    if inquest.fault is None:
        inquest.replay(method, step)
    fault = inquest.fault

    if fault is None:
        if inquest.overflowed:
            return Stop(step)
        advice = "Does the method divide by zero, as by the norm of a zero gradient?"
        return Stop(step, "the new point is not finite", advice)
    size = np.abs(fault.point).max() / usual
    if size > HUGE or (inquest.overflowed and size > GROWN):
        return Stop(step)
    where = f"At {_brief(fault.point)}, {fault.function} gives {fault.answer}."
    advice = "It overflowed." if inquest.overflowed else ADVICE.get(fault.function, "")
    return Stop(step, f"{fault.function} is not finite", f"{where} {advice}".strip())


class Inquest:
    """A copy of the problem whose functions report a fault. It is made only after one."""

    def __init__(self, problem: Problem) -> None:
        self.fault: Fault | None = None
        self.overflowed = False
        self.twin: Any = problem.fork(problem.start)
        twin = self.twin
        if isinstance(twin, Objective):
            self._listen(twin, "smooth_value", "f")
            self._listen(twin, "exact_gradient", "the gradient")
            self._listen(twin, "penalty_value", "the penalty")
            self._listen(twin, "mirror", "the prox" if twin.penalty else "the projection")
            return
        if isinstance(twin, Saddle):
            self._listen_to_the_terms(twin)
        else:
            self._listen(twin, "exact_field", "the field")
        if getattr(twin, "_gap", None):
            self._listen(twin, "_gap", "the gap")

    def _listen_to_the_terms(self, twin: Saddle) -> None:
        if twin.f:
            twin.f = copy.copy(twin.f)
            self._listen(twin.f, "exact_gradient", "the gradient")
        twin.domain = pairs = copy.copy(twin.domain)
        pairs.X, pairs.Y = copy.copy(pairs.X), copy.copy(pairs.Y)
        for side, name in (pairs.X, "g"), (pairs.Y, "h_star"):
            if isinstance(side, Penalized):
                self._listen(side, "move", f"the prox of {name}")

    def _listen(self, owner: object, attribute: str, name: str) -> None:
        function: Callable[..., Any] = getattr(owner, attribute)

        def listened(*arguments: Any, **keywords: Any) -> Any:
            point = np.array(arguments[0], dtype=float)
            blameless = not all(np.isfinite(argument).all() for argument in arguments)
            try:
                answer = function(*arguments, **keywords)
            except OverflowError:
                self.fault = Fault(name, point, "an OverflowError")
                raise
            if not blameless and not np.isfinite(answer).all():
                self.fault = Fault(name, point, _brief(answer))
            return answer

        setattr(owner, attribute, listened)

    def look_at(self, point: Array) -> None:
        """Evaluate the problem at this packed point, until one of its functions fails."""
        twin = self.twin
        functions = (
            [twin.value, twin.exact_gradient] if isinstance(twin, Objective) else [twin.gap]
        )
        for function in functions:
            if self.fault is None:
                self._attempt(partial(function, point))

    def replay(self, method: Method, steps: int) -> None:
        """Take the same steps again, since the fault may lie at a trial that no one saw."""
        moves = progress(method.steps_on(self.twin), steps, method.name)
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
        with suppress(ValueError), np.errstate(all="ignore", over="call", call=note_overflow):
            try:
                work()
            except ArithmeticError as error:
                self.overflowed |= isinstance(error, OverflowError)


def _brief(values: Any) -> str:
    entries = [f"{value:.3g}" for value in np.ravel(values)[:4]]
    if np.size(values) > len(entries):
        entries.append("…")
    return entries[0] if np.ndim(values) == 0 else f"[{', '.join(entries)}]"
