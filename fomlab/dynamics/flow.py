"""A flow: a differential equation that starts at a problem's start."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, cast, overload

import numpy as np

from fomlab.dynamics.honoring import has_penalty, require_honored
from fomlab.inputs import Array
from fomlab.problems.problem import Point, Problem
from fomlab.support.text import legible

P = ParamSpec("P")
Velocity = Callable[[float, Array], Array]
MOST_STIFF_VARIABLES = 2000  # the stiff solver keeps their square in memory
Field = tuple[Velocity, Array, Callable[[Array], Point]]


def require(name: str, problem: object, kind: type[Problem]) -> None:
    """Refuse a problem of the wrong kind, on behalf of the method or flow `name`."""
    if not isinstance(problem, kind):
        given = problem.kind if isinstance(problem, Problem) else f"a {type(problem).__name__}"
        raise TypeError(f"{name}: problem should be {kind.kind}, not {given}.")


@dataclass(frozen=True, repr=False)
class Flow:
    """A flow on one problem. `fl.follow` integrates it."""

    name: str
    problem: Problem
    velocity: Velocity
    start: Array
    point: Callable[[Array], Point]
    alpha: tuple[float, float] | None
    stiff: bool

    @legible
    def __repr__(self) -> str:
        return f"{self.name} on {self.problem.name}; follow it with fl.follow(flow, until=...)"

    def states(self, times: Array) -> Array:
        """The state at each of these increasing times, one in each row."""
        from fomlab.dynamics.integrating import Lost, integrate  # SciPy's part is slow to load

        if self.stiff and self.start.size > MOST_STIFF_VARIABLES:
            raise ValueError(
                f"{self.name} has {self.start.size} variables here, and its solver needs their "
                f"square in memory. Follow it on a problem with at most {MOST_STIFF_VARIABLES}."
            )
        try:
            return integrate(self.velocity, self.start, times, self.stiff)
        except Lost as reason:
            raise ValueError(
                f"{self.name} could not be followed to time {times[-1]:g} on "
                f"{self.problem.name}. {reason}"
            ) from None

    def points(self, times: Array) -> Array:
        """The point at each of these increasing times, packed, one in each row."""
        return np.array([self.problem.pack(self.point(state)) for state in self.states(times)])


@overload
def flow(field: Callable[P, Field], /) -> Callable[P, Flow]: ...
@overload
def flow(
    *,
    equation: str = "",
    takes: type[Problem] = Problem,
    alpha: tuple[float, float] | None = None,
    stiff: bool = False,
) -> Callable[[Callable[P, Field]], Callable[P, Flow]]: ...
def flow(
    field: Callable[..., Field] | None = None,
    /,
    *,
    equation: str = "",
    takes: type[Problem] = Problem,
    alpha: tuple[float, float] | None = None,
    stiff: bool = False,
) -> Any:
    """Make a flow of a function of a problem that returns (velocity, start, point).

    The flow's state is a vector that begins at `start` and moves at `velocity(t, state)`;
    `point(state)` reads the problem's point off it. The flow sees the problem without noise.
    Use it bare, as `@flow`, or say more:

    equation: the differential equation in LaTeX, for `side_by_side`.
    takes: the class of problems that it fits.
    alpha: a pair (c, p), if the gap is at most D(x*, x₀)/α(t) with α(t) = c·t^p.
    stiff: whether it needs an implicit solver, as a flow that hits walls does.
    """

    def decorate(field: Callable[P, Field]) -> Callable[P, Flow]:
        @functools.wraps(field)
        def build(problem: Any, *args: Any, **settings: Any) -> Flow:
            require(field.__name__, problem, takes)
            exact = problem.with_noise(0)

            def take_a_velocity(problem: Any) -> None:
                velocity, start, _ = field(problem, *args, **settings)
                velocity(1.0, np.array(start, dtype=float))

            if has_penalty(exact):
                require_honored(field.__name__, exact, take_a_velocity)
            velocity, start, point = field(exact, *args, **settings)
            return Flow(
                field.__name__,
                exact,
                velocity,
                np.array(start, dtype=float),
                point,
                alpha,
                stiff,
            )

        build.__dict__["equation"] = equation
        return cast(Callable[P, Flow], build)

    return decorate if field is None else decorate(field)
