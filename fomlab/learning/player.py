"""A player: a generator that yields strategies and is sent its losses."""

import functools
import inspect
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Concatenate, NamedTuple, ParamSpec, overload

import numpy as np

from fomlab import inputs
from fomlab.dynamics.flow import Flow, declare_result
from fomlab.dynamics.method import Theory
from fomlab.inputs import Array
from fomlab.support.hints import bind
from fomlab.support.text import legible


class Play(NamedTuple):
    """A strategy, with the phase that it belongs to and the player's patience b, if any."""

    strategy: Array
    phase: str = ""
    b: float | None = None


def pure(n: int, action: Any) -> Array:
    """The strategy that always plays one action."""
    x = np.zeros(n)
    x[action] = 1
    return x


Plays = Generator[Play, Array, None]
# Given the rival's payoffs, a function from (the rival's strategy, the round) to a counter.
Spy = Callable[[Array], Callable[[Array, int], Array | None]]


@dataclass(frozen=True, repr=False)
class Player:
    """A way of playing, ready for any game and either seat. Each match starts it afresh.

    Only fomlab's hostile opponents have a `spy`, which may overrule the generator.
    """

    name: str
    theory: Theory
    settings: dict[str, Any]
    spy: Spy | None = None

    @legible
    def __repr__(self) -> str:
        return f"the player {self.name}; match it with fl.play(game, row, column)"

    def start(self, n: int, G: float) -> Generator[Any, Array, None]:
        """The generator, for n actions and losses of at most G in size."""
        moves: Any = self.theory.update(
            inputs.whole("n", n), inputs.positive("G", G), **self.settings
        )
        return moves


P = ParamSpec("P")
Moves = Callable[Concatenate[int, float, P], Generator[Any, Array, None]]


@overload
def player(moves: Moves[P], /) -> Callable[P, Player]: ...
@overload
def player(
    *, flow: Callable[..., Flow] | None = None, rule: str = ""
) -> Callable[[Moves[P]], Callable[P, Player]]: ...
def player(
    moves: Callable[..., Any] | None = None,
    /,
    *,
    flow: Callable[..., Flow] | None = None,
    rule: str = "",
) -> Any:
    """Make an online learner of your own from a generator that yields strategies.

    The generator's first two arguments are n, its number of actions, and G, the largest size
    of a loss. That is all that it is told. In each round, `loss = yield x` plays the
    probability vector x, and receives what each action would have lost.

    Parameters
    ----------
    moves : generator function
        The function under the decorator. Any arguments after n and G are its settings.
    flow : function, optional
        The flow that it discretizes, for `side_by_side`.
    rule : str, optional
        Its update rule in LaTeX, for `side_by_side`.

    Returns
    -------
    function
        It takes the settings, and returns a player to pass to `play`.

    Examples
    --------
    >>> @fl.player
    ... def stubborn(n, G, action=0):
    ...     while True:
    ...         yield np.eye(n)[action]
    >>> match = fl.play(fl.small_game("lopsided"), stubborn(action=1), fl.fixed(), rounds=10)
    >>> float(match.regret[-1])
    15.0
    """

    def decorate(moves: Callable[..., Any]) -> Callable[..., Player]:
        if not inspect.isgeneratorfunction(moves):
            raise TypeError(
                "@fl.player should decorate a generator, with a line `loss = yield x`."
            )
        theory = Theory(moves, flow, rule)
        signature = inspect.signature(moves)
        if len(signature.parameters) < 2:
            raise TypeError(f"{moves.__name__} should take n and G as its first two arguments.")
        own = signature.replace(parameters=list(signature.parameters.values())[2:])

        @functools.wraps(moves)
        def build(*args: Any, **kwargs: Any) -> Player:
            settings = bind(moves.__name__, own, args, kwargs).arguments
            return Player(moves.__name__, theory, settings)

        declare_result(build, own, Player)
        vars(build)["theory"] = theory
        return build

    return decorate if moves is None else decorate(moves)
