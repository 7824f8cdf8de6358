"""Take notes during a run, and turn them into a trace."""

import copy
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


class Recorder:
    """It sees every step, and writes down the gaps when told to."""

    def __init__(self, method: Method, exponents: Sequence[float], keep_path: bool) -> None:
        self.method, self.problem, self.exponents = method, method.problem, exponents
        self.latest = self.problem.pack(self.problem.start).copy()
        self.averages = Averages(self.problem, exponents)
        self.count, self.step, self.calls = 0, Step(None, 0.0), 0
        self.clocks: list[tuple[int, float, int, float]] = []
        self.gaps: list[list[float]] = []
        self.totals: list[list[list[float]]] = []
        self.path: list[Array] | None = [] if keep_path else None
        self.tape: list[tuple[Step, int]] = []
        self.watched: dict[int, Array] = {}
        self.watch = frozenset() if self.problem.vouched else WATCHED
        self.strays = Strays(self.problem)
        self.points = np.tile(self.latest, (1 + len(exponents), 1))

    def see(self, step: Step, flat: Array, calls: int) -> None:
        self.count, self.step, self.calls = self.count + 1, step, calls
        # Packing a pair copies it. A lone array is the method's own, which may yet change it.
        self.latest = flat if type(step.point) is tuple else flat.copy()
        if self.count in self.watch:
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
        if not -np.inf < gaps[0] < np.inf:
            return False
        self.points = points
        self.strays.add(points)
        self.clocks.append((self.count, self.step.time, self.calls, self.step.bound))
        self.gaps.append(gaps)
        self.totals.append(self.averages.totals())
        if self.path is not None:
            self.path.append(points)
            sample = copy.deepcopy(self.step.sample)
            self.tape.append(
                (self.step._replace(point=points[0], sample=sample, plane=None), self.calls)
            )
        return True

    def least_gap(self) -> float:
        """The least of the gaps that were written last."""
        return min(self.gaps[-1]) if self.gaps else np.inf

    @property
    def recorded(self) -> int:
        """The last step that was written down, or 0."""
        return self.clocks[-1][0] if self.clocks else 0

    def trace(self, stop: Stop | None) -> Trace:
        """Audit the records, and hand them over. They have a curve in each row."""
        numbers, time, calls, claimed = np.reshape(self.clocks, (-1, 4)).T
        steps = numbers.astype(int)
        shape = len(steps), len(self.points)
        gaps = np.reshape(self.gaps, shape).T
        outside = self.strays.outside().reshape(shape).T
        audit = self._audit(steps, gaps, outside)
        gaps = audit.certified(gaps, outside)

        bounds: list[Array | None] = [None] * len(self.points)
        if len(steps):
            bounds = [audit.method_bound(self.method, steps, claimed)]
            bounds += [audit.method_bound(self.method, t, None) for t in self._tallies(steps)]
        for bound, gap, point in zip(bounds, gaps, self.points, strict=True):
            if audit.breaks(bound, steps, gap, point):  # then none of them is to be trusted
                bounds = [None] * len(self.points)
                break

        last, *averages = self._curves(gaps, bounds)
        every_step_is_kept = self.tape and len(self.tape) == self.recorded
        return Trace(
            name=self.method.name,
            problem=self.problem,
            steps=steps,
            time=time,
            calls=calls.astype(int),
            last=last,
            average=ByExponent(zip(self.exponents, averages, strict=True)),
            doubts=audit.doubts,
            _stop=stop,
            _replay=_replay(self.method, self.tape) if every_step_is_kept else None,
            _remarks=tuple(audit.remarks),
        )

    def _audit(self, steps: NDArray[np.int_], gaps: Array, outside: NDArray[np.bool_]) -> Audit:
        audit = Audit(self.problem)
        if not len(steps):
            return audit
        audit.test_domain("The point", steps, outside[0])
        for q, strayed in zip(self.exponents, outside[1:], strict=True):
            audit.test_domain(f"The average with q = {q:g}", steps, strayed)
        if not outside.any():  # the problem claims nothing of points outside its domain
            points = {k: point for k, point in self.watched.items() if k < self.recorded}
            points[self.recorded] = self.points[0]
            best = int(gaps[:, -1].argmin())
            audit.test_claims(points, best_average=self.points[best] if best else None)
            audit.test_minimum(gaps, self.points[best])
        return audit

    def _tallies(self, steps: NDArray[Any]) -> list[Tally]:
        if not self.exponents:
            return []
        totals = np.array(self.totals).T
        return [
            Tally(steps, q, 1 / total, self.averages.anchor * first / total)
            for q, (total, first) in zip(self.exponents, totals, strict=True)
        ]

    def _curves(self, gaps: Array, bounds: list[Array | None]) -> Iterator[Curve]:
        unpack = self.problem.unpack
        paths = None if self.path is None else np.reshape(self.path, (-1, *self.points.shape))
        for i, point in enumerate(self.points):
            path = None if paths is None else unpack(paths[:, i])
            yield Curve(gaps[i], bounds[i], unpack(point), path)


def _replay(method: Method, tape: list[tuple[Step, int]]) -> Method:
    """The method, with its theorem, but reading its steps off the tape."""

    def update(problem: Problem, **_: object) -> Iterator[Step]:
        for step, problem.meter.calls in tape:
            yield step

    return replace(method, theory=replace(method.theory, update=update))
