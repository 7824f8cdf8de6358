"""Bounds on the minimum from above and below, built from the gradients along a run.

Diakonikolas and Orecchia, "Accelerated Extra-Gradient Descent", sections 2.1 to 2.3.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fomlab import inputs
from fomlab.dynamics.flow import Flow, require
from fomlab.dynamics.method import Method, as_method
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.running.audit import WATCHED, Audit, warn_of
from fomlab.running.driver import as_flow
from fomlab.running.stopping import Stop, diagnose
from fomlab.running.straying import Strays
from fomlab.support.clocks import stamp
from fomlab.support.progress import progress
from fomlab.support.text import brief, legible


class Moment(NamedTuple):
    """`planes` is the weighted sum of tangent planes: its slope, then its height at x₀."""

    time: float
    alpha: float
    point: Array
    planes: Array


Moments = Generator[Moment, None, None]


@dataclass(frozen=True, repr=False, eq=False)
class Certificate:
    """At each step or sampled time, the bounds L ≤ f* ≤ U and what follows from them.

    alpha: the total weight, α(t) on a flow and A_k on steps.
    distance: the D(x*, x₀) that L assumes, which is also where αG starts.
    """

    name: str
    time: Array
    alpha: Array
    upper: Array
    lower: Array
    distance: float
    _stop: Stop | None = None
    _reasons: tuple[str, ...] = ()  # why it certifies nothing

    def __post_init__(self) -> None:
        stamp(self.time, None)  # which U and L share their memory with

    @property
    def diverged(self) -> bool:
        """Whether the run could not go on: its points grew, or something was not finite."""
        return self._stop is not None

    @property
    def diverged_at(self) -> int | None:
        """The step at which the run could not go on, or None. The repr says why."""
        return None if self._stop is None else self._stop.step

    @property
    def steps(self) -> NDArray[np.int64]:
        """1, 2, 3, …: the step numbers, or on a flow the sample numbers."""
        return np.arange(1, len(self.time) + 1)

    @property
    def gap(self) -> Array:
        """G = U − L, which is never below f(x) − f*."""
        return self.upper - self.lower

    @property
    def invariant(self) -> Array:
        """αG, which the accelerated flow holds constant."""
        return self.alpha * self.gap

    @property
    def error(self) -> Array:
        """The discretization error E_k: how much each step added to αG."""
        with np.errstate(invalid="ignore"):
            return np.diff(self.invariant, prepend=self.distance)

    @legible
    def __repr__(self) -> str:
        if self._stop:
            return f"{self.name} {self._stop}"
        if self._reasons:
            return "\n  ".join([f"{self.name} certifies nothing", *self._reasons])
        bracket = f"{_outward(self.lower[-1], ROUND_FLOOR)} ≤ f* ≤ "
        bracket += _outward(self.upper[-1], ROUND_CEILING)
        return f"{self.name} certifies {bracket}, a gap of {brief(self.gap[-1])}"


def _outward(bound: float, rounding: str) -> str:
    """Five digits of a bound, rounded so that it still holds."""
    digits = Context(prec=5, rounding=rounding).create_decimal(repr(float(bound)))
    return f"{float(digits):.5g}"


def certify(
    method: Method | Flow, steps: int | None = None, *, until: float | None = None
) -> Certificate:
    """U, L, G, αG and E at each of a method's `steps`, or along a flow `until` a time.

    L needs D(x*, x₀). It comes from the problem's minimizer or, failing that, is the most
    that a bounded domain allows: then G certifies the point with no knowledge of the answer.
    The planes use exact gradients, so the bounds hold even if the method sees noise.
    If the path shows that f is not convex, or the gradient not f's, it warns and L is −∞.
    At a point outside the domain, U is ∞.
    """
    if (steps is None) == (until is None):
        raise TypeError("certify needs either steps=, for a method, or until=, for a flow.")
    mover = as_method(method) if until is None else as_flow(method)
    problem = mover.problem
    require("certify", problem, Objective)
    assert isinstance(problem, Objective)
    if problem.penalty:
        raise ValueError("certify cannot honor a penalty, since its planes are f's alone.")
    distance = problem.distance
    if np.isinf(distance):
        raise ValueError("certify needs a minimizer= or a bounded domain= in Objective.")
    if isinstance(mover, Flow):
        moments = _along(mover, problem, inputs.positive("until", until))
    else:
        moments = _at_steps(mover, problem, inputs.whole("steps", steps))

    rows: list[tuple[float, ...]] = []
    watched: dict[int, Array] = {}
    strays = Strays(problem)
    point = problem.start  # the last finite one
    stop = None
    with np.errstate(all="ignore"), closing(moments):
        for k, moment in enumerate(moments, 1):
            x = problem.pack(moment.point).copy()
            point = x if np.isfinite(x).all() else point
            lower = _lower_bound(problem, moment, distance)
            row = moment.time, moment.alpha, problem.value(x), lower
            if not np.isfinite(row).all():
                stop = diagnose(mover, k, point) if isinstance(mover, Method) else Stop(k)
                break
            rows.append(row)
            strays.add(x[None])
            if k - 1 not in WATCHED:  # it was kept only in case it was the last
                watched.pop(k - 1, None)
            watched[k] = x
        times, alphas, uppers, lowers = np.reshape(rows, (-1, 4)).T
        audit = Audit(problem, "step" if until is None else "sample")
        if rows:
            _withhold_what_is_false(audit, watched, strays.outside(), uppers, lowers)
    warn_of(audit.doubts)
    reasons = (*audit.doubts.values(), *audit.remarks) if np.isneginf(lowers).any() else ()
    return Certificate(mover.name, times, alphas, uppers, lowers, distance, stop, reasons)


def _lower_bound(problem: Objective, moment: Moment, distance: float) -> float:
    domain, start = problem.domain, problem.start
    slope, height = moment.planes[:-1], moment.planes[-1]
    v = domain.mirror(domain.to_dual(start) - slope)  # it minimizes planes + D(·, x₀)
    return (
        height + slope @ (v - start) + domain.divergence(v, start) - distance
    ) / moment.alpha


def _withhold_what_is_false(
    audit: Audit,
    watched: dict[int, Array],
    outside: NDArray[np.bool_],
    uppers: Array,
    lowers: Array,
) -> None:
    """Audit the run, and make U infinite or L minus infinite where it has lost its ground."""
    steps = np.arange(1, len(uppers) + 1)
    last = watched[len(uppers)]
    audit.test_domain("The point", steps, outside)
    if not outside.any():  # the problem claims nothing of points outside its domain
        audit.test_claims(watched)
        audit.test_minimum(uppers - (getattr(audit.problem, "minimum", None) or 0), last)
        if not (audit.voids_every_theorem or audit.random_oracle):
            audit.test_bracket(lowers, uppers, last)
    uppers[outside] = np.inf
    if audit.voids_every_theorem or audit.random_oracle:
        lowers[:] = -np.inf


def _tangent(problem: Objective, x: Array) -> Array:
    slope = problem.exact_gradient(x)
    return np.concatenate([slope, [problem.value(x) + slope @ (problem.start - x)]])


def _at_steps(method: Method, problem: Objective, steps: int) -> Moments:
    time, alpha, planes = 0.0, 0.0, np.zeros(problem.domain.n + 1)
    with closing(progress(method, steps, method.name)) as moves:
        for step in moves:
            a, place = step.plane or (step.time - time, step.point)
            time = step.time
            alpha += a
            planes = planes + a * _tangent(problem, place)
            yield Moment(time, alpha, step.point, planes)


def _along(flow: Flow, problem: Objective, until: float) -> Moments:
    (c, p), n = flow.alpha or (1, 1), flow.start.size

    def velocity(t: float, state: Array) -> Array:
        plane = c * p * t ** (p - 1) * _tangent(problem, flow.point(state[:n]))
        return np.concatenate([flow.velocity(t, state[:n]), plane])

    start = np.concatenate([flow.start, np.zeros(problem.domain.n + 1)])
    times = np.linspace(0, until, 201)[1:]
    for t, state in zip(
        times, replace(flow, velocity=velocity, start=start).states(times), strict=True
    ):
        yield Moment(t, c * t**p, flow.point(state[:n]), state[n:])
