"""Games with turns, chance and hidden information, and their sequence form.

A *sequence* is one player's own moves from the root up to some point, and is known by its last
move. The sequence form has a row for each of the first player's, and a column for each of the
second's.
"""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from fomlab import inputs
from fomlab.geometry.treeplex import Treeplex
from fomlab.inputs import Array
from fomlab.problems.games import Game
from fomlab.problems.problem import Point
from fomlab.support.text import counted

Strategy = dict[str, dict[str, float]]
EMPTY_SEQUENCE = 0  # that of a player who has not moved yet
PROBABILITY_SLACK = 1e-5  # so that three times 0.333333 counts as 1


@dataclass(frozen=True, repr=False, eq=False)
class Chance:
    """A chance node of a `GameTree`, where nature moves: a deal of cards, or a coin toss.

    Parameters
    ----------
    outcomes : sequence of (float, node) pairs
        Each outcome's probability, and what follows it: a `Chance`, a `Move` or a payoff to
        player 0. The probabilities must add up to 1.

    Examples
    --------
    >>> gamble = fl.Chance([(0.25, 10), (0.75, -2)])
    >>> game = fl.GameTree(fl.Move(0, "offer", {"gamble": gamble, "pass": 0}))
    >>> round(fl.solve(game).value, 6)
    1.0
    """

    outcomes: Sequence[tuple[float, "Node"]]


@dataclass(frozen=True, repr=False, eq=False)
class Move:
    """A decision node of a `GameTree`, where one of the two players picks an action.

    Parameters
    ----------
    player : {0, 1}
        Who moves. Player 0 maximizes the payoff, and player 1 minimizes it.
    knows : str
        The name of the information set. The player cannot tell apart their nodes that have
        the same name, so those must offer the same actions.
    actions : dict
        Each action's name, and what follows it: a `Chance`, a `Move` or a payoff to player 0.

    Examples
    --------
    Player 0 hides a coin, and wins 1 if player 1 guesses wrong. That is a fair game if player
    1 knows the same at both nodes, and a lost one if player 1 can see the coin.

    >>> def hiding(after_heads, after_tails):
    ...     heads = fl.Move(1, after_heads, {"heads": -1, "tails": 1})
    ...     tails = fl.Move(1, after_tails, {"heads": 1, "tails": -1})
    ...     return fl.GameTree(fl.Move(0, "hide", {"heads": heads, "tails": tails}))
    >>> fl.solve(hiding("nothing", "nothing")).value
    0.0
    >>> fl.solve(hiding("saw heads", "saw tails")).value
    -1.0
    """

    player: int
    knows: str
    actions: Mapping[str, "Node"]


Node = Chance | Move | float


class Leaves(NamedTuple):
    """A tree's leaves. Each array has one entry for each of them."""

    chances: Array  # the product of nature's probabilities on the way to the leaf
    payoffs: Array
    rows: NDArray[np.intp]  # the first player's sequence there
    columns: NDArray[np.intp]  # and the second player's

    def possible(self) -> "Leaves":
        """Those that chance does not rule out."""
        kept = self.chances > 0
        return Leaves(
            self.chances[kept], self.payoffs[kept], self.rows[kept], self.columns[kept]
        )


class _InformationSet(NamedTuple):
    parent: int  # the player's own sequence on arriving here
    sequences: dict[str, int]  # the one that each action makes


class _Player:
    """One player's information sets and sequences, numbered as they are met."""

    def __init__(self, ordinal: str) -> None:
        self.ordinal = ordinal
        self.sets: dict[str, _InformationSet] = {}
        self.sequence_count = 1  # the empty one

    def sequences_at(self, move: Move, parent: int) -> dict[str, int]:
        """Each action's sequence, at a node that is reached by the sequence `parent`."""
        where = f"The {self.ordinal} player's information set {move.knows!r}"
        if not isinstance(move.knows, str):
            raise TypeError(f"knows should be a string, not {move.knows!r}.")
        if not isinstance(move.actions, Mapping) or not move.actions:
            raise ValueError(f"{where} should have a dict of one or more actions.")

        if move.knows not in self.sets:
            numbered = enumerate(move.actions, start=self.sequence_count)
            sequences = {action: number for number, action in numbered}
            self.sets[move.knows] = _InformationSet(parent, sequences)
            self.sequence_count += len(sequences)

        known = self.sets[move.knows]
        if known.sequences.keys() != move.actions.keys():
            raise ValueError(
                f"{where} offers {list(known.sequences)} at one node "
                f"and {list(move.actions)} at another."
            )
        if known.parent != parent:
            raise ValueError(
                f"{where} is reached after different moves of that player's own. "
                "The game has imperfect recall, and the sequence form needs perfect recall."
            )
        return known.sequences

    def treeplex(self) -> Treeplex:
        """The player's strategies. The empty sequence gets a set of its own, at the top."""
        parents = [known.parent for known in self.sets.values()]
        sizes = [len(known.sequences) for known in self.sets.values()]
        return Treeplex([-1, *parents], [1, *sizes])

    def strategy(self, behavior: Array) -> Strategy:
        """A behavior's probabilities, under the names of their sets and actions."""
        probabilities = behavior.tolist()
        return {
            name: {action: probabilities[number] for action, number in known.sequences.items()}
            for name, known in self.sets.items()
        }


def _find_leaves(root: Node, first: _Player, second: _Player) -> Leaves:
    """Walk the tree depth first, and let the players number their sequences on the way."""
    found = []
    # A stack, since a tree may be deeper than Python can recurse. Children go on it in
    # reverse, so that they come off in order.
    waiting = [(root, 1.0, EMPTY_SEQUENCE, EMPTY_SEQUENCE)]
    while waiting:
        node, chance, row, column = waiting.pop()
        if isinstance(node, Chance):
            outcomes, total = _checked_outcomes(node)
            for probability, child in reversed(outcomes):
                waiting.append((child, chance * probability / total, row, column))
        elif not isinstance(node, Move):
            payoff = inputs.number("A node", node, "a Chance, a Move or a finite payoff")
            found.append((chance, payoff, row, column))
        elif inputs.one_of("player", node.player, [0, 1]) == 0:
            for action, sequence in reversed(first.sequences_at(node, row).items()):
                waiting.append((node.actions[action], chance, sequence, column))
        else:
            for action, sequence in reversed(second.sequences_at(node, column).items()):
                waiting.append((node.actions[action], chance, row, sequence))
    chances, payoffs, rows, columns = np.array(found).T
    return Leaves(chances, payoffs, rows.astype(int), columns.astype(int))


def _checked_outcomes(node: Chance) -> tuple[list[tuple[float, Node]], float]:
    """The node's outcomes, and the sum of their probabilities, which is nearly 1."""
    if not isinstance(node.outcomes, Iterable):
        raise TypeError("Chance should hold a list of pairs (probability, node).")
    outcomes = [
        inputs.pair("A Chance outcome (probability, node)", outcome)
        for outcome in node.outcomes
    ]
    total = sum(inputs.nonnegative("A probability", probability) for probability, _ in outcomes)
    inputs.number(
        "The sum of a Chance node's probabilities",
        total,
        "1",
        lambda value: abs(value - 1) < PROBABILITY_SLACK,
    )
    return outcomes, total


class GameTree(Game):
    """A two-player zero-sum game in extensive form, from a tree of `Chance` and `Move` nodes.

    Player 0 is the row player, who maximizes. Methods see the game in its sequence form: x and
    y lie on treeplexes, and the expected payoff is ``x @ payoffs @ y``, with a sparse
    `payoffs`. Both players start by choosing uniformly everywhere. Read a method's point with
    `strategies`.

    Parameters
    ----------
    root : Chance, Move or float
        The first node. A leaf is a number: the payoff to player 0. The game must have perfect
        recall, which means that no player forgets a move of their own, or anything they knew.
    name : str, optional
        What reprs and reports call the game.

    Examples
    --------
    Player 0 is dealt a high or a low card, and may bet. Player 1 sees only the bet. At the
    equilibrium, player 0 bluffs with a third of the low cards.

    >>> def holding(card, showdown):
    ...     reply = fl.Move(1, "facing a bet", {"call": 2 * showdown, "fold": 1})
    ...     return fl.Move(0, card, {"bet": reply, "check": showdown})
    >>> deal = fl.Chance([(0.5, holding("high", 1)), (0.5, holding("low", -1))])
    >>> solution = fl.solve(fl.GameTree(deal))
    >>> round(solution.row["low"]["bet"], 4)
    0.3333
    """

    kind = "a game tree"

    def __init__(self, root: Node, *, name: str = "game tree") -> None:
        self._players = _Player("first"), _Player("second")
        self._set_leaves(_find_leaves(root, *self._players), name)

    def _set_leaves(self, leaves: Leaves, name: str) -> None:
        self.leaves = leaves
        first, second = self._players
        payoffs = self.tabulate(leaves.chances * leaves.payoffs)
        self._set_up_game(payoffs, first.treeplex(), second.treeplex(), name)

    def tabulate(self, amounts: Array) -> Any:
        """The sparse matrix that adds up one amount for each leaf, by its pair of sequences."""
        shape = tuple(player.sequence_count for player in self._players)
        places = self.leaves.rows, self.leaves.columns
        return scipy.sparse.csr_array((amounts, places), shape=shape)

    def standardized(self) -> tuple["GameTree", float]:
        """The game with payoffs of spread 1 around 0, and its old spread."""
        leaves = self.leaves
        possible = leaves.possible().payoffs
        middle = float(possible.min() / 2 + possible.max() / 2)  # their sum might overflow
        spread = float(np.ptp(possible))
        payoffs = np.where(leaves.chances > 0, leaves.payoffs - middle, 0) / (spread or 1)
        twin = copy.copy(self)
        twin._set_leaves(leaves._replace(payoffs=payoffs), self.name)
        return twin, spread

    def strategies(self, point: Point) -> tuple[Strategy, Strategy]:
        """The two players' behavioral strategies at a point, by name.

        Where a player's own strategy never leads, the choice is uniform.

        Parameters
        ----------
        point : pair of arrays
            A point (x, y) of the sequence form, such as a trace's `last.point`.

        Returns
        -------
        row, column : dict
            For each of the player's information sets, a dict from actions to probabilities.
        """
        x, y = self.unpack(self.pack(point))
        first, second = self._players
        row_tree, column_tree = self.trees
        row = first.strategy(row_tree.behavior(np.maximum(x, 0)))
        column = second.strategy(column_tree.behavior(np.maximum(y, 0)))
        return row, column

    def _facts(self) -> list[str]:
        first, second = self._players
        sets = f"{len(first.sets)} and {counted(len(second.sets), 'information set')}"
        return [
            f"game tree with {sets}",
            f"{first.sequence_count} and {counted(second.sequence_count, 'sequence')}",
            "Euclidean" if self.domain.euclidean else "entropic",
        ]
