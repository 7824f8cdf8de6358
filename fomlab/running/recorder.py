"""Take notes during a run, and turn them into a trace."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fomlab.dynamics.method import Method, Step, Tally
from fomlab.inputs import Array
from fomlab.problems.problem import Problem
from fomlab.running.audit import WATCHED, Audit
from fomlab.running.averaging import Averages
from fomlab.running.stopping import Stop
from fomlab.running.straying import Strays
from fomlab.running.trace import ByExponent, Curve, Trace
from fomlab.support.origins import defined_in


def _may_stray(method: Method) -> bool:
    """Whether a method's points, or their averages, could leave the domain.

    Each of fomlab's own methods ends its step inside. So do its averages, unless `pdal` is
    given another cap than its proof's.
    """
    is_ours = defined_in("fomlab.dynamics", method.theory.update)
    return not is_ours or method.settings.get("cap", "proof") != "proof"


class Recorder:
    """It sees every step, and writes down the gaps when told to.

    A run has several curves: its iterates first, and then an average for each exponent.
    """

    def __init__(self, method: Method, exponents: Sequence[float], keep_path: bool) -> None:
        self.method = method
        self.problem = method.problem
        self.exponents = exponents
        self.keep_path = keep_path
        self.averages = Averages(self.problem, exponents)

        # The latest step that was seen.
        self.count = 0
        self.step = Step(None, 0.0)
        self.latest = self.problem.pack(self.problem.start).copy()
        self.calls_so_far = 0

        # An entry for each record.
        self.steps: list[int] = []
        self.times: list[float] = []
        self.calls: list[int] = []
        self.claimed_bounds: list[float] = []
        self.gaps: list[list[float]] = []
        self.totals: list[list[list[float]]] = []
        self.path: list[Array] = []
        self.tape: list[Step] = []  # kept with the path, for `reweight`

        # Each curve's point at the latest record, one in each row.
        self.points = np.tile(self.latest, (1 + len(exponents), 1))

        # For the audit.
        self.watched: dict[float, Array] = {}
        self.watched_steps = frozenset() if self.problem.vouched else WATCHED
        self.strays = Strays(self.problem) if _may_stray(method) else None

    def see(self, step: Step, flat: Array, calls: int) -> None:
        """Take in the next step, whose packed point is `flat`."""
        self.count += 1
        self.step = step
        self.calls_so_far = calls
        # Packing a pair copies it. A lone array is the method's own, which may yet change it.
        self.latest = flat if type(step.point) is tuple else flat.copy()
        if self.count in self.watched_steps:
            self.watched[self.count] = self.latest
        if self.exponents:
            self.averages.add(step, flat)

    def write(self) -> bool:
        """Record the latest step, if its gap is a number. Say whether it was."""
        points = np.concatenate([self.latest[None], self.averages.means()])
        try:
            gaps = [self.problem.gap(point) for point in points]
        except OverflowError:  # plain Python floats raise where NumPy's turn infinite
            return False
        # A user's duality gap is infinite where y is infeasible for the dual, and may recover.
        may_recover = gaps[0] == math.inf and self.problem.has_own_gap
        if not (math.isfinite(gaps[0]) or may_recover):
            return False
        self.points = points
        if self.strays:
            self.strays.add(points)
        self.steps.append(self.count)
        self.times.append(self.step.time)
        self.calls.append(self.calls_so_far)
        self.claimed_bounds.append(self.step.bound)
        self.gaps.append(gaps)
        if self.exponents:
            self.totals.append(self.averages.totals())
        if self.keep_path:
            self.path.append(points)
            sample = copy.deepcopy(self.step.sample)
            self.tape.append(self.step._replace(point=points[0], sample=sample, plane=None))
        return True

    def least_gap(self) -> float:
        """The least of the gaps that were written last."""
        return min(self.gaps[-1]) if self.gaps else np.inf

    @property
    def recorded(self) -> int:
        """The last step that was written down, or 0."""
        return self.steps[-1] if self.steps else 0

    def trace(self, stop: Stop | None) -> Trace:
        """Audit the records, and hand them over."""
        steps = np.array(self.steps, dtype=int)
        # These two tables have a row for each curve, and a column for each record.
        shape = len(steps), len(self.points)
        gaps = np.array(self.gaps, dtype=float).reshape(shape).T
        outside = np.zeros(gaps.shape, bool)
        if self.strays:
            outside = self.strays.outside().reshape(shape).T

        audit = self._audit(steps, gaps, outside)
        gaps = audit.certified(gaps, outside)
        last, *averages = self._curves(gaps, self._bounds(audit, steps, gaps))
        return Trace(
            name=self.method.name,
            problem=self.problem,
            steps=steps,
            time=np.array(self.times, dtype=float),
            calls=np.array(self.calls, dtype=int),
            last=last,
            average=ByExponent(zip(self.exponents, averages, strict=True)),
            doubts=audit.doubts,
            _stop=stop,
            _replay=self._replay(),
            _remarks=tuple(audit.remarks),
        )

    def _audit(self, steps: NDArray[Any], gaps: Array, outside: NDArray[np.bool_]) -> Audit:
        audit = Audit(self.problem)
        if outside.any():  # the problem claims nothing of such points, so it is not tested
            audit.test_domain("The point", steps, outside[0])
            for q, strayed in zip(self.exponents, outside[1:], strict=True):
                audit.test_domain(f"The average with q = {q:g}", steps, strayed)
        elif self.steps:
            points = {k: point for k, point in self.watched.items() if k < self.recorded}
            points[self.recorded] = self.points[0]
            best = int(gaps[:, -1].argmin())
            audit.test_claims(points, best_average=self.points[best] if best else None)
            audit.test_minimum(gaps, self.points[best])
        return audit

    def _bounds(self, audit: Audit, steps: NDArray[Any], gaps: Array) -> list[Array | None]:
        """Each curve's bound. If a gap exceeds one of them, none is to be trusted."""
        no_bounds: list[Array | None] = [None] * len(self.points)
        if not self.steps:
            return no_bounds
        claimed = np.array(self.claimed_bounds, dtype=float)
        bounds = [audit.method_bound(self.method, steps, claimed)]
        for tally in self._tallies(steps):
            bounds.append(audit.method_bound(self.method, tally, None))
        for bound, gap, point in zip(bounds, gaps, self.points, strict=True):
            if not audit.test_bound(bound, steps, gap, point):
                return no_bounds
        return bounds

    def _tallies(self, steps: NDArray[Any]) -> Iterator[Tally]:
        """For each average, the shares of it that the latest point and the start have."""
        by_exponent = np.array(self.totals).T
        for q, (all_weights, first_weight) in zip(self.exponents, by_exponent, strict=True):
            # Both are in units of the latest point's weight.
            start_weight = self.averages.anchor * first_weight
            yield Tally(steps, q, latest=1 / all_weights, anchor=start_weight / all_weights)

    def _curves(self, gaps: Array, bounds: list[Array | None]) -> Iterator[Curve]:
        unpack = self.problem.unpack
        paths = np.array(self.path).reshape(-1, *self.points.shape)
        for i, point in enumerate(self.points):
            path = unpack(paths[:, i]) if self.keep_path else None
            yield Curve(gaps[i], bounds[i], unpack(point), path)

    def _replay(self) -> Method | None:
        """The method with its theorem, but reading its steps off the tape, if that has all."""
        if not self.tape or len(self.tape) < self.recorded:
            return None
        tape = list(zip(self.tape, self.calls, strict=True))

        def update(problem: Problem, **_: object) -> Iterator[Step]:
            for step, calls in tape:
                problem.meter.calls = calls
                yield step

        return replace(self.method, theory=replace(self.method.theory, update=update))
