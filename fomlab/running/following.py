"""Follow a flow."""

import numpy as np

from fomlab import inputs
from fomlab.dynamics.flow import Flow
from fomlab.dynamics.method import Method
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.running.audit import WATCHED, Audit, warn_of
from fomlab.running.straying import FLOW_ERROR, Strays
from fomlab.running.trace import Curve, Trace


def follow(flow: Flow | Method, until: float, *, samples: int = 400) -> Trace:
    """Integrate a flow's differential equation, from the problem's start.

    Parameters
    ----------
    flow : Flow or Method
        A flow on a problem, such as `gradient_flow(problem)`. A method stands for the flow
        that it discretizes.
    until : float
        The time at which to stop.
    samples : int, optional
        How many evenly spaced times after 0 to record.

    Returns
    -------
    Trace
        The gap and the point at each of those times, and the flow's bound if it has one.

    Examples
    --------
    >>> fl.follow(fl.gradient_flow(fl.quadratic()), until=10)
    gradient_flow on quadratic(10), at time 10: gap f(x) − f* = 0.00677 (bound 0.1)
    """
    flow = as_flow(flow)
    samples = inputs.whole("samples", samples)
    times = inputs.positive("until", until) * np.arange(1, samples + 1) / samples
    return follow_at(flow, times)


def follow_at(flow: Flow, times: Array) -> Trace:
    """The flow's trace, with a record at each of these positive and increasing times."""
    samples = len(times)
    problem = flow.problem
    points = flow.points(times)

    with np.errstate(all="ignore"):
        gaps = np.array([problem.gap(problem.unpack(point)) for point in points])
        strays = Strays(problem, FLOW_ERROR)
        strays.add(points)
        outside = strays.outside()

        audit = Audit(problem, "time")
        if outside.any():  # the problem claims nothing of such points, so it is not tested
            audit.test_domain("The point", times, outside)
        else:
            watched = [k for k in sorted(WATCHED | {samples}) if k <= samples]
            audit.test_claims({times[k - 1]: points[k - 1] for k in watched})
            audit.test_minimum(gaps, points[-1])
        gaps = audit.certified(gaps, outside)
        bound = None if audit.voids_every_theorem else _bound(flow, times)
        if not audit.test_bound(bound, times, gaps, points[-1]):
            bound = None

    warn_of(audit.doubts)
    return Trace(
        name=flow.name,
        problem=problem,
        steps=np.arange(1, samples + 1),
        time=times,
        calls=None,
        last=Curve(gaps, bound, problem.unpack(points[-1]), problem.unpack(points)),
        doubts=audit.doubts,
        _remarks=tuple(audit.remarks),
    )


def _bound(flow: Flow, times: Array) -> Array | None:
    """D(x*, x₀)/α(t), if the flow has that theorem and the problem knows enough for it."""
    problem = flow.problem
    if not (flow.alpha and isinstance(problem, Objective) and problem.gap_is_exact):
        return None
    factor, power = flow.alpha
    distance = problem.distance
    return distance / (factor * times**power) if distance < np.inf else None


def as_flow(flow: object) -> Flow:
    """The flow to follow, or an error that says what is wanted."""
    if isinstance(flow, Method):
        return flow.flow()
    if not isinstance(flow, Flow):
        raise TypeError(
            "flow should be a flow on a problem, such as fl.gradient_flow(problem)."
        )
    return flow
