"""One round of a match: both players move, and each is then told its losses."""

from typing import NamedTuple

import numpy as np
import scipy

from fomlab.inputs import Array
from fomlab.learning.player import Player
from fomlab.learning.seat import Seat
from fomlab.problems.games import MatrixGame


class Standing(NamedTuple):
    """How one player stands after a round."""

    regret: float
    phase: str
    b: float


class Round(NamedTuple):
    """What is recorded of a round. `point` holds both strategies, if the path is kept."""

    number: int
    gap: float
    payoff: float
    row: Standing
    column: Standing
    point: Array | None


class Referee:
    """It holds the payoffs, which the players never see, and a `Seat` for each player."""

    def __init__(self, game: MatrixGame, row: Player, column: Player) -> None:
        A = game.payoffs.toarray() if scipy.sparse.issparse(game.payoffs) else game.payoffs
        self.payoffs = A
        self.row_losses = -A
        self.with_noise = game.fork(game.start).meter.blur  # a fork starts the noise afresh
        self.row = Seat("row", row, self.row_losses.T, game.payoff_bound)
        self.column = Seat("column", column, A, game.payoff_bound)
        if row.spy and column.spy:
            raise ValueError(
                "row and column both wait to see the other's move. Only one may be hostile."
            )

    @property
    def strategies(self) -> tuple[Array, Array]:
        """The pair that was played in the latest round."""
        return self.row.x, self.column.x

    def play_round(self, t: int) -> None:
        row, column = self.row, self.column
        row.ask(t)
        column.ask(t)
        row.peek(column, t)
        column.peek(row, t)
        self.row_loss = self.row_losses.dot(column.x)
        self.column_loss = row.x.dot(self.payoffs)
        row.settle(self.row_loss, self.with_noise(self.row_loss), t)
        column.settle(self.column_loss, self.with_noise(self.column_loss), t)

    def record(self, t: int, keep_point: bool) -> Round:
        """The numbers of round t, which has just been played."""
        return Round(
            number=t,
            gap=-self.row_loss.min() - self.column_loss.min(),  # max Ay − min Aᵀx
            payoff=self.column_loss.dot(self.column.x),
            row=_standing(self.row),
            column=_standing(self.column),
            point=np.concatenate(self.strategies) if keep_point else None,
        )


def _standing(seat: Seat) -> Standing:
    return Standing(seat.regrets.max(), seat.phase, seat.b or np.nan)
