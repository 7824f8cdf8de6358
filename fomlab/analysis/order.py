"""Measure how fast a method closes in on its flow as its step shrinks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.dynamics.method import Method, as_method
from fomlab.inputs import Array
from fomlab.support.text import legible


@dataclass(frozen=True, repr=False, eq=False)
class Order:
    """For each step size, the error against the flow; and their slope on log-log axes."""

    name: str
    sizes: Array
    errors: Array
    slope: float

    @legible
    def __repr__(self) -> str:
        return f"{self.name} approaches its flow at order {self.slope:.2f}"


def measure_order(
    method: Method, until: float = 1.0, *, sizes: ArrayLike | None = None
) -> Order:
    """Rerun a method with shrinking steps, and fit error ≈ constant × step**order.

    The error of a run is its largest Euclidean distance from the flow, at equal times up
    to `until`. The step `sizes` default to until/64, until/128, …, until/1024.
    """
    method, until = as_method(method), inputs.positive("until", until)
    steps = inputs.vector("sizes", until / 2.0 ** np.arange(6, 11) if sizes is None else sizes)
    if len(set(steps)) < 2 or steps.min() <= 0:
        raise ValueError(f"sizes should be two or more different positive steps, not {steps}.")
    errors = np.array([_error(method.with_step(float(h)), until) for h in steps])
    if not errors.all():
        raise ValueError(f"{method.name} matches its flow exactly here, so it shows no order.")
    return Order(
        method.name, steps, errors, float(np.polyfit(np.log(steps), np.log(errors), 1)[0])
    )


def _error(method: Method, until: float) -> float:
    times: list[float] = []
    points = []
    with np.errstate(all="ignore"):
        for step in method:
            if times and step.time > until * (1 + 1e-9):
                break
            if not step.time > (times[-1] if times else 0):
                raise ValueError(f"{method.name} should yield times that increase from 0.")
            times.append(step.time)
            points.append(method.problem.pack(step.point).copy())
        error = np.linalg.norm(points - method.flow().points(np.array(times)), axis=1).max()
    if not np.isfinite(error):
        raise ValueError(
            f"{method.name} diverged with step {method.settings['step']:g}, or met a value "
            "that is not finite. fl.run says which. Use smaller sizes."
        )
    return float(error)
