"""Gradient flow, and Euler's two ways of stepping along it."""

import math
from collections.abc import Iterator
from itertools import count

from fomlab.dynamics.conditions import at_most
from fomlab.dynamics.flow import Field, flow
from fomlab.dynamics.implicit import solve_implicit
from fomlab.dynamics.method import Step, method
from fomlab.dynamics.walls import Block, sliding
from fomlab.geometry.pairs import Penalized
from fomlab.inputs import Array, one_of
from fomlab.problems.objective import Objective


@flow(equation=r"\dot x = -\nabla f(x)", takes=Objective, alpha=(1, 1), stiff=True)
def gradient_flow(problem: Objective) -> Field:
    """Gradient flow: slide straight downhill. Along the way, f(x) − f* ≤ D(x*, x₀)/t.

    With a mirror map it is ∇ψ(x) that moves. At a Euclidean wall, x slides along it,
    and at a penalty's kink it may stick.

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
    On f(x) = x²/2 from x = 1, the flow is x(t) = e^(−t).

    >>> trace = fl.follow(fl.gradient_flow(fl.quadratic(1, n=1)), until=1)
    >>> trace.last.point.round(4).tolist()
    [0.3679]
    """
    domain = problem.domain
    if problem.penalty:
        domain = Penalized(domain.n, lambda x, slope, t: problem.mirror(x - t * slope, t))
    return sliding([Block(domain)], problem.start, problem.gradient, problem.smoothness)


def _proximal_bound(problem: Objective, k: Array, step: float | None) -> Array:
    """D(x*, x₀)/(kh)."""
    h = step or 1 / problem.need("smoothness")
    return problem.distance / (k * h)


def _descent_bound(problem: Objective, k: Array, step: float | None) -> Array | None:
    """The proximal point method's bound, if h ≤ 1/L."""
    if problem.smoothness is None:
        return None
    if step is not None and not at_most(step * problem.smoothness, 1):
        return None
    return _proximal_bound(problem, k, step)


@method(
    flow=gradient_flow,
    rule=r"x_{k+1} = x_k - h\,\nabla f(x_k)",
    bound=_descent_bound,
    takes=Objective,
)
def gd(problem: Objective, step: float | None = None) -> Iterator[Step]:
    """Gradient descent: explicit Euler. `mirror` takes care of a domain or a penalty.

    If h ≤ 1/L, the default, then f(x_k) − f* ≤ D(x*, x₀)/(kh).

    Parameters
    ----------
    problem : Objective
        A convex function on any domain, with or without a penalty.
    step : float, optional
        The step size h. By default it is 1/L, where L is the problem's smoothness.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    The gap stays under its bound. A step beyond 2/L makes the points grow without limit.

    >>> problem = fl.quadratic(100)
    >>> curve = fl.run(fl.gd(problem), steps=100).last
    >>> print(f"gap {curve.gap[-1]:.2g}, bound {curve.bound[-1]:.2g}")
    gap 0.00067, bound 0.01
    >>> fl.run(fl.gd(problem, step=2.5), steps=1000).diverged
    True
    """
    mirror, to_dual = problem.mirror, problem.domain.to_dual
    h = step or 1 / problem.need("smoothness")
    x = problem.start
    for k in count(1):
        x = mirror(to_dual(x) - h * problem.gradient(x), h)
        yield Step(x, k * h)


@method(
    flow=gradient_flow,
    rule=r"x_{k+1} = x_k - h\,\nabla f(x_{k+1})",
    bound=_proximal_bound,
    takes=Objective,
)
def proximal_point(problem: Objective, step: float | None = None) -> Iterator[Step]:
    """The proximal point method: implicit Euler, which uses the slope where it lands.

    For every h, f(x_k) − f* ≤ D(x*, x₀)/(kh). The default is h = 1/L.

    Parameters
    ----------
    problem : Objective
        A convex function with a continuous gradient, on any domain, with no penalty.
    step : float, optional
        The step size h, which may be as long as you like. By default it is 1/L, where L is the
        problem's smoothness.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    A step of 100/L is far too long for `gd`, and here it only helps.

    >>> curve = fl.run(fl.proximal_point(fl.quadratic(100), step=100), steps=3).last
    >>> print(f"gap {curve.gap[-1]:.1e}, bound {curve.bound[-1]:.1e}")
    gap 7.8e-05, bound 3.3e-03
    """
    mirror, to_dual = problem.domain.mirror, problem.domain.to_dual
    h = step or 1 / problem.need("smoothness")
    x = problem.start
    for k in count(1):
        gradient = problem.steady_gradient()
        x = mirror(solve_implicit(to_dual(x), lambda z: h * gradient(mirror(z))))
        yield Step(x, k * h)


def _sgd_bound(problem: Objective, k: Array, step: float | None, schedule: str) -> Array | None:
    """With constant steps it is gradient descent. Under noise, no bound is asked for."""
    if schedule != "constant":
        return None
    return _descent_bound(problem, k, step)


@method(
    flow=gradient_flow,
    rule=r"""x_k = x_{k-1} - h_k\,\nabla f_{\text{batch}}(x_{k-1}) \\
        h_k = h, \quad h/\sqrt k \quad\text{or}\quad 2/(\mu\,(k+1))""",
    bound=_sgd_bound,
    takes=Objective,
)
def sgd(
    problem: Objective, step: float | None = None, schedule: str = "constant"
) -> Iterator[Step]:
    """Stochastic gradient descent, for a problem `with_batches` or `with_noise`.

    Parameters
    ----------
    problem : Objective
        A convex function on any domain, with or without a penalty. Under noise, no bound is
        reported.
    step : float, optional
        h, which is 1/L by default. With the "strong" schedule it is instead a limit on the long
        first steps, and by default there is none.
    schedule : str, optional
        The size of step k: h for "constant", the default; h/√k for "sqrt"; or 2/(μ(k + 1)) for
        "strong", which needs the problem's strong convexity μ.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    A constant step stalls at a noise floor, and shrinking steps go below it.

    >>> noisy = fl.quadratic(2, n=50).with_noise(0.01)
    >>> constant = fl.run(fl.sgd(noisy), steps=1000).last
    >>> shrinking = fl.run(fl.sgd(noisy, schedule="strong"), steps=1000).last
    >>> bool(shrinking.gap[-1] < constant.gap[-1] / 100)
    True
    """
    one_of("schedule", schedule, ["constant", "sqrt", "strong"])
    x, time = problem.start, 0.0
    for k in count(1):
        if schedule == "strong":
            h = min(2 / (problem.need("strong_convexity") * (k + 1)), step or math.inf)
        else:
            h = (step or 1 / problem.need("smoothness")) / (k**0.5 if schedule == "sqrt" else 1)
        x = problem.mirror(problem.domain.to_dual(x) - h * problem.gradient(x), h)
        time += h
        yield Step(x, time)
