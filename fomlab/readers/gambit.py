"""Gambit's game files: the opening that both kinds share, and the table of an .nfg file.

::

    NFG 1 R "Matching pennies" { "Ann" "Bo" }
    { 2 2 }
    1 -1  -1 1  -1 1  1 -1
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.games import MatrixGame
from fomlab.problems.trees import GameTree
from fomlab.readers.constant_sum import require_constant_sum
from fomlab.readers.files import MOST_CELLS, MOST_NODES, TOO_MANY_NODES, Refusal
from fomlab.readers.gambit_tokens import Tokens
from fomlab.readers.gambit_trees import NO_PAYOFFS, NODE_KINDS, read_tree

OPENING = re.compile(r"\s*(NFG|EFG)\s+\d\s")
VERSIONS = {"NFG": "1", "EFG": "2"}


class Strategies(NamedTuple):
    """One player's strategies. A file gives either their names, or only their number."""

    number: int
    names: list[str] | None


def begins_like_gambit(text: str) -> bool:
    return OPENING.match(text) is not None


def read_gambit(text: str, name: str) -> MatrixGame | GameTree:
    tokens = Tokens(text)
    kind = _read_opening(tokens)
    if kind == "NFG":
        return _read_table(tokens, name)
    # A node begins with its letter and its name. Count them before building any.
    if sum(text.count(f'{letter} "') for letter in NODE_KINDS) > MOST_NODES:
        raise Refusal(TOO_MANY_NODES)
    return GameTree(read_tree(tokens), name=name)


def _read_opening(tokens: Tokens) -> str:
    """Read up to the end of the list of players, and return "NFG" or "EFG"."""
    kind = tokens.one_of(VERSIONS, "NFG or EFG")
    tokens.one_of([VERSIONS[kind]], "the format's version")
    tokens.one_of(["R", "D"], "the letter R or D")
    tokens.name()  # the game's title
    players = len(tokens.braced(tokens.name))
    if players != 2:
        noun = "player" if players == 1 else "players"
        raise Refusal(
            f"this game has {players} {noun}; "
            "fomlab solves constant-sum games with two players."
        )
    return kind


def _read_table(tokens: Tokens, name: str) -> MatrixGame:
    sides = tokens.braced(lambda: _read_strategies(tokens))
    shape = [side.number for side in sides]
    if len(shape) != 2 or 0 in shape:
        raise tokens.refusal(
            f"wrong strategy count: two players need one or more each, not {shape}."
        )
    rows, columns = sides
    cells = rows.number * columns.number
    if cells > MOST_CELLS:
        raise Refusal(
            f"a {rows.number} × {columns.number} game has more than the limit of "
            "25 million cells."
        )
    tokens.optional_name()  # a comment
    if tokens.next == "{":
        pairs = _read_numbered_outcomes(tokens, cells)
    else:
        pairs = _read_to_the_end(tokens, tokens.number, 2 * cells, "numbers").reshape(-1, 2)
    require_constant_sum(pairs)
    payoffs = pairs[:, 0].reshape(shape, order="F")  # Gambit lists them column by column
    return MatrixGame(payoffs, rows=rows.names, columns=columns.names, name=name)


def _read_strategies(tokens: Tokens) -> Strategies:
    if tokens.next == "{":
        names = tokens.braced(tokens.name)
        return Strategies(len(names), names)
    return Strategies(tokens.whole_number("a strategy count"), names=None)


def _read_numbered_outcomes(tokens: Tokens, cells: int) -> Array:
    """Each cell's two payoffs, from a list of outcomes and then an outcome's number per cell.

    ::

        { { "win" 1, -1 } { "lose" -1, 1 } }
        1 2 2 1
    """
    outcomes = np.array([NO_PAYOFFS, *tokens.braced(tokens.payoffs)])  # number 0 pays nothing
    numbers = _read_to_the_end(
        tokens, lambda: tokens.whole_number("an outcome number"), cells, "outcome numbers"
    )
    if numbers.max() >= len(outcomes):
        raise Refusal(
            f"outcome {numbers.max():.0f} is used, but only {len(outcomes) - 1} are listed."
        )
    return outcomes[numbers.astype(int)]


def _read_to_the_end(
    tokens: Tokens, take_number: Callable[[], float], expected: int, what: str
) -> Array:
    def remaining() -> Iterator[float]:
        while tokens.next:
            yield take_number()

    numbers = np.fromiter(remaining(), float)  # a list would take four times the memory
    if numbers.size != expected:
        cause = f"wrong payoff count: {numbers.size} {what} where {expected} belong."
        if numbers.size < expected:
            cause += " The file may be cut off."
        raise Refusal(cause)
    return numbers
