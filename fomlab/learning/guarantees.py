"""Theorems 2 and 3 of Kangarshahi, Hsieh, Sahin and Cevher, with corrected constants."""

import math
from collections.abc import Callable

import numpy as np

from fomlab.inputs import Array
from fomlab.learning.optimism import omd, romd
from fomlab.learning.player import Player
from fomlab.problems.games import MatrixGame


def _is_default(player: Player, kind: Callable[[], Player]) -> bool:
    """Whether this is fomlab's own player of that kind, with its default settings."""
    default = kind()
    # Compare code, not functions: a player that came through a pickle has a copy of its own.
    same_code = player.theory.update.__code__ == default.theory.update.__code__
    return same_code and player.settings == default.settings and player.spy is None


def gap_bound(game: MatrixGame, players: tuple[Player, Player], rounds: Array) -> Array | None:
    """Theorem 2, for two OMD players: (20 + 2 log m + 2 log n)·G/t."""
    if game.noisy or not all(_is_default(player, omd) for player in players):
        return None
    m, n = game.payoffs.shape
    return (20 + 2 * math.log(m * n)) * game.payoff_bound / rounds


def regret_bound(
    game: MatrixGame, players: tuple[Player, Player], seat: int, rounds: Array
) -> Array | None:
    """A bound on the regret of the player in `seat`: 0 for the row, and 1 for the column."""
    gaps = gap_bound(game, players, rounds)
    if gaps is not None:
        # A round's regret is at most its gap C/t, and those sum to at most C(1 + log t).
        return gaps * rounds * (1 + np.log(rounds))
    if game.noisy or not _is_default(players[seat], romd):
        return None
    # Theorem 3, for ROMD against anyone. Its D² is the Ω of `romd`'s help page.
    actions = game.payoffs.shape[seat]
    D = math.sqrt(max(2, math.log(actions)))
    return game.payoff_bound * (np.sqrt(rounds) * (18 + 2 * D**2) + D * (3 * 2**0.5 + 4 * D))
