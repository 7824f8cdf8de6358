"""Lessons 06 to 08."""

import math
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fomlab.course.exercises.answers import Function, call, expect
from fomlab.course.exercises.judging import (
    NEAR,
    exercise,
    expect_function,
    expect_method,
    expect_number,
    expect_share,
)
from fomlab.course.exercises.samples import plain_saddle, wide_saddle
from fomlab.dynamics.primal_dual import pda, rpda
from fomlab.inputs import Array
from fomlab.problems.games import random_game
from fomlab.problems.penalties import L1
from fomlab.problems.saddle import Saddle


@exercise
def best_spiral(h: Any) -> str:
    slips = {
        "That is the best h². Take its square root.": 0.5,
        "At h = 1 the points circle, and come no closer.": 1,
        "That is the best factor on the squared distance. Which h gives it?": 0.75,
    }
    reminder = "Each step multiplies the squared distance by 1 − h² + h⁴."
    expect_number(h, math.sqrt(0.5), reminder, slips)
    return "The squared distance then shrinks by a quarter in each step."


@exercise
def game_gap(gap: Any) -> str:
    def truth(A: Array, x: Array, y: Array) -> Any:
        return (A @ y).max() - (x @ A).min()

    wide = np.array([[3.0, -1, 0], [-2, 4, 1]])
    tall = np.array([[-1.0, -5], [-4, -2], [-3, -6]])
    cases = [
        {"A": wide, "x": np.array([0.2, 0.8]), "y": np.array([0.5, 0.3, 0.2])},
        {"A": wide, "x": np.array([1.0, 0]), "y": np.array([0.0, 0, 1])},
        {"A": wide, "x": np.array([0.6, 0.4]), "y": np.array([0.7, 0.1, 0.2])},
        {"A": tall, "x": np.array([0.1, 0.6, 0.3]), "y": np.array([0.25, 0.75])},
    ]
    slips: dict[str, Function] = {
        "The column player minimizes, so their best reply is the least entry of x @ A.": (
            lambda A, x, y: (A @ y).max() - (x @ A).max()
        ),
        "That is the gap if the row player minimizes. Here they maximize.": (
            lambda A, x, y: truth(-A, x, y)
        ),
        "That is only what the row player could gain. Add the column player's gain.": (
            lambda A, x, y: (A @ y).max() - x @ A @ y
        ),
        "That is the payoff. The gap is what best replies would gain.": (
            lambda A, x, y: x @ A @ y
        ),
    }
    reminder = "The gap is the largest entry of A @ y, less the least entry of x @ A."
    expect_function(gap, truth, cases, reminder, slips)
    return "The gap can be found without knowing the equilibrium."


def _alternating(problem: Saddle, step: float, slip: str = "") -> Iterator[Any]:
    x, y = problem.start
    while True:
        if slip == "y first":
            y = y + step * problem.forward(x)
            x = x - step * problem.slope(x, y)
        else:
            old, x = x, x - step * problem.slope(x, y)
            seen = {"old x": old, "overshoot": 2 * x - old, "descent": -x}.get(slip, x)
            y = y + step * problem.forward(seen)
        yield x, y


@exercise
def alternating(method: Any) -> str:
    cases = [{"problem": plain_saddle(), "step": 0.5}, {"problem": wide_saddle(), "step": 0.2}]
    slips: dict[str, Function] = {
        "y answers the old x, so it spirals out. Let y see the new x.": (
            partial(_alternating, slip="old x")
        ),
        "That is PDA, with its overshoot. Use the new x as it is.": (
            partial(_alternating, slip="overshoot")
        ),
        "y descends, but it should ascend.": partial(_alternating, slip="descent"),
        "y moves first, but x should.": partial(_alternating, slip="y first"),
        "x ascends and y descends. It should be the other way around.": (
            lambda problem, step: _alternating(problem, -step)
        ),
    }
    reminder = "First x descends along its slope, and then y ascends along K times the new x."
    expect_method(method, _alternating, cases, reminder, slips)
    return "On xy these steps neither gain nor lose: they keep x² + y² − hxy constant."


@exercise
def first_half(share: Any) -> str:
    expect_share(share)
    slips = {
        "That is the share for q = 1. With q = 2 the weights add up like t³.": 1 / 4,
        "That is the share for equal weights, q = 0.": 1 / 2,
        "That is the share of the second half.": 7 / 8,
        "That compares the first half with the second. Compare it with the whole.": 1 / 7,
    }
    reminder = "The weights t² add up like their integral, to T/2 and to T."
    expect_number(share, 1 / 8, reminder, slips, within=NEAR)  # a finite T may find it
    return "In general it is 1/2^(q+1)."


def _weighted_mean(stream: Array, q: float, first_t: int = 1) -> Any:
    t = first_t + np.arange(len(stream))
    return np.average(stream, weights=(t / t[-1]) ** q)


def _stores_its_stream(average: Any) -> bool:
    """Whether the function holds much more memory at the end of a stream than at its start."""
    length = 10_000
    least_bytes = 3 * length  # even a float32 takes 4 bytes for each number
    memory = []

    def stream() -> Iterator[np.float64]:
        memory.append(tracemalloc.get_traced_memory()[0])
        for t in range(length - 1):
            yield np.float64(math.cos(t))
        memory.append(tracemalloc.get_traced_memory()[0])
        yield np.float64(1)

    was_tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        call(average, stream(), 2.0)
    finally:
        if not was_tracing:
            tracemalloc.stop()
    return memory[-1] - memory[0] > least_bytes


@exercise
def running_average(average: Any) -> str:
    def mine(stream: Array, q: float) -> Any:
        return call(average, iter(stream), q)

    short, long = np.array([3.0, -1, 4, 10]), np.cos(np.arange(1.0, 2001))
    cases = [
        {"stream": short, "q": 0.0},
        {"stream": short, "q": 2.0},
        {"stream": long, "q": 0.5},
        {"stream": long, "q": 2.0},
    ]
    slips: dict[str, Function] = {
        "That is the plain mean, whatever q is.": lambda stream, q: stream.mean(),
        "It counts t from 0. The first number has t = 1.": partial(_weighted_mean, first_t=0),
        "It divides by the count of the numbers. Divide by the sum of the weights.": (
            lambda stream, q: np.mean(stream * np.arange(1, len(stream) + 1) ** q)
        ),
    }
    reminder = "The stream can be read once, and its newest number's share is w_t/S_t."
    expect_function(mine, _weighted_mean, cases, reminder, slips)
    expect(
        not _stores_its_stream(average),
        "Its averages are right, but it stores the stream: its memory grows as it reads. "
        "Update the average with each number, and then let that number go.",
    )
    reminder = (
        "It is right for small q, but here q is the float 200.0, and t**q overflows. "
        "The ratio S_t/w_t stays between 1 and t."
    )
    expect_function(mine, _weighted_mean, [{"stream": long, "q": 200.0}], reminder, {})
    return "It does not store the stream, and it works at q = 200."


@exercise
def noisy_weights(factor: Any) -> str:
    slips = {
        "That is the ratio of standard deviations. Square it.": math.sqrt(1.8),
        "That is the ratio upside down. Put q = 2 on top.": 1 / 1.8,
        "That is the ratio for q = 1.": 4 / 3,
    }
    reminder = "The variance is in proportion to Σw²/(Σw)², and integrals can replace the sums."
    expect_number(factor, 1.8, reminder, slips, within=NEAR)  # a finite T may find it
    return "In general it is (q + 1)²/(2q + 1): a modest price, but never a gain."


@exercise
def matching_inertia(alpha: Any) -> str:
    slips = {
        "That is ρ − 1, but inertia runs the clock at 1/(1 − α), and not at 1 + α.": 0.5,
        "That is 1 − α.": 2 / 3,
    }
    expect_number(alpha, 1 / 3, "The two clocks run at the speeds ρ and 1/(1 − α).", slips)
    return "That is just where inertia's theorem ends, while relaxation's goes on to ρ = 2."


def _relaxed(problem: Saddle, step: float, rho: float, slip: str) -> Iterator[Any]:
    X, Y = problem.domain.X, problem.domain.Y
    x, y = problem.start
    while True:
        xi = X.move(x, problem.slope(x, y), step)
        eta = Y.move(y, -problem.forward(2 * xi - x), step)
        x = x + rho * (xi - x)
        y = eta if slip == "only x" else y + rho * (eta - y)
        yield (x, y) if slip == "reports x, y" else (xi, eta)


@exercise
def relaxed(method: Any) -> str:
    def truth(problem: Saddle, step: float, rho: float) -> Any:
        return rpda(problem, step, 1, rho)

    cases = [
        {"problem": random_game(3, 4, seed=1), "step": 0.2, "rho": 1.7},
        {"problem": random_game(4, 5, seed=1), "step": 0.1, "rho": 1.2},
    ]
    slips: dict[str, Function] = {
        "It reports the relaxed point, which may leave the simplex. Report (xi, eta).": (
            partial(_relaxed, slip="reports x, y")
        ),
        "It relaxes x, but not y.": partial(_relaxed, slip="only x"),
        "That is still PDA: rho has no effect.": lambda problem, step, rho: pda(
            problem, step, 1
        ),
        "It goes past (xi, eta) by rho times the move. Go rho times the move from (x, y).": (
            lambda problem, step, rho: _relaxed(problem, step, 1 + rho, slip="")
        ),
    }
    reminder = "RPDA reports (xi, eta), and moves x and y by rho times the way to that pair."
    expect_method(method, truth, cases, reminder, slips)
    return "On two games, its first 20 steps are those of `fl.rpda`."


@exercise
def lasso(build: Any) -> str:
    A = np.array([[1.0, 2, 0, -1], [0, 1, 3, 1], [2, -1, 1, 0]])
    b = np.array([1.0, -2, 0.5])

    def problem(b: Array, lam: float) -> Saddle:
        saddle = call(build, A, b, lam)
        expect(isinstance(saddle, Saddle), "Return fl.Saddle(A, g=..., h_star=...).")
        return saddle

    def prox_of_g(lam: float, v: Array, t: float) -> Array:
        return problem(b, lam).domain.X.move(v, np.zeros_like(v), t)

    def prox_of_h_star(b: Array, v: Array, t: float) -> Array:
        return problem(b, 2.0).domain.Y.move(v, np.zeros_like(v), t)

    def shrink(v: Array, length: float) -> Any:
        return L1(length).prox(v, 1.0)

    saddle = problem(b, 2.0)
    columns = [saddle.K.forward(unit) for unit in np.eye(saddle.K.shape[1])]
    expect(
        np.array_equal(np.transpose(columns), A), "The saddle's matrix K should be A itself."
    )
    expect(saddle.f is None, "The saddle needs no f: g and h* hold all the terms.")

    v = np.array([3.0, -0.2, 0.9, -4])
    cases = [{"lam": 2.0, "v": v, "t": 0.25}, {"lam": 0.3, "v": -v, "t": 4.0}]
    slips: dict[str, Function] = {
        "It ignores t. The threshold is t·lam.": lambda lam, v, t: shrink(v, lam),
        "It ignores lam. The threshold is t·lam.": lambda lam, v, t: shrink(v, t),
        "It carries small entries past zero. They should stop there.": (
            lambda lam, v, t: v - t * lam * np.sign(v)
        ),
        "It loses the signs of v.": lambda lam, v, t: np.abs(shrink(v, t * lam)),
    }
    expect_function(
        prox_of_g,
        lambda lam, v, t: shrink(v, t * lam),
        cases,
        "It should return the u that minimizes t·lam·‖u‖₁ + ‖u − v‖²/2, entry by entry.",
        slips,
        subject="the proximal map of g",
    )

    v = np.array([2.0, 1, -3])
    cases = [{"b": b, "v": v, "t": 0.25}, {"b": 2 - b, "v": -v, "t": 4.0}]
    slips = {
        "It ignores t.": lambda b, v, t: (v - b) / 2,
        "Mind the sign of b.": lambda b, v, t: (v + t * b) / (1 + t),
        "The term in b needs its factor t.": lambda b, v, t: (v - b) / (1 + t),
        "It leaves out the term ‖y‖²/2 of h*.": lambda b, v, t: v - t * b,
    }
    expect_function(
        prox_of_h_star,
        lambda b, v, t: (v - t * b) / (1 + t),
        cases,
        "It should return the u at which t(u + b) + u − v is zero.",
        slips,
        subject="the proximal map of h*",
    )
    return "K and both proximal maps are the lasso's. Try `fl.pda` on it."
