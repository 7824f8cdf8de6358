"""A player against a copy of itself, as a method, so that `run` can record and average it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from fomlab.dynamics.flow import require
from fomlab.dynamics.method import Method, Step, Theory
from fomlab.inputs import Array
from fomlab.learning.guarantees import gap_bound
from fomlab.learning.player import Player
from fomlab.learning.referee import Referee
from fomlab.problems.games import MatrixGame


def self_play(game: Any, player: Player) -> Method:
    """The method whose steps are the rounds of `play`. Its settings are the player's."""
    require(player.name, game, MatrixGame)

    def rounds(problem: MatrixGame, **settings: Any) -> Iterator[Step]:
        each = replace(player, settings=settings)
        referee = Referee(problem, each, each)
        for t in count(1):
            referee.play_round(t)
            yield Step(referee.strategies, float(t))

    def bound(problem: MatrixGame, steps: Array, **settings: Any) -> Array | None:
        each = replace(player, settings=settings)
        return gap_bound(problem, (each, each), steps.astype(float))

    # Players choose their own first strategies, whatever the game's start.
    opening = next(rounds(game, **player.settings)).point
    theory = Theory(rounds, player.theory.flow, bound=bound)
    return Method(player.name, theory, game.fork(opening), player.settings)
