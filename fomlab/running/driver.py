"""Run a method."""

from collections.abc import Container, Iterable
from contextlib import closing
from dataclasses import replace

import numpy as np

from fomlab import inputs
from fomlab.dynamics.method import Method, as_method
from fomlab.running.audit import warn_of
from fomlab.running.recorder import Recorder
from fomlab.running.stopping import Stop, Watch, diagnose, squared_size
from fomlab.running.trace import Trace
from fomlab.support.progress import progress

RECORDS = 100  # by default: enough for a smooth curve on log axes


def run(
    method: Method,
    steps: int = 1000,
    *,
    q: float | Iterable[float] = (),
    record: int | Iterable[int] | None = None,
    path: bool = False,
    tol: float | None = None,
) -> Trace:
    """Run a method from its problem's start, and record its gaps.

    A run that cannot go on ends early, sets `trace.diverged` and prints the reason. If it
    contradicts what you claimed of the problem, it warns and fills `trace.doubts`.

    Parameters
    ----------
    method : Method
        A method on a problem, such as `gd(problem)`.
    steps : int, optional
        How many steps to take.
    q : float or list of floats, optional
        Exponents, each 0 or more. For each, also track the average of the iterates with
        weights t^q, as `trace.average[q]`. The plain average has q = 0.
    record : int or list of ints, optional
        About how many steps to record, evenly spread on a log axis, or the step numbers
        themselves. The default is 100. The final step is always recorded.
    path : bool, optional
        Keep the recorded points too. Unless `record` is given, every step is then recorded.
    tol : float, optional
        Stop at the first recorded step at which some gap is at most this.

    Returns
    -------
    Trace
        The gaps, bounds and final points, as NumPy arrays.

    Examples
    --------
    >>> trace = fl.run(fl.gd(fl.quadratic()), steps=20, q=1)
    >>> trace
    gd on quadratic(10), at step 20: gap f(x) − f* = 0.000739 (bound 0.05)
      average with q = 1: 0.00371
    >>> trace.last.point.round(3).tolist()
    [0.122, 0.0]
    """
    method = as_method(method)
    steps = inputs.whole("steps", steps)
    marks = marks_for(steps, record, path)
    if tol is not None:
        tol = inputs.nonnegative("tol", tol)
        if method.problem.measure == "f(x)":
            raise ValueError("tol needs a gap: give Objective a minimum= or a bounded domain=.")
    recorder = Recorder(method, exponents(q), path)
    with np.errstate(all="ignore"):
        stop = _take_steps(method, steps, recorder, marks, tol)
        if recorder.count > recorder.recorded:  # the final step is always recorded
            written = recorder.write()
            if not written and stop is None:
                stop = diagnose(method, recorder.count, recorder.latest)
        if recorder.count == 0 and stop is None:
            raise ValueError(
                f"{method.name} should yield at least one point, but yielded none."
            )
        trace = recorder.trace(stop)
    warn_of(trace.doubts)
    return trace


def _take_steps(
    method: Method, steps: int, recorder: Recorder, marks: Container[int], tol: float | None
) -> Stop | None:
    """Show each step to the recorder. If one of them fails, say which and why."""
    problem = method.problem.fork(method.problem.start)
    watch = Watch(method.problem)
    moves = progress(method.steps_on(problem), steps, method.name, tol, recorder.least_gap)
    with closing(moves):
        try:
            for k, step in enumerate(moves, 1):
                flat = problem.pack(step.point)
                # A size of NaN is not within the limit either.
                if not squared_size(flat) <= watch.limit:
                    if not np.isfinite(flat).all():
                        return diagnose(method, k, recorder.latest)
                    if watch.has_diverged(flat, k):
                        return Stop(k)
                recorder.see(step, flat, problem.meter.calls)
                if k in marks:
                    if not recorder.write():
                        return diagnose(method, k, recorder.latest)
                    if tol is not None and recorder.least_gap() <= tol:
                        break
        except OverflowError:  # plain Python floats raise where NumPy's turn infinite
            return diagnose(method, recorder.count + 1, recorder.latest)
    return None


def reweight(
    trace: Trace,
    q: float | Iterable[float],
    *,
    record: int | Iterable[int] | None = None,
    path: bool = False,
) -> Trace:
    """Average a finished run's iterates with other weights, without running it again.

    Parameters
    ----------
    trace : Trace
        A run that kept every step: use `path=True`, and no `record`.
    q : float or list of floats
        The new exponents. The average for each has the weights t^q.
    record : int or list of ints, optional
        Which steps to record, as for `run`.
    path : bool, optional
        Keep the recorded points too.

    Returns
    -------
    Trace
        What `run` would have returned with these exponents.

    Examples
    --------
    >>> trace = fl.run(fl.pda(fl.small_game("lopsided")), steps=100, path=True)
    >>> average = fl.reweight(trace, q=[0, 2]).average
    >>> bool(average[2].gap[-1] < average[0].gap[-1] / 10)
    True
    """
    if not isinstance(trace, Trace) or trace._replay is None:
        raise ValueError(
            "trace should hold every step: use fl.run(..., path=True) without record=."
        )
    again = run(trace._replay, trace.steps[-1], q=q, record=record, path=path)
    return replace(again, _stop=trace._stop)


def exponents(q: float | Iterable[float]) -> list[float]:
    """The distinct averaging exponents in `q`."""
    listed = q if np.iterable(q) and not isinstance(q, str) else [q]
    return list(dict.fromkeys(inputs.nonnegative("q", each) for each in listed))


def marks_for(steps: int, record: int | Iterable[int] | None, path: bool) -> Container[int]:
    """The step numbers to record, from the arguments that `run` was given."""
    if record is None:
        record = steps if path else RECORDS
    if isinstance(record, Iterable):
        return {inputs.whole("record", k) for k in record}
    wanted = inputs.whole("record", record)
    if wanted >= steps:
        return range(steps + 1)
    marks = {10**power for power in range(len(str(steps)))}  # so that step 100 can be looked up
    k = 1.0
    # The remaining marks are spread geometrically up to `steps`, but at least one step apart.
    for remaining in range(wanted - 1, 0, -1):
        k = max(k + 1, k * (steps / k) ** (1 / remaining))
        marks.add(round(k))
    return marks
