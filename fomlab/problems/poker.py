"""Two small poker games, written from their rules."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import permutations
from typing import NamedTuple

from fomlab.problems.trees import Chance, GameTree, Move, Node

RANKS = "JQK"
LEDUC_DECK = [rank + suit for rank in RANKS for suit in "♠♥"]
ANTE = 1

Cards = Sequence[str]  # the first player's card, and the second's
History = list[str]  # all that both players have seen: actions, and any public card


def kuhn() -> GameTree:
    """Kuhn poker, a game of three cards that is small enough to solve by hand.

    Each player antes 1 and gets one of J, Q and K. One bet of 1 is allowed, and the higher
    card wins a showdown. Its value to the first player is −1/18.

    Returns
    -------
    GameTree
        An information set is named by the player's card and the actions so far, such as
        "Q check bet".

    Examples
    --------
    After a check, the second player bluffs with the jack a third of the time.

    >>> solution = fl.solve(fl.kuhn())
    >>> round(solution.value, 4), round(solution.column["J check"]["bet"], 4)
    (-0.0556, 0.3333)
    """
    hands = [_kuhn_hand(cards) for cards in permutations(RANKS, 2)]
    return GameTree(_equally_likely(hands), name="Kuhn poker")


def _kuhn_hand(cards: Cards) -> Node:
    first, second = map(RANKS.index, cards)
    showdown = partial(_showdown, first, second)
    return _Round(cards, bet=1, most_bets=1, then=showdown).begin([], ANTE)


def leduc() -> GameTree:
    """Leduc poker, a standard benchmark with six cards and two rounds of betting.

    The deck has J, Q and K in two suits. Each player antes 1 and gets one card. A round with
    bets of 2 is followed by a public card, and then by a round with bets of 4. Each round
    allows a bet and one raise. A pair with the public card wins, or else the higher card.

    Returns
    -------
    GameTree
        An information set is named by the player's card and all that has happened in public,
        such as "K♠ bet call Q♥". Its value to the first player is about −0.0856.

    Examples
    --------
    >>> game = fl.leduc()
    >>> first, second = game.strategies(game.start)
    >>> len(first), first["K♠ bet call Q♥"]
    (468, {'check': 0.5, 'bet': 0.5})
    """
    hands = [_leduc_hand(cards) for cards in permutations(LEDUC_DECK, 2)]
    return GameTree(_equally_likely(hands), name="Leduc poker")


def _leduc_hand(cards: Cards) -> Node:
    def deal_public_card(history: History, stake: int) -> Node:
        rounds: list[Node] = []
        for public in LEDUC_DECK:
            if public not in cards:
                first, second = (_leduc_strength(card, public) for card in cards)
                showdown = partial(_showdown, first, second)
                last_round = _Round(cards, bet=4, most_bets=2, then=showdown)
                rounds.append(last_round.begin([*history, public], stake))
        return _equally_likely(rounds)

    return _Round(cards, bet=2, most_bets=2, then=deal_public_card).begin([], ANTE)


def _leduc_strength(card: str, public: str) -> int:
    """A pair beats every rank."""
    rank = card[0]
    return len(RANKS) if rank == public[0] else RANKS.index(rank)


def _showdown(first_strength: int, second_strength: int, history: History, stake: int) -> int:
    """The payoff to the first player, when each has put `stake` in the pot."""
    if first_strength == second_strength:
        return 0
    return stake if first_strength > second_strength else -stake


def _equally_likely(nodes: list[Node]) -> Chance:
    return Chance([(1 / len(nodes), node) for node in nodes])


class _Round(NamedTuple):
    """One round of betting. A player's *stake* is all that they have put in the pot."""

    cards: Cards
    bet: int  # the size of a bet or a raise
    most_bets: int  # counting raises
    then: Callable[[History, int], Node]  # what follows if nobody folds, given the equal stake

    def begin(self, history: History, stake: int) -> Move:
        return self.turn(0, history, stake, stake, bets=0)

    def turn(self, player: int, history: History, mine: int, theirs: int, bets: int) -> Move:
        """The player's move, with these two stakes, after so many bets in this round."""
        opponent = 1 - player
        faces_bet = mine < theirs
        actions: dict[str, Node] = {}
        if faces_bet:
            actions["fold"] = -mine if player == 0 else mine
            actions["call"] = self.then([*history, "call"], theirs)
        elif player == 0:
            actions["check"] = self.turn(opponent, [*history, "check"], theirs, mine, bets)
        else:  # a second check ends the round
            actions["check"] = self.then([*history, "check"], mine)
        if bets < self.most_bets:
            action = "raise" if faces_bet else "bet"
            raised = theirs + self.bet
            actions[action] = self.turn(opponent, [*history, action], theirs, raised, bets + 1)
        return Move(player, " ".join([self.cards[player], *history]), actions)
