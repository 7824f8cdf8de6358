"""Set two players against each other."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fomlab import inputs
from fomlab.dynamics.flow import require
from fomlab.inputs import Array
from fomlab.learning.guarantees import gap_bound, regret_bound
from fomlab.learning.player import Player
from fomlab.learning.referee import Referee, Standing
from fomlab.learning.seat import Spell
from fomlab.problems.games import MatrixGame
from fomlab.running.driver import marks_for
from fomlab.running.trace import Curve, Trace, last_with_bound
from fomlab.support.progress import progress
from fomlab.support.text import counted, legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        return f"{self.name}: regret {last_with_bound(self.regret, self.bound)}"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Match(Trace):
    """The record of a repeated game, as `play` returns it.

    It is also a `Trace` of the pairs of strategies that were played, with a step for each
    round. So `match.steps` holds the recorded rounds, and `match.last.point` the final pair.
    For each recorded round, `match.regret` is the row player's regret, `match.gap` the duality
    gap, and `match.value_error` the payoff's distance from the game's value.

    Attributes
    ----------
    row, column : Side
        Each player's record. It has the player's `name`, and for each recorded round its total
        `regret`, the theorem's `bound` on that (or None), its `phase` and its patience `b`.
        Its `spells` list each change of phase or b as (round, phase, b), up to 10,000 of them.
    payoff : ndarray
        The row player's expected payoff in each recorded round.

    Examples
    --------
    >>> match = fl.play(fl.small_game("lopsided"), fl.omd(), fl.omd(), 100, record=[1, 10, 100])
    >>> match.row.regret.round(2).tolist()
    [0.75, 2.62, 9.68]
    >>> bool(np.all(match.row.regret <= match.row.bound))
    True
    """

    row: Side
    column: Side
    payoff: Array

    @property
    def regret(self) -> Array:
        """The row player's total regret at each recorded round."""
        return self.row.regret

    @property
    def gap(self) -> Array:
        """The duality gap of the pair that was played in each recorded round."""
        return self.last.gap

    @property
    def value_error(self) -> Array:
        """The payoff's distance from the game's value in each recorded round."""
        assert isinstance(self.problem, MatrixGame)
        return np.abs(self.payoff - self.problem.value)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw both regrets, the gap and any bounds on matplotlib axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on, beside whatever they hold. By default, new ones are made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        # Imported here, since these layers are built on this one.
        from fomlab.display.canvas import plot
        from fomlab.panels.matches import overview

        return plot(overview(self), ax)

    def _records(self) -> list[Any]:
        records = [*super()._records(), self.payoff]
        for side in self.row, self.column:
            records += [side.regret, side.b]
        return records

    @legible
    def __repr__(self) -> str:
        rounds = counted(self.steps[-1], "round")
        return (
            f"{self.problem.name}, after {rounds}: gap {self.last}\n"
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
    """Let two players play a matrix game repeatedly, and record their regrets.

    Each player is told its number of actions and the largest payoff in size, and after each
    round its own loss vector: −Ay for the row player, and Aᵀx for the column player. On a
    noisy game those are noisy, and the records stay exact.

    Parameters
    ----------
    game : MatrixGame
        Its payoffs A are what the row player wins and the column player loses.
    row, column : Player
        The players, such as `omd()` with its parentheses, or your own from `player`. At most
        one may be hostile, since a hostile player waits to see its rival's move.
    rounds : int, optional
        How many rounds to play.
    record : int or list of int, optional
        About how many rounds to record, evenly spread on a log axis, or the round numbers
        themselves. The default is 100. The final round is always recorded.
    path : bool, optional
        Keep the strategies too. Unless `record` is given, every round is then recorded.

    Returns
    -------
    Match
        The regrets, gaps and payoffs, with any bounds that a theorem gives.

    Examples
    --------
    >>> fl.play(fl.small_game("lopsided"), fl.omd(), fl.omd(), rounds=100)
    lopsided, after 100 rounds: gap 0.102 (bound 1.14)
      row, omd: regret 9.68 (bound 638)
      column, omd: regret 18.1 (bound 638)
    """
    require("play", game, MatrixGame)
    rounds = inputs.whole("rounds", rounds)
    marks = marks_for(rounds, record, path)
    referee = Referee(game, row, column)
    recorded = []
    with np.errstate(all="ignore"):
        for t in progress(range(1, rounds + 1), rounds, "play"):
            referee.play_round(t)
            if t == 1:
                game_from_opening = game.fork(referee.strategies)
            if t in marks or t == rounds:
                recorded.append(referee.record(t, path))

    players = (row, column)
    steps = np.array([each.number for each in recorded])
    time = steps.astype(float)
    last = Curve(
        gap=np.array([each.gap for each in recorded]),
        bound=gap_bound(game, players, time),
        point=referee.strategies,
        path=game.unpack(np.array([each.point for each in recorded])) if path else None,
    )
    row_standings = [each.row for each in recorded]
    column_standings = [each.column for each in recorded]
    row_bound = regret_bound(game, players, 0, time)
    column_bound = regret_bound(game, players, 1, time)
    return Match(
        name=row.name if row.name == column.name else f"{row.name} vs {column.name}",
        problem=game_from_opening,
        steps=steps,
        time=time,
        calls=2 * steps,  # each player is told one loss vector in a round
        last=last,
        row=_side(row.name, row_standings, row_bound, referee.row.spells),
        column=_side(column.name, column_standings, column_bound, referee.column.spells),
        payoff=np.array([each.payoff for each in recorded]),
    )


def _side(
    name: str, standings: list[Standing], bound: Array | None, spells: list[Spell]
) -> Side:
    return Side(
        name,
        regret=np.array([each.regret for each in standings]),
        bound=bound,
        phase=np.array([each.phase for each in standings]),
        b=np.array([each.b for each in standings], dtype=float),
        spells=spells,
    )
