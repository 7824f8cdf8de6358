"""Accelerated mirror descent, and four ways of stepping along it.

Equation numbers are those of Diakonikolas and Orecchia, "Accelerated Extra-Gradient
Descent: A Novel Accelerated First-Order Method".
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from fomlab.dynamics.flow import Field, flow
from fomlab.dynamics.implicit import solve_implicit
from fomlab.dynamics.method import Step, method
from fomlab.dynamics.schedules import (
    Schedule,
    is_safe_smooth_step,
    smooth_step,
    weights,
    worst_error,
)
from fomlab.inputs import Array
from fomlab.problems.objective import Objective


@flow(
    equation=r"""\dot z = -\dot\alpha\,\nabla f(x) \\
        \dot x = \frac{\dot\alpha}{\alpha}\big(\nabla\psi^*(z) - x\big)""",
    takes=Objective,
    alpha=(1 / 4, 2),
)
def accelerated_flow(problem: Objective) -> Field:
    """Accelerated mirror descent (2.5): z sums the gradients, and x averages its images.

    With α = t²/4, f(x) − f* ≤ D(x*, x₀)/α. Any other α runs the same curve on another clock.

    Parameters
    ----------
    problem : Objective
        A convex function on any domain, with or without a penalty.

    Returns
    -------
    Flow
        The flow on this problem, to pass to `follow`.

    Examples
    --------
    Here D(x*, x₀) = 1, so at time 20 the bound is 1/100.

    >>> curve = fl.follow(fl.accelerated_flow(fl.quadratic(100)), until=20).last
    >>> print(f"gap {curve.gap[-1]:.2g}, bound {curve.bound[-1]:.2g}")
    gap 0.0017, bound 0.01
    """
    n = problem.domain.n

    def velocity(t: float, state: Array) -> Array:
        x, z = state[:n], state[n:]
        rate = 2 / t if t > 0 else 0  # α̇/α. At t = 0, x is already where z points
        target = problem.mirror(z, t**2 / 4)  # a penalty has all the weight α so far
        return np.concatenate([rate * (target - x), -t / 2 * problem.gradient(x)])

    start = np.concatenate([problem.start, problem.domain.to_dual(problem.start)])
    return velocity, start, lambda state: state[:n]


def _bound_with_errors(
    problem: Objective,
    steps: Array,
    step: float | None,
    schedule: Schedule,
    error: Callable[[Objective, float, float], float],
) -> Array:
    """(D(x*, x₀) + E₁ + … + Eₖ)/Aₖ at each k in `steps`, if Eₖ ≤ error(problem, aₖ, Aₖ)."""
    wanted = set(steps.tolist())
    all_weights = islice(weights(problem, step, schedule), steps[-1])
    numerator = problem.distance
    bounds = []
    for k, (a, A, _) in enumerate(all_weights, 1):
        numerator += error(problem, a, A)
        if k in wanted:
            bounds.append(numerator / A)
    return np.array(bounds)


def _no_error(problem: Objective, a: float, A: float) -> float:
    return 0.0


def _implicit_bound(
    problem: Objective, steps: Array, step: float | None, schedule: Schedule
) -> Array:
    return _bound_with_errors(problem, steps, step, schedule, _no_error)


def _agd_bound(problem: Objective, steps: Array, step: float | None) -> Array | None:
    if not is_safe_smooth_step(problem, step):
        return None
    return _bound_with_errors(problem, steps, step, "smooth", _no_error)


def _axgd_bound(
    problem: Objective, steps: Array, step: float | None, schedule: Schedule
) -> Array:
    return _bound_with_errors(problem, steps, step, schedule, worst_error)


@method(
    flow=accelerated_flow,
    rule=r"""x_{k+1} = (1-\theta)\,x_k + \theta\,\nabla\psi^*(z_k) \\
        z_{k+1} = z_k - a_{k+1}\nabla f(x_{k+1})""",
    takes=Objective,
)
def amd_explicit(
    problem: Objective, step: float | None = None, schedule: Schedule = "smooth"
) -> Iterator[Step]:
    """Explicit accelerated mirror descent: x moves toward the old z. No theorem covers it.

    Parameters
    ----------
    problem : Objective
        A convex function on any domain, with no penalty.
    step : float, optional
        h, which scales every weight a_k by h². By default it is the schedule's own, which for
        "smooth" is 1/√L.
    schedule : str or callable, optional
        The weights a_k, whose sum is A_k, with the same choices as in `axgd`. The default,
        "smooth", has a_k = h²(k + 1)/2.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    It often does about as well as `axgd`, with half the gradients, but nothing guarantees that.

    >>> for method in fl.amd_explicit, fl.axgd:
    ...     curve = fl.run(method(fl.cycle(100)), steps=100).last
    ...     print(f"gap {curve.gap[-1]:.1e}, has a bound: {curve.bound is not None}")
    gap 3.7e-04, has a bound: False
    gap 3.3e-04, has a bound: True
    """
    mirror, gradient = problem.domain.mirror, problem.gradient
    x, z = problem.start, problem.domain.to_dual(problem.start)
    for a, A, time in weights(problem, step, schedule):
        x = x + a / A * (mirror(z) - x)
        z = z - a * gradient(x)
        yield Step(x, time, plane=(a, x))


@method(
    flow=accelerated_flow,
    rule=r"""\hat x = (1-\theta)\,x_k + \theta\,\nabla\psi^*(z_k) \\
        z_{k+1} = z_k - a_{k+1}\nabla f(\hat x) \\
        x_{k+1} = \hat x - h^2\,\nabla f(\hat x)""",
    bound=_agd_bound,
    takes=Objective,
)
def agd(problem: Objective, step: float | None = None) -> Iterator[Step]:
    """Accelerated gradient descent (2.1): the explicit step, then a gradient step.

    If h ≤ 1/√L, the default, then f(x_k) − f* ≤ D(x*, x₀)/A_k. The gradient step
    pays for the error only on a smooth f, so AGD has the smooth schedule alone.

    Parameters
    ----------
    problem : Objective
        A smooth convex function on any domain, with no penalty.
    step : float, optional
        h, where h² is the size of the gradient step. By default it is 1/√L, the longest that
        the theorem allows, where L is the problem's smoothness. The weights then sum to
        A_k = h²k(k + 3)/4.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    On a badly conditioned problem, it leaves gradient descent far behind.

    >>> problem = fl.cycle(100)
    >>> for method in fl.gd, fl.agd:
    ...     curve = fl.run(method(problem), steps=200).last
    ...     print(f"gap {curve.gap[-1]:.1e}, bound {curve.bound[-1]:.1e}")
    gap 9.1e-03, bound 8.3e-02
    gap 4.1e-05, bound 1.6e-03
    """
    domain, h = problem.domain, smooth_step(problem, step)
    x, z = problem.start, domain.to_dual(problem.start)
    for a, A, time in weights(problem, h):
        guess = x + a / A * (domain.mirror(z) - x)
        slope = problem.gradient(guess)
        z = z - a * slope
        x = domain.descend(guess, h**2 * slope)
        yield Step(x, time, plane=(a, guess))


@method(
    flow=accelerated_flow,
    rule=r"""\hat x = (1-\theta)\,x_k + \theta\,\nabla\psi^*(z_k) \\
        \hat z = z_k - a_{k+1}\nabla f(\hat x) \\
        x_{k+1} = (1-\theta)\,x_k + \theta\,\nabla\psi^*(\hat z) \\
        z_{k+1} = z_k - a_{k+1}\nabla f(x_{k+1})""",
    bound=_axgd_bound,
    takes=Objective,
)
def axgd(
    problem: Objective, step: float | None = None, schedule: Schedule = "smooth"
) -> Iterator[Step]:
    """Accelerated extra-gradient descent (2.2): the implicit step, in two passes.

    If h ≤ 1/√L, the default, then f(x_k) − f* ≤ D(x*, x₀)/A_k. For a rougher f, the
    schedule may be "holder", "lipschitz", or a function from k to a_k.

    Parameters
    ----------
    problem : Objective
        A convex function on any domain, with or without a penalty.
    step : float, optional
        h, which scales every weight a_k by h². By default it is the schedule's own, which for
        "smooth" is 1/√L.
    schedule : str or callable, optional
        The weights a_k, whose sum is A_k. "smooth", the default, has a_k = h²(k + 1)/2.
        "holder" has h²k^((3ν − 1)/2), for a problem with `holder=`. "lipschitz" has h²/√k, for
        a problem with `lipschitz=`. A function s gives h²s(k), with h = 1 by default. Where a
        step can err, the reported bound adds the worst errors to D(x*, x₀).

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    The gap stays under its bound, on a smooth function and on a rough one.

    >>> smooth = fl.run(fl.axgd(fl.cycle(100)), steps=200).last
    >>> print(f"gap {smooth.gap[-1]:.1e}, bound {smooth.bound[-1]:.1e}")
    gap 4.2e-05, bound 1.6e-03
    >>> rough = fl.run(fl.axgd(fl.holder_bowl(0.5), schedule="holder"), steps=200).last
    >>> bool(np.all(rough.gap <= rough.bound))
    True
    """
    mirror, gradient = problem.mirror, problem.gradient
    x, z = problem.start, problem.domain.to_dual(problem.start)
    for a, A, time in weights(problem, step, schedule):
        guess = x + a / A * (mirror(z, A - a) - x)  # the second argument weighs a penalty
        x = x + a / A * (mirror(z - a * gradient(guess), A) - x)
        z = z - a * gradient(x)
        yield Step(x, time, plane=(a, x))


@method(
    flow=accelerated_flow,
    rule=r"""x_{k+1} = (1-\theta)\,x_k + \theta\,\nabla\psi^*(z_{k+1}) \\
        z_{k+1} = z_k - a_{k+1}\nabla f(x_{k+1})""",
    bound=_implicit_bound,
    takes=Objective,
)
def amd_implicit(
    problem: Objective, step: float | None = None, schedule: Schedule = "smooth"
) -> Iterator[Step]:
    """Implicit accelerated mirror descent (2.8).

    x moves toward the new z, which depends on the new x.
    For every step and schedule, f(x_k) − f* ≤ D(x*, x₀)/A_k.

    Parameters
    ----------
    problem : Objective
        A convex function with a continuous gradient, on any domain, with no penalty.
    step : float, optional
        h, which scales every weight a_k by h². By default it is the schedule's own, which for
        "smooth" is 1/√L. It may be as long as you like.
    schedule : str or callable, optional
        The weights a_k, whose sum is A_k, with the same choices as in `axgd`. The default,
        "smooth", has a_k = h²(k + 1)/2.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    A step ten times as long gives a bound a hundred times as small.

    >>> for step in 1, 10:
    ...     curve = fl.run(fl.amd_implicit(fl.quadratic(100), step), steps=5).last
    ...     print(f"gap {curve.gap[-1]:.1e}, bound {curve.bound[-1]:.1e}")
    gap 4.6e-03, bound 1.0e-01
    gap 1.3e-06, bound 1.0e-03
    """
    mirror = problem.domain.mirror
    x, z = problem.start, problem.domain.to_dual(problem.start)
    for a, A, time in weights(problem, step, schedule):
        gradient = problem.steady_gradient()
        z = solve_implicit(z, lambda w: a * gradient(x + a / A * (mirror(w) - x)))
        x = x + a / A * (mirror(z) - x)
        yield Step(x, time, plane=(a, x))
