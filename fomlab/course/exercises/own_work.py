"""Lesson 15."""

from typing import Any

import numpy as np

from fomlab.course.exercises.answers import Function, built_objective, expect
from fomlab.course.exercises.judging import (
    exercise,
    expect_function,
    expect_minimum,
    expect_number,
    expect_order_two,
)
from fomlab.course.exercises.samples import uneven_bowl
from fomlab.inputs import Array


@exercise
def best_friction(c: Any) -> str:
    slips = {
        "That is √λ, the best rate of decay. Which friction gives it?": 0.1,
        "That is c². Take its square root.": 0.04,
        "That is 2λ, but the roots meet where c² = 4λ.": 0.02,
    }
    reminder = "The decay is fastest where the roots of r² + cr + λ = 0 meet."
    expect_number(c, 0.2, reminder, slips)
    return "Physicists call it critical damping."


@exercise
def least_squares(build: Any) -> str:
    def value(A: Array, b: Array, x: Array) -> Any:
        return np.sum((A @ x - b) ** 2) / 2

    rng = np.random.default_rng(0)
    data = [
        {"A": np.array([[1.0, 2], [0, -1], [3, 1]]), "b": np.array([1.0, -2, 0.5])},
        {"A": rng.normal(size=(7, 3)).round(1), "b": rng.normal(size=7).round(1)},
    ]
    cases = [each | {"x": rng.normal(size=each["A"].shape[1]).round(1)} for each in data]
    slips: dict[str, Function] = {
        "It lacks the ½.": lambda A, b, x: 2 * value(A, b, x),
        "It lacks the square.": lambda A, b, x: np.linalg.norm(A @ x - b) / 2,
        "It takes a mean, where the sum is wanted.": lambda A, b, x: value(A, b, x) / len(b),
    }
    expect_function(
        lambda A, b, x: built_objective(build, A, b).value(x),
        value,
        cases,
        "The value is half the sum of the squares of Ax − b.",
        slips,
        subject="its value",
    )
    expect_function(
        lambda A, b, x: built_objective(build, A, b).gradient(x),
        lambda A, b, x: A.T @ (A @ x - b),
        cases,
        "The gradient is Aᵀ(Ax − b).",
        {},
        subject="its gradient",
    )
    for each in data:
        A, b = each["A"], each["b"]
        problem = built_objective(build, A, b)
        expect(not problem.start.any(), "Start at zero.")
        expect(problem.smoothness is not None, "It states no smoothness. Pass smoothness=.")
        expect_minimum(problem, np.linalg.lstsq(A, b, rcond=None)[0])
    slips = {
        "That is ‖A‖. Square it.": lambda A, b: np.linalg.norm(A, 2),
        "That is from the Frobenius norm: safe, but too large. Use np.linalg.norm(A, 2).": (
            lambda A, b: np.linalg.norm(A) ** 2
        ),
        "That is the Frobenius norm of AᵀA: safe, but above its largest eigenvalue.": (
            lambda A, b: np.linalg.norm(A.T @ A)
        ),
    }
    expect_function(
        lambda A, b: built_objective(build, A, b).smoothness,
        lambda A, b: np.linalg.norm(A, 2) ** 2,
        data,
        "The smoothness is the largest eigenvalue of AᵀA.",
        slips,
        subject="its smoothness",
    )
    return "Its value, gradient, start and smoothness are right. Try `fl.axgd` on it."


@exercise
def leapfrog(method: Any) -> str:
    problem, friction = uneven_bowl(), 0.7

    def velocity(state: Array) -> Array:
        x, v = np.split(state, 2)
        return np.concatenate([v, -friction * v - problem.exact_gradient(x)])

    return expect_order_two(
        method,
        {"problem": problem, "friction": friction},
        velocity,
        state=np.concatenate([problem.start, np.zeros_like(problem.start)]),
        gradients=1,
        reminder="In a symmetric step, the gradient is read at the midpoint, and friction acts "
        "on the mean of the old and the new v.",
    )
