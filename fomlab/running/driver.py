"""Run a method, or follow a flow."""

from collections.abc import Container, Iterable
from contextlib import closing
from dataclasses import replace

import numpy as np

from fomlab import inputs
from fomlab.dynamics.flow import Flow
from fomlab.dynamics.method import Method, as_method
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.running.audit import WATCHED, Audit, warn_of
from fomlab.running.recorder import Recorder
from fomlab.running.stopping import Stop, Watch, diagnose, squared_size
from fomlab.running.straying import Strays
from fomlab.running.trace import Curve, Trace
from fomlab.support.progress import progress


def run(
    method: Method,
    steps: int = 1000,
    *,
    q: float | Iterable[float] = (),
    record: int | Iterable[int] | None = None,
    path: bool = False,
    tol: float | None = None,
) -> Trace:
    """Take `steps` steps of a method, from its start, and return their `Trace`.

    q: one or more exponents, each ≥ 0. For each, also track the average of the iterates
        with weights t**q.
    record: about how many log-spaced steps to record (100), or a list of step numbers.
        The final step is always recorded.
    path: keep the recorded points too. Unless `record` is given, record every step.
    tol: stop at the first recorded step where some gap is at most this.

    A run that cannot go on ends early, with `trace.diverged` set and its records intact.
    If its path contradicts what was claimed, it warns and fills `trace.doubts`.
    """
    method, steps = as_method(method), inputs.whole("steps", steps)
    marks = marks_for(steps, record, path)
    if tol is not None:
        tol = inputs.nonnegative("tol", tol)
        if method.problem.measure == "f(x)":
            raise ValueError("tol needs a gap: give Objective a minimum= or a bounded domain=.")
    recorder = Recorder(method, exponents(q), path)
    with np.errstate(all="ignore"):
        stop = _take_steps(method, steps, recorder, marks, tol)
        if recorder.count > recorder.recorded and not recorder.write():
            stop = stop or diagnose(method, recorder.count, recorder.latest)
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
    k = 0
    with closing(moves):
        try:
            for k, step in enumerate(moves, 1):
                flat = problem.pack(step.point)
                if not squared_size(flat) <= watch.limit and watch.must_stop(flat):
                    if np.isfinite(flat).all():
                        return Stop(k)
                    break
                recorder.see(step, flat, problem.meter.calls)
                if k in marks:
                    if not recorder.write():
                        break
                    if tol is not None and recorder.least_gap() <= tol:
                        return None
            else:
                return None
        except OverflowError:  # plain Python floats raise where NumPy's turn infinite
            k = recorder.count + 1
    return diagnose(method, k, recorder.latest)


def reweight(
    trace: Trace,
    q: float | Iterable[float],
    *,
    record: int | Iterable[int] | None = None,
    path: bool = False,
) -> Trace:
    """The trace that the same run would have left with other averaging exponents.

    The method does not run again, so `trace` must hold every step: use `path=True`.
    The arguments are those of `run`.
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
    """The step numbers to record."""
    if record is None:
        record = steps if path else 100
    if isinstance(record, Iterable):
        return {inputs.whole("record", k) for k in record}
    wanted = inputs.whole("record", record)
    if wanted >= steps:
        return range(steps + 1)
    marks = {10**power for power in range(len(str(steps)))}
    k = 1.0
    for left in range(wanted - 1, 0, -1):  # geometric, but never less than one step apart
        k = max(k + 1, k * (steps / k) ** (1 / left))
        marks.add(round(k))
    return marks


def follow(flow: Flow | Method, until: float, *, samples: int = 400) -> Trace:
    """Integrate a flow, or a method's flow, up to the time `until`.

    The `Trace` holds the gap and the path at evenly spaced times after 0.
    """
    flow = as_flow(flow)
    numbers = np.arange(1, (samples := inputs.whole("samples", samples)) + 1)
    times = inputs.positive("until", until) * numbers / len(numbers)
    problem = flow.problem
    points = flow.points(times)
    with np.errstate(all="ignore"):
        gaps = np.array([problem.gap(problem.unpack(point)) for point in points])
        strays = Strays(problem)
        strays.add(points)
        outside = strays.outside()

        audit = Audit(problem, "sample")
        audit.test_domain("The point", numbers, outside)
        if not outside.any():  # the problem claims nothing of points outside its domain
            watched = [k for k in sorted(WATCHED | {samples}) if k <= samples]
            audit.test_claims({k: points[k - 1] for k in watched})
            audit.test_minimum(gaps, points[-1])
        gaps = audit.certified(gaps, outside)
        bound = None if audit.voids_every_theorem else _flow_bound(flow, times)
        if audit.breaks(bound, numbers, gaps, points[-1]):
            bound = None
    warn_of(audit.doubts)
    return Trace(
        name=flow.name,
        problem=problem,
        steps=numbers,
        time=times,
        calls=None,
        last=Curve(gaps, bound, problem.unpack(points[-1]), problem.unpack(points)),
        doubts=audit.doubts,
        _remarks=tuple(audit.remarks),
    )


def _flow_bound(flow: Flow, times: Array) -> Array | None:
    """D(x*, x₀)/α(t), if the flow has that theorem and the problem knows enough for it."""
    problem = flow.problem
    if not (flow.alpha and isinstance(problem, Objective) and problem.gap_is_exact):
        return None
    factor, power = flow.alpha
    distance = problem.distance
    return distance / (factor * times**power) if distance < np.inf else None


def as_flow(flow: object) -> Flow:
    if isinstance(flow, Method):
        return flow.flow()
    if not isinstance(flow, Flow):
        raise TypeError(
            "flow should be a flow on a problem, such as fl.gradient_flow(problem)."
        )
    return flow
