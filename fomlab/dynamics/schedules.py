"""How fast an accelerated method lets its weights aₖ grow, and what that may cost.

Theorem numbers are those of Diakonikolas and Orecchia, "Accelerated Extra-Gradient Descent".
"""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from fomlab import inputs
from fomlab.dynamics.conditions import at_most
from fomlab.problems.objective import Objective

Schedule = str | Callable[[int], float]

HUGE = 1e100  # a limit on the error that is this large is useless, and near to overflowing


class _Formula(NamedTuple):
    """The weights aₖ = h_squared · shape(k)."""

    h_squared: float
    shape: Callable[[int], float]


def smooth_step(problem: Objective, step: float | None) -> float:
    """The step h of the smooth schedule: the one given, or the safe 1/√L."""
    return step or problem.need("smoothness") ** -0.5


def is_safe_smooth_step(problem: Objective, step: float | None) -> bool:
    """Whether L is known and h ≤ 1/√L, as the accelerated methods' theorems ask."""
    if problem.smoothness is None:
        return False
    return at_most(smooth_step(problem, step) ** 2 * problem.smoothness, 1)


def weights(
    problem: Objective, step: float | None = None, schedule: Schedule = "smooth"
) -> Iterator[tuple[float, float, float]]:
    """Yield aₖ, Aₖ = a₁ + … + aₖ and the flow's time, for k = 1, 2, …

    | schedule     | aₖ              | default h²                 |
    | "smooth"     | h² (k + 1)/2    | 1/L                        |
    | "holder"     | h² k^((3ν−1)/2) | c·diameter^(1−ν)/L         |
    | "lipschitz"  | h²/√k           | √(D(x*, x₀)/8)/M           |
    | a function s | h² s(k)         | 1                          |

    The flow has α = t²/4, so the time is 2√Aₖ. The smooth schedule uses the plainer kh,
    which differs from that by less than two steps.
    """
    h_squared, shape = _formula(problem, step, schedule)
    h = math.sqrt(h_squared)
    A = 0.0
    for k in count(1):
        a = h_squared * shape(k)
        A += a
        time = k * h if schedule == "smooth" else 2 * math.sqrt(A)
        yield a, A, time


def _formula(problem: Objective, step: float | None, schedule: Schedule) -> _Formula:
    if callable(schedule):
        return _Formula(
            (step or 1) ** 2, lambda k: inputs.positive(f"schedule({k})", schedule(k))
        )
    inputs.one_of("schedule", schedule, ["smooth", "holder", "lipschitz"])
    if schedule == "holder":
        return _holder_formula(problem, step)
    if schedule == "lipschitz":
        return _lipschitz_formula(problem, step)
    return _Formula(smooth_step(problem, step) ** 2, lambda k: (k + 1) / 2)


def _holder_formula(problem: Objective, step: float | None) -> _Formula:
    """Theorem 2.7's weights. A smooth f counts as Hölder with ν = 1."""
    if problem.holder is None and problem.smoothness is None:
        raise ValueError('schedule="holder" needs holder=(exponent, constant) in Objective.')
    nu, L = problem.holder or (1.0, problem.need("smoothness"))
    c = 2 ** (-(3 * nu * (nu + 1) + 1) / 2)  # the theorem misprints the exponent's sign
    h_squared = step**2 if step else c * problem.domain.diameter ** (1 - nu) / L
    h_squared = _usable(h_squared, missing="a bounded domain=")
    return _Formula(h_squared, lambda k: k ** ((3 * nu - 1) / 2))


def _lipschitz_formula(problem: Objective, step: float | None) -> _Formula:
    """Theorem 2.8's weights."""
    h_squared = step**2 if step else math.sqrt(problem.distance / 8) / problem.need("lipschitz")
    h_squared = _usable(h_squared, missing="a minimizer= or a bounded domain=")
    return _Formula(h_squared, lambda k: k**-0.5)


def _usable(h_squared: float, missing: str) -> float:
    """A finite and positive h². An infinite one means that the problem lacks `missing`."""
    if math.isinf(h_squared):
        raise ValueError(
            f"This schedule's default step needs {missing} in Objective. Or give a step=."
        )
    return h_squared or 1.0  # at zero the start is the solution, and any step will do


def worst_error(problem: Objective, a: float, A: float) -> float:
    """The most that an AXGD step of weight a can add to A·G, by Lemma 2.4.

    A is the total weight, this step's included, and G is the certified gap. Each constant
    that the problem knows gives a limit, and the least one counts.
    """
    if problem.smoothness and at_most(a * a / A * problem.smoothness, 1):
        return 0.0
    error = math.inf
    if problem.lipschitz:
        error = 2 * a * a * problem.lipschitz**2
    if problem.holder:
        nu, L = problem.holder
        error = min(error, _holder_error(nu, L, a, A))
    return error


def _holder_error(nu: float, L: float, a: float, A: float) -> float:
    """The maximum of C r^(2ν) − r²/2 over all r, the length of the step's move."""
    C = L * L * a * a * (a / A) ** (2 * nu)
    if nu == 1:
        return 0.0 if 2 * C <= 1 else math.inf
    if 2 * nu * C < HUGE ** (1 - nu):  # or else the power below could overflow
        return (1 - nu) * C * (2 * nu * C) ** (nu / (1 - nu))
    return math.inf
