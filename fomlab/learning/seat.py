"""One side of a match: it passes a player its losses, and keeps its accounts."""

import reprlib
from typing import Any, NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.learning.player import Play, Player
from fomlab.support.compiled import kernel

MOST_SPELLS = 10_000  # a player that changes phase in every round must not fill the memory

# How far rounding may take a strategy from the simplex.
NEGATIVE_TOLERANCE = 1e-12
SUM_TOLERANCE = 1e-6  # wide enough for a strategy that was computed in float32


class Spell(NamedTuple):
    """From this round until the next spell's, a player was in this phase, with this b."""

    round: int
    phase: str
    b: float | None


@kernel
def _is_strategy(x: Array) -> bool:
    return bool(x.min() >= -NEGATIVE_TOLERANCE and abs(x.sum() - 1) <= SUM_TOLERANCE)


class Seat:
    """A player during one match. Each round calls `ask`, then `peek`, and then `settle`.

    The player is sent only fresh arrays, and its strategies are copied. So nothing that it
    holds leads back to the game, the rival or the accounts.

    x, phase, b: the strategy, the phase and the patience in the current round.
    regrets: the total regret so far, against each action.
    spells: each change of phase or patience so far.
    """

    def __init__(self, side: str, player: Player, rival_payoffs: Array, G: float) -> None:
        if not isinstance(player, Player):
            raise TypeError(
                f"{side} should be a player, such as fl.omd() with its parentheses, or one "
                f"made with @fl.player, not {reprlib.repr(player)}."
            )
        self.who = f"The {side} player, {player.name},"
        self.n = rival_payoffs.shape[1]
        self.moves = player.start(self.n, G)
        self.counter = player.spy(rival_payoffs) if player.spy else None
        self.news: Any = None  # the loss to send next. A generator must be sent None first
        self.phase = ""
        self.b: float | None = None
        self.regrets = np.zeros(self.n)
        self.spells: list[Spell] = []

    def ask(self, t: int) -> None:
        """Get the player's move for round t."""
        try:
            answer = self.moves.send(self.news)
        except StopIteration:
            raise ValueError(
                f"{self.who} stopped in round {t}. It should yield forever."
            ) from None
        except Exception as error:
            error.add_note(f"{self.who} raised this in round {t}.")
            raise
        if type(answer) is Play:
            strategy, self.phase, self.b = answer
        else:
            strategy = answer
            self.phase = ""
            self.b = None
        self.x = self._checked_copy(strategy, t)

    def _checked_copy(self, strategy: Any, t: int) -> Array:
        try:
            x = np.array(strategy, dtype=float)
            if x.shape == (self.n,) and _is_strategy(x):
                return x
        except (TypeError, ValueError):
            pass  # it is not even an array of numbers
        raise ValueError(
            f"{self.who} played {reprlib.repr(strategy)} in round {t}. It should yield "
            f"{self.n} nonnegative numbers that sum to 1."
        )

    def peek(self, rival: "Seat", t: int) -> None:
        """Let a hostile player change its move, having seen its rival's."""
        if self.counter is None:
            return
        hostile_move = self.counter(rival.x, t)
        if hostile_move is not None:
            self.x = hostile_move
            self.phase = "hostile"
            self.b = None

    def settle(self, loss: Array, news: Array, t: int) -> None:
        """Book the round's true loss vector, and keep the one that the player will be told."""
        self.regrets += self.x.dot(loss) - loss
        self.news = news
        if self.spells:
            current = self.spells[-1]
            if (current.phase, current.b) == (self.phase, self.b):
                return
        if len(self.spells) < MOST_SPELLS:
            self.spells.append(Spell(t, self.phase, self.b))
