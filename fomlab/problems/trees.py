"""Games with turns, chance and hidden information, and their sequence form."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fomlab import inputs
from fomlab.geometry.treeplex import Treeplex
from fomlab.problems.games import Game
from fomlab.problems.problem import Point

Strategy = dict[str, dict[str, float]]


@dataclass(frozen=True, repr=False, eq=False)
class Chance:
    """A node where nature moves: a list of pairs (probability, what follows)."""

    outcomes: Sequence[tuple[float, "Node"]]


@dataclass(frozen=True, repr=False, eq=False)
class Move:
    """A node where `player` 0 or 1 picks one of `actions`, a dict from names to what follows.

    `knows` names the information set. The player cannot tell apart nodes with the same name.
    """

    player: int
    knows: str
    actions: Mapping[str, "Node"]


Node = Chance | Move | float


class _Sequences:
    """One player's information sets, numbered as they are met. Sequence 0 is the empty one."""

    def __init__(self, player: int) -> None:
        self.player, self.count = player, 1
        self.sets: dict[
            str, tuple[int, dict[str, int]]
        ] = {}  # the parent, and each action's own

    def at(self, move: Move, parent: int) -> dict[str, int]:
        ordinal = "second" if self.player else "first"
        where = f"The {ordinal} player's information set {move.knows!r}"
        if not isinstance(move.knows, str):
            raise TypeError(f"knows should be a string, not {move.knows!r}.")
        if not isinstance(move.actions, Mapping) or not move.actions:
            raise ValueError(f"{where} should have a dict of one or more actions.")
        if move.knows not in self.sets:
            self.sets[move.knows] = (
                parent,
                {a: self.count + i for i, a in enumerate(move.actions)},
            )
            self.count += len(move.actions)
        known_parent, numbers = self.sets[move.knows]
        if numbers.keys() != move.actions.keys():
            raise ValueError(
                f"{where} offers {list(numbers)} at one node "
                f"and {list(move.actions)} at another."
            )
        if known_parent != parent:
            raise ValueError(
                f"{where} is reached after different moves of that player's own. "
                "The game has imperfect recall, and the sequence form needs perfect recall."
            )
        return numbers

    def treeplex(self) -> Treeplex:
        parents = [parent for parent, _ in self.sets.values()]
        return Treeplex(
            [-1, *parents], [1, *(len(actions) for _, actions in self.sets.values())]
        )


class GameTree(Game):
    """A two-player zero-sum game, from a tree of `Chance` and `Move` nodes.

    A leaf is a number: the payoff to player 0, the row player, who maximizes. In the sequence
    form, x and y lie on treeplexes and the expected payoff is x @ payoffs @ y, with a sparse
    `payoffs`. Both players start by choosing uniformly everywhere.
    """

    kind = "a game tree"

    def __init__(self, root: Node, *, name: str = "game tree") -> None:
        self._players = _Sequences(0), _Sequences(1)
        cells: list[tuple[float, float, int, int]] = []
        waiting: list[tuple[Node, float, tuple[int, int]]] = [(root, 1.0, (0, 0))]
        while waiting:  # a stack, since a tree may be deeper than Python can recurse
            node, chance, (row, column) = waiting.pop()
            if isinstance(node, Chance):
                if not isinstance(node.outcomes, Iterable):
                    raise TypeError("Chance should hold a list of pairs (probability, node).")
                outcomes = [
                    inputs.pair("A Chance outcome (probability, node)", o)
                    for o in node.outcomes
                ]
                total = sum(inputs.nonnegative("A probability", p) for p, _ in outcomes)
                inputs.number(
                    "The sum of a Chance node's probabilities",
                    total,
                    "1",
                    lambda v: abs(v - 1) < 1e-5,
                )
                waiting += [
                    (child, chance * p / total, (row, column))
                    for p, child in reversed(outcomes)
                ]
            elif isinstance(node, Move):
                second = int(inputs.one_of("player", node.player, [0, 1]))
                numbers = self._players[second].at(node, column if second else row)
                for action, s in reversed(numbers.items()):
                    waiting.append(
                        (node.actions[action], chance, (row, s) if second else (s, column))
                    )
            else:
                payoff = inputs.number("A node", node, "a Chance, a Move or a finite payoff")
                cells.append((chance, payoff, row, column))
        self._leaves = np.array(cells).T
        self._set_payoffs(self._leaves[1], name)

    def _set_payoffs(self, payoffs: inputs.Array, name: str) -> None:
        X, Y = (player.treeplex() for player in self._players)
        cells = self._leaves[0] * payoffs, tuple(self._leaves[2:].astype(int))
        self._begin(scipy.sparse.csr_array(cells, shape=(X.n, Y.n)), X, Y, name)

    def _standardized(self) -> tuple["GameTree", float]:
        """The game with payoffs of spread 1 around 0, and its old spread."""
        chances, payoffs = self._leaves[:2]
        possible, twin = payoffs[chances > 0], copy.copy(self)
        offset, spread = float(possible.min() / 2 + possible.max() / 2), float(np.ptp(possible))
        twin._set_payoffs(np.where(chances > 0, payoffs - offset, 0) / (spread or 1), self.name)
        return twin, spread

    def strategies(self, point: Point) -> tuple[Strategy, Strategy]:
        """For each player, the probability of each action at each information set, by name.

        Where a player's own strategy never leads, the choice is uniform.
        """

        def read(player: _Sequences, tree: Treeplex, x: inputs.Array) -> Strategy:
            odds = tree.behavior(np.maximum(x, 0)).tolist()
            return {
                name: {a: odds[s] for a, s in actions.items()}
                for name, (_, actions) in player.sets.items()
            }

        row, column = map(read, self._players, self.trees, self.unpack(self.pack(point)))
        return row, column

    def _facts(self) -> list[str]:
        return [
            "game tree with {} and {} information sets".format(
                *(len(p.sets) for p in self._players)
            ),
            "{} and {} sequences".format(*self.payoffs.shape),
            "Euclidean" if self.domain.euclidean else "entropic",
        ]
