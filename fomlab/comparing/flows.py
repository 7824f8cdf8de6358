"""A flow as `compare` needs it: followed once, averaged, and read at any time."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from fomlab.dynamics.flow import Flow, Velocity
from fomlab.inputs import Array
from fomlab.running.following import follow_at
from fomlab.running.trace import Curve, Trace

EARLY_SHARE = 0.15  # of the samples are spread for a log axis, and the rest evenly for a path
# A flow that hits many walls, or a kink, can take minutes. These take about two seconds.
MOST_VELOCITIES = 120_000


@dataclass
class Followed:
    """A flow's trace, which ends early if `is_whole` is False."""

    trace: Trace
    is_whole: bool
    _averages: dict[float, Trace] = field(default_factory=dict)

    def averaged(self, q: float | None) -> Trace:
        """The trace of the flow's average with the weight t^q at time t, or else its own."""
        if q is None:
            return self.trace
        if q not in self._averages:
            self._averages[q] = _average(self.trace, q)
        return self._averages[q]

    def distances(self, run: Trace, q: float | None) -> Array:
        """How far each record of a run is from the flow. It is NaN beyond the flow's end."""
        flow = self.averaged(q)
        curve = scipy.interpolate.CubicSpline(*_from_the_start(flow), extrapolate=False)
        return np.linalg.norm(packed_path(run) - curve(run.time), axis=1)


class _Budget:
    """A flow's velocity, which is zero from the time at which its calls have run out."""

    def __init__(self, velocity: Velocity) -> None:
        self.velocity = velocity
        self.calls = 0
        self.spent_at = math.inf

    def __call__(self, t: float, state: Array) -> Array:
        self.calls += 1
        if self.calls == MOST_VELOCITIES:
            self.spent_at = t
        if t > self.spent_at:
            return 0 * state
        return self.velocity(t, state)


def followed(flow: Flow, first: float, until: float, samples: int) -> Followed:
    """Follow the flow with samples from the time `first` on, as far as is affordable."""
    early_count = round(EARLY_SHARE * samples)
    early = np.geomspace(first, until / 10, early_count, endpoint=False)
    times = np.r_[early, np.linspace(until / 10, until, samples - early_count)]
    budget = _Budget(flow.velocity)
    trace = follow_at(replace(flow, velocity=budget), times)

    count = int(np.sum(times <= budget.spent_at))
    if count < 2:
        raise ValueError(f"{flow.name} is too slow to follow.")
    problem = flow.problem
    points = packed_path(trace)[:count]
    bound = None if trace.last.bound is None else trace.last.bound[:count]
    curve = Curve(
        trace.last.gap[:count], bound, problem.unpack(points[-1]), problem.unpack(points)
    )
    opening = problem.pack(flow.point(flow.start))  # it need not be the problem's start
    kept = replace(
        trace,
        problem=problem.fork(problem.unpack(opening)),
        steps=trace.steps[:count],
        time=times[:count],
        last=curve,
    )
    return Followed(kept, is_whole=count == samples)


def packed_path(trace: Trace) -> Array:
    """The trace's path, with one packed point in each row."""
    path = trace.last.path
    return np.hstack(path) if isinstance(path, tuple) else np.asarray(path)


def _from_the_start(trace: Trace) -> tuple[Array, Array]:
    """The times and the packed points, with the start at time 0."""
    start = trace.problem.pack(trace.problem.start)
    return np.r_[0, trace.time], np.vstack([start, packed_path(trace)])


def _average(trace: Trace, q: float) -> Trace:
    """Each stretch between two samples enters with its weight, at its center of weight."""
    problem = trace.problem
    times, points = _from_the_start(trace)
    mean = points[0]
    means = []
    for i in range(1, len(times)):
        ratio = times[i - 1] / times[i]
        share = 1 - ratio ** (q + 1)  # of all the weight so far
        center = (q + 1) / (q + 2) * (1 - ratio ** (q + 2)) / share  # in units of times[i]
        along = (center - ratio) / (1 - ratio)
        stretch = points[i - 1] + along * (points[i] - points[i - 1])
        mean = mean + share * (stretch - mean)
        means.append(mean)
    gaps = np.array([problem.gap(problem.unpack(each)) for each in means])
    gaps[trace.last.gap == np.inf] = np.inf  # a certificate that was withheld stays so
    curve = Curve(gaps, None, problem.unpack(mean), problem.unpack(np.array(means)))
    return replace(trace, last=curve)
