"""Lessons 01 to 05."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import scipy

from fomlab.course.exercises.answers import Function, call, expect, points, start_method
from fomlab.course.exercises.judging import (
    NEAR,
    exercise,
    expect_function,
    expect_method,
    expect_number,
    expect_order_two,
)
from fomlab.course.exercises.samples import uneven_bowl
from fomlab.dynamics.gradient import gd
from fomlab.geometry.simplex import Simplex
from fomlab.inputs import Array
from fomlab.problems.examples import cycle, quadratic
from fomlab.problems.objective import Objective


@exercise
def best_step(h: Any) -> str:
    slips = {
        "h = 1 settles the steep direction at once, but the flat one lags.": 1,
        "At h = 2 the steep direction's factor is −1, so it never shrinks.": 2,
        "h = 10 settles the flat direction at once, but the steep one blows up.": 10,
        "That is the best factor. Which h gives it?": 9 / 11,
    }
    expect_number(h, 2 / 1.1, "The factors 1 − 0.1h and 1 − h should be opposites.", slips)
    return "Both directions then shrink by (κ − 1)/(κ + 1) = 9/11 a step."


@exercise
def implicit_step(step: Any) -> str:
    def truth(H: Array, x: Array, h: float) -> Any:
        return np.linalg.solve(np.eye(len(x)) + h * H, x)

    small = np.array([[2.0, 1], [1, 3]])
    large = np.array([[4.0, -1, 0], [-1, 2, 1], [0, 1, 3]])
    cases = [
        {"H": small, "x": np.array([1.0, -2]), "h": 0.1},
        {"H": small, "x": np.array([3.0, 1]), "h": 10.0},
        {"H": large, "x": np.array([2.0, 0.5, -1]), "h": 0.7},
    ]
    slips: dict[str, Function] = {
        "That is the explicit step. Use the slope Hy.": lambda H, x, h: x - h * H @ x,
        "That goes uphill: mind the sign of hH.": lambda H, x, h: truth(H, x, -h),
        "It leaves out h.": lambda H, x, h: truth(H, x, 1),
        "That multiplies by I + hH. Solve with it instead.": lambda H, x, h: x + h * H @ x,
        "1 + h * H adds 1 to every entry. The identity is np.eye(len(x)).": (
            lambda H, x, h: np.linalg.solve(1 + h * H, x)
        ),
    }
    expect_function(step, truth, cases, "The new point y solves y = x − hHy.", slips)
    return "On a quadratic, an implicit step is a linear system."


@exercise
def heun(method: Any) -> str:
    problem = uneven_bowl()
    return expect_order_two(
        method,
        {"problem": problem},
        velocity=lambda x: -problem.exact_gradient(x),
        state=problem.start,
        gradients=2,
        reminder="One way is to step from x against the mean of two slopes: the one at x, "
        "and the one where an explicit step ends.",
    )


@exercise
def entropic_step(x: Any) -> str:
    slips = {
        "Now divide by the sum.": [1 / 12, 1 / 6, 1 / 3],
        "Those are the factors exp(−gᵢ). The shares must add up to 1.": [1 / 4, 1 / 2, 1],
        "That goes uphill: mind the sign.": [4 / 7, 2 / 7, 1 / 7],
    }
    reminder = "The step multiplies each xᵢ by exp(−hgᵢ), and then divides by the sum."
    expect_number(x, [1 / 7, 2 / 7, 4 / 7], reminder, slips)
    return "An entropic step keeps every share positive, whatever the gradient."


@exercise
def softmax(mirror: Any) -> str:
    z = np.array([0.5, -1, 2])
    slips: dict[str, Function] = {
        "Now divide by the sum.": lambda z: np.exp(z - z.max()),
        "Those are the exponentials. Divide them by their sum.": np.exp,
        "That is the map of −z. A larger zᵢ gets a larger share.": (
            lambda z: scipy.special.softmax(-z)
        ),
    }
    small = [{"z": z}, {"z": np.array([0.0, 3])}, {"z": np.array([-2.0, -1, -4, -1, -3])}]
    reminder = "Each share is in proportion to exp(zᵢ), and they add up to 1."
    expect_function(mirror, scipy.special.softmax, small, reminder, slips)

    large = [{"z": z + 1000}, {"z": z - 1000}, {"z": np.array([1000.0, 999, -1000, -999])}]
    reminder = (
        "It is right for small z, but exp overflows near 1000 and underflows near −1000. "
        "Subtracting z.max() from z changes no share, and avoids both."
    )
    expect_function(mirror, scipy.special.softmax, large, reminder, {})
    return "It works near z = ±1000 too."


@exercise
def simplex_projection(project: Any) -> str:
    def truth(z: Array) -> Array:
        return Simplex(len(z)).project(z)

    def shifted(z: Array) -> Array:
        return z - (z.sum() - 1) / len(z)

    def rescaled(z: Array) -> Array:
        return np.maximum(z, 0) / np.maximum(z, 0).sum()

    vectors = [
        [0.5, 0.4, 0.4],
        [1.2, -0.3, 0.5, 0.1],
        [-3.0, -3.5, -9],
        [7.0, 7, 0],
        [0.1, 0.2],
        [0.2, 0.5, 0.3],
        [0.3, 2, -6, 1.1, 1.6, -1, 0.9],
    ]
    slips: dict[str, Function] = {
        "Rescaling reaches the simplex, but not its nearest point. Subtract a level μ.": (
            rescaled
        ),
        "Dividing by the sum is no projection. Subtract a level μ.": lambda z: z / z.sum(),
        "That is the nearest point with the sum 1, but it ignores uᵢ ≥ 0.": shifted,
        "Your μ counts all the entries. Only those that stay positive should count.": (
            lambda z: np.maximum(shifted(z), 0)
        ),
    }
    cases = [{"z": np.array(vector)} for vector in vectors]
    reminder = "Each uᵢ is max(zᵢ − μ, 0), with the one μ that makes them add up to 1."
    expect_function(project, truth, cases, reminder, slips)
    return "Unlike entropy's map, the projection can set a share to zero."


@exercise
def steps_needed(k: Any) -> str:
    slips = {
        "That is gradient descent's count. Use A_k = k(k + 3)/4.": 1e6,
        "Nearly: 1998 × 2001 falls just short.": 1998,
        "That is about where 1/k² gets there. The guarantee is 4/(k(k + 3)).": 1000,
    }
    reminder = "The guarantee after k steps is 4/(k(k + 3))."
    # Both the equation's root, 1998.5, and the estimate from 4/k², 2000, are near enough.
    expect_number(k, 1999, reminder, slips, within=6e-4, digits=4)
    return "Gradient descent's guarantee needs a million."


def _momentum(
    problem: Objective, step: float, first_k: int = 0, power: int = 2, slope_at: str = "y"
) -> Iterator[Array]:
    x = previous = problem.start
    for k in count(first_k):
        y = x + k / (k + 3) * (x - previous)
        slope = problem.gradient(y if slope_at == "y" else x)
        previous, x = x, y - step**power * slope
        yield x


@exercise
def momentum(method: Any) -> str:
    cases = [{"problem": quadratic(30), "step": 0.8}, {"problem": uneven_bowl(2), "step": 0.3}]
    slips: dict[str, Function] = {
        "It takes the gradient at x. Take it at y.": partial(_momentum, slope_at="x"),
        "It counts k from 1. Count from 0.": partial(_momentum, first_k=1),
        "It multiplies the gradient by h, where h² is wanted.": partial(_momentum, power=1),
        "That is gradient descent: its y never differs from x.": (
            lambda problem, step: gd(problem, step**2)
        ),
    }
    reminder = "Step k + 1 makes y from x_k and x_(k−1), and then moves to y − h²∇f(y)."
    expect_method(method, _momentum, cases, reminder, slips)
    return "Compare it with `fl.agd` on a plot."


@exercise
def agd_limit(h: Any) -> str:
    slips = {
        "That is the limit on h². Take its square root.": 4 / 3,
        "That is the safe step. The recursion survives a little beyond it.": 1,
        "That is the limit without momentum, where h² = 2.": math.sqrt(2),
    }
    reminder = "The steps blow up by alternating in sign. Try x_k = (−1)^k in the recursion."
    expect_number(h, math.sqrt(4 / 3), reminder, slips, digits=3)  # 1.2 is well past it
    return "So the recursion is stable at h = 1.15, and not at 1.2."


@exercise
def worst_distance(D: Any) -> str:
    slips = {
        "That is the Euclidean answer. Use D(u, x) = Σ uᵢ log(uᵢ/xᵢ).": 0.495,
        "That is the logarithm to base 2. Use the natural one.": math.log2(100),
        "That is the logarithm to base 10. Use the natural one.": 2,
        "A divergence is never negative: mind the sign.": -math.log(100),
    }
    reminder = "The farthest point is a corner, such as u = (1, 0, …, 0)."
    expect_number(D, math.log(100), reminder, slips)
    return "It is log n, so a million entries would only triple it."


@exercise
def one_plane(gap: Any) -> str:
    def truth(x: Array, g: Array) -> Any:
        return g @ x + np.linalg.norm(g)

    cases = [
        {"x": np.array([0.3, -0.4]), "g": np.array([2.0, 1])},
        {"x": np.array([-0.6, 0]), "g": np.array([0.5, -3])},
        {"x": np.array([0.2, 0.5, -0.1]), "g": np.array([-0.3, 0.2, 0.4])},
    ]
    slips: dict[str, Function] = {
        "That takes the plane's highest point, u = g/‖g‖. Take its lowest.": (
            lambda x, g: g @ x - np.linalg.norm(g)
        ),
        "That is ‖g‖ alone. The plane touches f at x, so ⟨g, x⟩ counts too.": (
            lambda x, g: np.linalg.norm(g)
        ),
        "That takes u = −g, but the lowest point of the ball has length 1.": (
            lambda x, g: g @ x + g @ g
        ),
        "Mind the sign of ⟨g, x⟩.": lambda x, g: truth(-x, g),
    }
    reminder = "The gap is the largest ⟨g, x − u⟩ over the points u of the unit ball."
    expect_function(gap, truth, cases, reminder, slips)
    return "This certificate needs no knowledge of the minimum."


def _fastest_weight(k: int) -> float:
    a = A = 0.0
    for _ in range(k):
        a = (1 + math.sqrt(1 + 4 * A)) / 2
        A += a
    return a


@exercise
def fastest_schedule(schedule: Any) -> str:
    last = 10  # no more, since a right answer by plain recursion takes 2^k calls
    cases = [{"k": k} for k in range(1, last + 1)]
    slips: dict[str, Function] = {
        "That is the smooth schedule. It is safe, but leaves room.": lambda k: (k + 1) / 2,
        "That is the sum A_k. Return the weight a_k.": lambda k: _fastest_weight(k) ** 2,
        "That is a_(k+1). The first weight has k = 1.": lambda k: _fastest_weight(k + 1),
        "That is a_(k−1). The first weight has k = 1.": lambda k: _fastest_weight(k - 1),
    }
    reminder = "Each weight a solves a² = A_(k−1) + a, and A_0 = 0."
    expect_function(schedule, _fastest_weight, cases, reminder, slips)
    fastest, smooth = _fastest_weight(last) ** 2, last * (last + 3) / 4
    return f"It reaches A = {fastest:.1f} at k = {last}, and the smooth schedule {smooth:.1f}."


@exercise
def noise_floor(gap: Any) -> str:
    slips = {
        "That is the mean of x². The gap is half of it.": 0.01 / 3,
        "That is the variance of one step's noise, h²ε. Earlier steps add theirs.": 0.0025,
        "That is the gap from one step's noise alone. Earlier steps add theirs.": 0.00125,
    }
    reminder = "At rest, the mean s of x² obeys s = (1 − h)²s + h²ε."
    expect_number(gap, 0.01 / 6, reminder, slips, within=NEAR)  # a simulation may find it
    return "In general it is hε/(2(2 − h)): nearly proportional to the step."


@exercise
def minibatch(gradient: Any) -> str:
    def noisy() -> Objective:
        return cycle(4).with_noise(1.0, seed=3)

    def draws(x: Array, m: int) -> Array:
        problem = noisy()
        return np.array([problem.gradient(x) for _ in range(m)])

    def mine(x: Array, m: int) -> Any:
        problem = noisy()
        estimate = call(gradient, problem, x, m)
        calls = problem.meter.calls
        expect(calls == m, f"With m = {m} it should draw {m} gradients, but it drew {calls}.")
        return estimate

    cases = [{"x": np.array([0.0, 1, 3, -1]), "m": m} for m in (5, 2, 4)]
    slips: dict[str, Function] = {
        "That is the sum, too large by the factor m. Divide by m.": (
            lambda x, m: draws(x, m).sum(axis=0)
        ),
        "It divides the sum by √m. The variance falls to 1/m when you divide by m.": (
            lambda x, m: draws(x, m).sum(axis=0) / math.sqrt(m)
        ),
        "That is the mean of all the entries: mind the axis.": lambda x, m: draws(x, m).mean(),
        "That is the mean within each gradient: mind the axis.": (
            lambda x, m: draws(x, m).mean(axis=1)
        ),
        "It keeps only the last gradient.": lambda x, m: draws(x, m)[-1],
    }
    reminder = "The estimate is the mean of m gradients at x, entry by entry."
    expect_function(mine, lambda x, m: draws(x, m).mean(axis=0), cases, reminder, slips)
    return "A mean of m draws has 1/m of the variance, at m times the cost."


def _lazy_descent(problem: Objective, divisor: Function, slip: str = "") -> Iterator[Array]:
    x, S = problem.start, np.zeros(problem.domain.n)
    for k in count(1):
        g = problem.gradient(x)
        S = g if slip == "no sum" else S + g
        origin = x if slip == "from x" else problem.start
        x = origin - S / divisor(k)
        if slip != "no projection":
            x = problem.domain.mirror(x)
        yield x


@exercise
def lazy_descent(method: Any) -> str:
    truth = partial(_lazy_descent, divisor=lambda k: 4 * math.sqrt(k))
    # From the simplex's center, an answer that leaves out x₀ would take the same steps.
    off_center = Objective(
        lambda x: x @ x / 2,
        lambda x: x,
        start=[0.6, 0.3, 0.1],
        domain=Simplex(3),
        name="‖x‖²/2 on the simplex, with noise, from x₀ = [0.6, 0.3, 0.1]",
    )
    ring = cycle(100, simplex=True).with_noise(0.1)
    cases = [{"problem": off_center.with_noise(0.1)}, {"problem": ring}]
    slips: dict[str, Function] = {
        "It never projects. Use problem.domain.mirror.": partial(truth, slip="no projection"),
        "It moves from the latest x. Move from x₀ each time.": partial(truth, slip="from x"),
        "It uses the latest gradient alone, and not the sum S_k.": (
            partial(truth, slip="no sum")
        ),
        "It divides by 4k, where 4√k is wanted.": partial(truth, divisor=lambda k: 4 * k),
        "It divides by √k, where 4√k is wanted.": partial(truth, divisor=math.sqrt),
        "It divides by 4, where 4√k is wanted.": partial(truth, divisor=lambda k: 4),
        "It multiplies by √k. Put 4√k in parentheses.": (
            partial(truth, divisor=lambda k: 4 / math.sqrt(k))
        ),
    }
    reminder = "Step k, from k = 1, adds the gradient at x to S and projects x₀ − S/(4√k)."
    expect_method(method, truth, cases, reminder, slips)

    mine = ring.gap(points(start_method(method, ring), 300)[-1])
    plain = ring.gap(points(gd(ring), 300)[-1])
    return f"After 300 noisy steps its gap is {mine:.1g}, and gradient descent's {plain:.1g}."
