"""`compare`: the controls, and the function that they drive."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from fomlab import inputs
from fomlab.comparing.drawing import Drawing
from fomlab.comparing.entrants import entrants
from fomlab.comparing.outcome import outcome
from fomlab.comparing.race import SHORTEST_STEP, Race
from fomlab.display.controls import Control, choice
from fomlab.display.live import LiveFigure
from fomlab.display.stops import rounded
from fomlab.panels.panel import Panel
from fomlab.problems.convex_concave import ConvexConcave
from fomlab.problems.objective import Objective
from fomlab.problems.problem import Problem
from fomlab.support.progress import quietly

# Accelerated methods blow up a little above 1, and gradient descent above 2.
STEPS = [SHORTEST_STEP, 0.2, 0.3, 0.5, 0.7, 1, 1.2, 1.5, 2, 3, 5]
NOISES = [1e-6, 1e-4, 1e-2, 0.1, 1]  # as shares of the mean square of the first slope's entries
EXPONENTS = {"last": None, "0": 0, "1": 1, "2": 2, "10": 10}


def compare(problem: Problem, *methods: Callable[..., Any]) -> LiveFigure:
    """A live figure of some methods, each beside its flow. End a cell with it.

    It shows their paths if a plane can hold them, and otherwise their distances from their
    flows. Beside that are their gaps, under any bounds. It has three sliders. `step`
    multiplies each method's default step. `noise` is a variance, as for `with_noise`. `q`
    replaces each last point by the average with weights t^q.

    Parameters
    ----------
    problem : Objective or ConvexConcave
        Any problem, of any size. Players need a `MatrixGame`.
    *methods : function
        Methods or players, such as `fl.gd`, `fl.omd` or your own, without calling them. Give
        settings with `functools.partial`. A player plays against a copy of itself.

    Returns
    -------
    LiveFigure
        Calling it with `step`, `noise` or `q` returns a list of its panels, and `q=None` is
        the last point. Its `savefig(path)` writes the picture at the present settings, as a
        PNG, PDF or SVG file.

    Examples
    --------
    >>> figure = fl.compare(fl.quadratic(), fl.gd, fl.axgd)
    >>> paths, gaps = figure(step=3)
    >>> print(gaps)  # doctest: +ELLIPSIS
    Gaps
      gd diverged at step 22
      axgd diverged at step 5
      ...
    """
    with quietly(), np.errstate(all="ignore"):
        race = Race(problem, entrants(problem, methods))
        own_noise = problem.meter.variance
        with warnings.catch_warnings(action="ignore"):  # the figure's own runs will warn
            opening = outcome(race, 1, own_noise, q=None)
            averaged = outcome(race, 1, own_noise, q=2)
        if opening.errors:  # a method that fails at its default step does not fit the problem
            raise opening.errors[0]
        drawing = Drawing(race, opening, averaged)

    def comparison(
        step: float = 1, noise: float = own_noise, q: float | None = None
    ) -> list[Panel]:
        step = inputs.positive("step", step)
        noise = inputs.nonnegative("noise", noise)
        q = inputs.optional(inputs.nonnegative, "q", q)
        return drawing.panels(outcome(race, step, noise, q))

    controls = {
        "step": choice("step × default", STEPS),
        "noise": choice("noise variance", [0, *_noise_stops(problem)]),
        "q": Control("average with q", EXPONENTS, slides=True),
    }
    return LiveFigure(comparison, controls)


def _noise_stops(problem: Problem) -> list[float]:
    """Powers of ten, up to noise that is about as large as the slope at the start."""
    start = problem.pack(problem.start)
    if isinstance(problem, Objective):
        slope = problem.exact_gradient(start)
    else:
        assert isinstance(problem, ConvexConcave)
        slope = problem.exact_field(start)
    mean_square = float(np.mean(slope**2))
    if not 0 < mean_square < math.inf:  # as when the start is a solution
        mean_square = (problem.smoothness or 1) ** 2 / start.size
    size = 10.0 ** round(math.log10(mean_square))
    return [rounded(share * size) for share in NOISES]
