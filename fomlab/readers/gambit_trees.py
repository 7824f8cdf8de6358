"""The tree of one of Gambit's .efg files, which lists each node before its children.

::

    p "" 1 1 "Ann's turn" { "stay" "go" } 0
    t "" 1 "tie" { 0, 0 }
    t "" 2 "win" { 1, -1 }

A node has a letter and a name. A player's node (p) goes on with the player's number. It and
chance's node (c) then have an information set. Every node, a leaf (t) too, ends in an outcome.
"""

from typing import Any, NamedTuple

import numpy as np

from fomlab.problems.trees import Chance, Move, Node
from fomlab.readers.constant_sum import require_constant_sum
from fomlab.readers.files import MOST_NODES, TOO_MANY_NODES, Refusal
from fomlab.readers.gambit_tokens import Payoffs, Tokens

NODE_KINDS = ("c", "p", "t")
CHANCE = 0  # its number as a player. The true players are 1 and 2
NO_PAYOFFS = (0.0, 0.0)
PROBABILITY_ROUNDING = 1e-5  # files round their probabilities, as in 0.333333


class InformationSet(NamedTuple):
    """`actions` are a player's names for them, or chance's probabilities."""

    player: int
    name: str
    actions: list[Any]


class OpenNode(NamedTuple):
    """A node that still waits for children. `paid` adds up the outcomes from the root to it."""

    choice: InformationSet
    paid: Payoffs
    children: list[Node]

    def closed(self) -> Node:
        player, name, actions = self.choice
        branches = list(zip(actions, self.children, strict=True))
        if player == CHANCE:
            return Chance(branches)
        return Move(player - 1, name, dict(branches))


def read_tree(tokens: Tokens) -> Node:
    """The root. A stack takes the place of recursion, since a tree may be very deep."""
    tokens.optional_name()  # a comment
    reader = _NodeReader(tokens)
    waiting: list[OpenNode] = []
    leaves: list[Payoffs] = []
    for _ in range(MOST_NODES):
        choice = reader.read_choice()
        outcome = reader.read_outcome()
        before = waiting[-1].paid if waiting else NO_PAYOFFS
        paid = (before[0] + outcome[0], before[1] + outcome[1])
        if choice is not None:
            waiting.append(OpenNode(choice, paid, children=[]))
            continue
        leaves.append(paid)
        root = _attach(paid[0], waiting)  # a leaf is the first player's payoff
        if root is not None:
            _refuse_more(tokens)
            require_constant_sum(np.array(leaves))
            return root
    raise Refusal(TOO_MANY_NODES)


def _attach(node: Node, waiting: list[OpenNode]) -> Node | None:
    """Give a node to its parent, and close each ancestor that is then complete.

    Returns the root if the whole tree is complete, and otherwise None.
    """
    while waiting:
        parent = waiting[-1]
        parent.children.append(node)
        if len(parent.children) < len(parent.choice.actions):
            return None
        node = waiting.pop().closed()
    return node


def _refuse_more(tokens: Tokens) -> None:
    if tokens.next:
        tokens.take("more")  # so that the refusal names its line
        raise tokens.refusal("more follows the end of the tree, so an action count is wrong.")


class _NodeReader:
    """Remembers information sets and outcomes: once described, a number alone may name one."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.sets: dict[int, dict[int, InformationSet]] = {CHANCE: {}, 1: {}, 2: {}}
        self.set_names: dict[int, set[str]] = {CHANCE: set(), 1: set(), 2: set()}
        self.outcomes: dict[int, Payoffs] = {0: NO_PAYOFFS}

    def read_choice(self) -> InformationSet | None:
        """Read a node up to its outcome. Return its information set, or None for a leaf."""
        kind = self.tokens.one_of(NODE_KINDS, "a node: c, p or t")
        self.tokens.name()  # the node's own, which nothing uses
        if kind == "t":
            return None
        if kind == "c":
            return self._read_information_set(CHANCE)
        player = int(self.tokens.one_of(("1", "2"), "player 1 or 2"))
        return self._read_information_set(player)

    def read_outcome(self) -> Payoffs:
        tokens = self.tokens
        number = tokens.whole_number("an outcome number")
        tokens.optional_name()
        if tokens.next == "{":
            payoffs = tokens.payoffs()
            earlier = self.outcomes.setdefault(number, payoffs)
            if payoffs != earlier:
                raise tokens.refusal(f"outcome {number} has other payoffs than it had before.")
        if number not in self.outcomes:
            raise tokens.refusal(
                f"outcome {number} is used without its payoffs. The file may be cut off."
            )
        return self.outcomes[number]

    def _read_information_set(self, player: int) -> InformationSet:
        tokens = self.tokens
        known = self.sets[player]
        number = tokens.whole_number("an information set's number")
        name = tokens.optional_name()
        if tokens.next == "{":
            actions = self._read_actions(player)
            if number not in known:
                known[number] = self._new_set(player, number, name, actions)
            elif not _same_actions(actions, known[number]):
                raise tokens.refusal(
                    f"information set {number} has other actions than it had before, "
                    "or lists them in another order."
                )
        if number not in known:
            raise tokens.refusal(
                f"information set {number} is used without its list of actions."
            )
        return known[number]

    def _read_actions(self, player: int) -> list[Any]:
        tokens = self.tokens
        actions: list[Any]
        if player == CHANCE:
            actions = tokens.braced(self._read_probability)
        else:
            actions = tokens.braced(tokens.name)
        if not actions:
            raise tokens.refusal("wrong action count: a node has no actions.")
        if player == CHANCE:
            self._check_probabilities(actions)
        return actions

    def _read_probability(self) -> float:
        self.tokens.name()  # of chance's action, which nothing uses
        return self.tokens.number()

    def _check_probabilities(self, probabilities: list[float]) -> None:
        least = min(probabilities)
        total = sum(probabilities)
        if least < 0 or abs(total - 1) >= PROBABILITY_ROUNDING:
            raise self.tokens.refusal(
                "chance probabilities should be 0 or more and sum to 1, but the least is "
                f"{least:g} and the sum is {total:g}."
            )

    def _new_set(
        self, player: int, number: int, name: str, actions: list[Any]
    ) -> InformationSet:
        if player != CHANCE:
            taken: set[str] = set()
            actions = [_distinct(action, i, taken) for i, action in enumerate(actions, 1)]
        return InformationSet(player, _distinct(name, number, self.set_names[player]), actions)


def _distinct(name: str, number: int, taken: set[str]) -> str:
    """The name, with its number added if it is empty or taken. It is then taken itself."""
    while not name or name in taken:
        name = f"{name} #{number}".strip()
    taken.add(name)
    return name


def _same_actions(actions: list[Any], known: InformationSet) -> bool:
    """Whether a later list of a set's actions agrees with the first.

    A player's actions are matched by position, so their names may differ. But a name that
    has clearly moved to another position shows that the file means another order.
    """
    if known.player == CHANCE:
        return actions == known.actions
    if len(actions) != len(known.actions):
        return False
    for action, earlier in zip(actions, known.actions, strict=True):
        if action != earlier and action in known.actions and actions.count(action) == 1:
            return False
    return True
