"""Lesson 14."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fomlab.course.exercises.answers import Function, expect, oracle_calls, start_method
from fomlab.course.exercises.judging import exercise, expect_method, expect_number
from fomlab.course.exercises.samples import plain_saddle, wide_saddle
from fomlab.dynamics.mirror import optimistic
from fomlab.inputs import Array
from fomlab.problems.saddle import Saddle


@exercise
def feedback_limit(c: Any) -> str:
    slips = {
        "That is 1/L itself, but a_k²/A_k does not tend to c: A_k is about c·k²/2.": 1 / 4,
        "That is the largest c for L = 1. Here L = 4.": 1 / 2,
    }
    expect_number(c, 1 / 8, "The weights c·k add up to about A_k = c·k²/2.", slips)
    return "That is AXGD's safe schedule, aₖ ≈ k/(2L)."


@exercise
def best_period(k: Any) -> str:
    slips = {
        "At k = 20 the bound promises no progress at all.": 20,
        "That period cuts the bound by 4. A longer one gains more per step.": 40,
        "That period halves the bound. A longer one gains more per step.": math.sqrt(800),
        "That is the best period for κ/k². The factor is 4κ/k².": 10 * math.e,
    }
    reminder = "The logarithm of the factor per step is log(4κ/k²)/k."
    expect_number(k, 20 * math.e, reminder, slips)
    return "Each such cycle cuts the bound by the factor e², whatever κ is."


def _thrifty(problem: Saddle, step: float, slip: str) -> Iterator[Array]:
    z = np.concatenate(problem.start)
    field = problem.field(z)
    while True:
        if slip == "reads twice":
            field = problem.field(z)
        trial = z - step * field
        field = problem.field(trial)
        origin = trial if slip == "from trial" else z
        z = origin - step * field
        yield z if slip == "yields z" else trial


@exercise
def past_gradient(thrifty: Any) -> str:
    wide = wide_saddle()
    cases = [{"problem": wide, "step": 0.1}, {"problem": plain_saddle(), "step": 0.3}]
    slips: dict[str, Function] = {
        "That is still Mirror Prox. Find the trial point with the previous trial's field.": (
            partial(_thrifty, slip="reads twice")
        ),
        "It updates z from the trial point. Step from z again.": (
            partial(_thrifty, slip="from trial")
        ),
        "It yields z. Yield the trial points.": partial(_thrifty, slip="yields z"),
    }
    reminder = (
        "The trial point is a step from z with the old field. "
        "The new z is a step from z with the field at that trial point."
    )
    expect_method(thrifty, optimistic, cases, reminder, slips)

    steps = 20
    readings = oracle_calls(start_method(thrifty, wide, 0.1), steps) // wide.field_cost
    expect(
        readings <= steps + 1,  # the one more is at the start
        f"Its points are right, but it reads the field {readings} times in {steps} steps. "
        "Keep each reading for the next step.",
    )
    return "These are the points of optimism, for one reading of the field a step."
