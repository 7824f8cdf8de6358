"""Restarting: one wrapper for any method."""

from collections.abc import Callable, Iterator

from fomlab import inputs
from fomlab.dynamics.method import Method, Step, Theory, as_method
from fomlab.problems.problem import Point, Problem
from fomlab.running.averaging import Averages


def restart(
    method: Method,
    every: int | None = None,
    *,
    when: Callable[[Point, Point], bool] | None = None,
    q: float | None = None,
) -> Method:
    """A method that forgets its past now and then, and begins again where it stands.

    every: restart after this many steps.
    when: restart if `when(previous, current)` is true of two points in a row. With
        neither `every` nor `when`, restart whenever the gap rises.
    q: report the average since the last restart, with weights t**q, and restart from it.

    The clock, the count of calls and the noise run on through restarts. No bound is shown.
    """
    inner = as_method(method)
    period = None if every is None else inputs.whole("every", every)
    exponent = None if q is None else inputs.nonnegative("q", q)
    test = None if when is None else inputs.function("when", when)
    if period is None and test is None:

        def test(previous: Point, current: Point) -> bool:
            return inner.problem.gap(current) > inner.problem.gap(previous)

    def cycles(problem: Problem) -> Iterator[Step]:
        point, elapsed = problem.start, 0.0
        while True:
            cycle = problem.fork(point, problem.meter)
            average = None if exponent is None else Averages(cycle, [exponent])
            for k, step in enumerate(inner.steps_on(cycle), 1):
                flat = problem.pack(step.point)
                if average:
                    average.add(step, flat)
                    flat = average.means()[0]
                previous, point = point, problem.unpack(flat.copy())
                yield Step(point, elapsed + step.time, step.plane)
                if k == period or (test and k > 1 and test(previous, point)):
                    elapsed += step.time
                    break
            else:
                return  # the method ran out of steps

    return Method(f"restarted {inner.name}", Theory(cycles), inner.problem)
