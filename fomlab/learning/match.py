"""Set two players against each other."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from fomlab import inputs
from fomlab.dynamics.flow import require
from fomlab.inputs import Array
from fomlab.learning.guarantees import gap_bound, regret_bound
from fomlab.learning.player import Player
from fomlab.learning.seat import Seat, Spell
from fomlab.problems.games import MatrixGame
from fomlab.running.driver import marks_for
from fomlab.running.trace import Curve, Trace
from fomlab.support.progress import progress
from fomlab.support.text import brief, legible


@dataclass(frozen=True, repr=False, eq=False)
class Side:
    """One player's record.

    regret: at each recorded round, the total loss so far less the best single action's.
    bound: the theorem's bound on it, or None if no theorem applies.
    phase, b: at each recorded round. They are "" and NaN for a player without them.
    spells: every change of phase or b, as (round, phase, b), up to the first 10,000.
    """

    name: str
    regret: Array
    bound: Array | None
    phase: NDArray[Any]
    b: Array
    spells: list[Spell]

    @legible
    def __repr__(self) -> str:
        bound = "" if self.bound is None else f" (bound {brief(self.bound[-1])})"
        return f"{self.name}: regret {brief(self.regret[-1])}{bound}"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Match(Trace):
    """The `Trace` of the pairs that were played, with a `Side` for the row and the column.

    payoff: the row player's expected payoff in each recorded round.
    """

    row: Side
    column: Side
    payoff: Array

    @property
    def regret(self) -> Array:
        """The row player's total regret."""
        return self.row.regret

    @property
    def gap(self) -> Array:
        """The gap of the pair just played."""
        return self.last.gap

    @property
    def value_error(self) -> Array:
        """The payoff's distance from the game's value."""
        assert isinstance(self.problem, MatrixGame)
        return np.abs(self.payoff - self.problem.value)

    @legible
    def __repr__(self) -> str:
        return (
            f"{self.problem.name}, after {self.steps[-1]} rounds: gap {self.last}\n"
            f"  row, {self.row}\n  column, {self.column}"
        )


def play(
    game: MatrixGame,
    row: Player,
    column: Player,
    rounds: int = 1000,
    *,
    record: int | Iterable[int] | None = None,
    path: bool = False,
) -> Match:
    """Play a matrix game for some rounds, and return the `Match`.

    Each player is told its number of actions and the largest payoff in size, and after each
    round its own loss vector: −Ay for the row player, and Aᵀx for the column player. On a
    noisy game those are noisy, and the records stay exact. `record` and `path` are `run`'s.
    """
    require("play", game, MatrixGame)
    rounds = inputs.whole("rounds", rounds)
    marks = marks_for(rounds, record, path)
    A = game.payoffs.toarray() if scipy.sparse.issparse(game.payoffs) else game.payoffs
    G, row_losses, blur = game.payoff_bound, -A, game.fork(game.start).meter.blur
    seats = first, second = Seat("row", row, row_losses.T, G), Seat("column", column, A, G)
    if row.spy and column.spy:
        raise ValueError(
            "row and column both wait to see the other's move. Only one may be hostile."
        )

    numbers: list[tuple[float, ...]] = []
    phases, points = [], []
    with np.errstate(all="ignore"):
        for t in progress(range(1, rounds + 1), rounds, "play"):
            first.ask(t)
            second.ask(t)
            first.peek(second, t)
            second.peek(first, t)
            x, y = first.x, second.x
            g, h = row_losses.dot(y), x.dot(A)
            first.settle(g, blur(g), t)
            second.settle(h, blur(h), t)
            if t == 1:
                opening = game.fork((x, y))
            if t in marks or t == rounds:
                accounts = [value for s in seats for value in (s.regrets.max(), s.b or np.nan)]
                numbers.append((t, -g.min() - h.min(), h.dot(y), *accounts))
                phases.append((first.phase, second.phase))
                if path:
                    points.append(np.concatenate([x, y]))

    time, gap, payoff, *columns = np.array(numbers).T
    steps, players = time.astype(int), (row, column)
    sides = [
        Side(
            players[i].name, columns[2 * i], regret_bound(game, players, i, time),
            np.array(phases)[:, i], columns[2 * i + 1], seat.spells,
        )
        for i, seat in enumerate(seats)
    ]  # fmt: skip
    curve = Curve(
        gap,
        gap_bound(game, players, time),
        (x, y),
        game.unpack(np.array(points)) if path else None,
    )
    name = row.name if row.name == column.name else f"{row.name} vs {column.name}"
    return Match(
        name,
        opening,
        steps,
        time,
        2 * steps,
        curve,
        row=sides[0],
        column=sides[1],
        payoff=payoff,
    )
