"""Finish a market that a first-order method has nearly cleared, by Shmyrev's method.

It works as the network simplex method does. Buyers and goods are the nodes of a graph, and a
trade is an edge. At some equilibrium the trades form a forest, which plays the part of a basis:
its edges fix the ratios of prices, each tree's budgets fix their scale, and the spending
follows from the leaves inward. A trade leaves if its spending would be negative. Otherwise
one enters, if a buyer sees a better bargain. No move raises a convex potential.

With n buyers, node i is buyer i, and node n + j is good j. A good is taken whole: its *worth*
to a buyer, and its *cost*, are those of all its supply.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from fomlab.inputs import Array
from fomlab.problems.convex_concave import Pair
from fomlab.problems.markets import FisherMarket
from fomlab.solving.pivoting import as_fraction, as_fractions

MOST_VALUES_IN_FRACTIONS = 400  # a larger market is too slow in them, and is finished in floats
FLOAT_TOLERANCE = 1e-13  # the relative rounding of a sum over some hundreds of nodes
BARGAIN_TOLERANCES = 10  # a bargain has the rounding of every product on a path through a tree
LEAST_SHARE = 1e-30  # of the largest spending. A graph takes a weight of 0 for no edge at all
SLIGHT_SHARE = 1e-3  # a trade this slight, to both its ends, is likely a remnant of the start

Numbers = NDArray[Any]  # floats or fractions
Trade = tuple[int, int]  # the buyer's node, and the good's
Spending = dict[Trade, Any]  # the money on each trade of a forest
Parents = dict[int, int | None]  # each node's parent in its tree, and None for a root


class Balance(NamedTuple):
    """The prices and the spending at which a forest's trades, and no others, clear the market.

    A buyer's level is what they pay for a unit of worth, and a good's level is its cost. So
    on each trade, the good's level is the buyer's level times the good's worth to them.
    """

    levels: Numbers  # of each node
    spending: Spending  # which may be negative
    parents: Parents


def finish(market: FisherMarket, guess: Array, most_moves: int) -> Pair | None:
    """The equilibrium's allocation and prices, or None if so many moves do not reach it.

    `guess` says about how much each buyer spends on each good.
    """
    active = np.ix_(market.paying, market.wanted)  # the others take no part in any trade
    values = market.values[active]
    budgets = market.budgets[market.paying]
    supplies = market.supplies[market.wanted]
    spending = _first_forest(guess[active], liked=values > 0)

    tolerance = FLOAT_TOLERANCE
    if values.size <= MOST_VALUES_IN_FRACTIONS:
        values = as_fractions(values)
        budgets = as_fractions(budgets)
        supplies = as_fractions(supplies)
        spending = {trade: as_fraction(money) for trade, money in spending.items()}
        tolerance = 0

    spending = _scaled_to_budgets(spending, budgets)
    equilibrium = _settle(values * supplies, budgets, spending, most_moves, tolerance)
    if equilibrium is None:
        return None

    buyers = len(budgets)
    costs = equilibrium.levels[buyers:]
    amounts = np.zeros(values.shape)
    for (buyer, good), money in equilibrium.spending.items():
        j = good - buyers
        amounts[buyer, j] = money / costs[j] * supplies[j]
    allocation = np.zeros_like(market.values)
    allocation[active] = amounts
    prices = np.zeros_like(market.supplies)
    prices[market.wanted] = costs / supplies
    return allocation, prices


def _first_forest(guess: Array, liked: NDArray[np.bool_]) -> Spending:
    """The heaviest forest of the guess's trades, in which every buyer and good takes part."""
    buyers, goods = guess.shape
    money = np.where(liked, np.maximum(guess, LEAST_SHARE * guess.max()), 0)
    largest_of_buyer = money.max(axis=1, keepdims=True)
    largest_of_good = money.max(axis=0)
    is_sizable = money >= SLIGHT_SHARE * np.minimum(largest_of_buyer, largest_of_good)
    i, j = np.nonzero(liked & is_sizable)

    nodes = buyers + goods
    graph = scipy.sparse.csr_matrix((-money[i, j], (i, buyers + j)), shape=(nodes, nodes))
    forest = scipy.sparse.csgraph.minimum_spanning_tree(graph)
    spending = {}
    for ends in np.transpose(forest.nonzero()).tolist():
        buyer, good = _trade(*ends)
        spending[buyer, good] = float(money[buyer, good - buyers])
    return spending


def _scaled_to_budgets(spending: Spending, budgets: Numbers) -> Spending:
    """The same trades, with each buyer spending just their budget."""
    totals: dict[int, Any] = defaultdict(int)
    for (buyer, _), money in spending.items():
        totals[buyer] += money
    return {
        (buyer, good): budgets[buyer] * money / totals[buyer]
        for (buyer, good), money in spending.items()
    }


def _settle(
    worth: Numbers, budgets: Numbers, spending: Spending, most_moves: int, tolerance: float
) -> Balance | None:
    """Drop and add trades until the forest's balance is an equilibrium.

    All along, `spending` is feasible: none of it is negative, and it uses up each budget.
    """
    buyers = len(budgets)
    for _ in range(most_moves):
        levels, target, parents = _balance(worth, budgets, spending)
        negative = [
            (buyer, good)
            for buyer, good in spending
            if target[buyer, good] < -tolerance * min(budgets[buyer], levels[good])
        ]
        if negative:
            spending = _drop_trade(spending, target, negative)
            continue
        spending = {trade: _at_least_zero(money) for trade, money in target.items()}

        # Worth for money, as a multiple of what each buyer gets from their present trades.
        bargains = worth * levels[:buyers, None] / levels[buyers:]
        buyer, j = map(int, np.unravel_index(bargains.argmax(), bargains.shape))
        if bargains[buyer, j] <= 1 + BARGAIN_TOLERANCES * tolerance:
            return Balance(levels, spending, parents)
        _add_trade(spending, parents, buyer, buyers + j)
    return None


def _balance(worth: Numbers, budgets: Numbers, forest: Spending) -> Balance:
    """Solve for the levels and the spending, a tree at a time."""
    buyers = len(budgets)
    neighbors = defaultdict(list)
    for buyer, good in forest:
        neighbors[buyer].append(good)
        neighbors[good].append(buyer)

    levels = np.ones(sum(worth.shape), worth.dtype)
    spending = {}
    parents: Parents = {}
    for root in np.argsort(-budgets).tolist():  # so that the richest absorbs the rounding
        if root in parents:
            continue
        parents[root] = None
        links = _hang_tree(root, neighbors, parents)

        # From the root outward, each trade fixes one level by another.
        for parent, child in links:
            if parent < buyers:
                levels[child] = levels[parent] * worth[parent, child - buyers]
            else:
                levels[child] = levels[parent] / worth[child, parent - buyers]

        # Together, the tree's goods cost what its buyers have.
        nodes = [root] + [child for _, child in links]
        own_buyers = [node for node in nodes if node < buyers]
        own_goods = [node for node in nodes if node >= buyers]
        levels[nodes] *= budgets[own_buyers].sum() / levels[own_goods].sum()

        # From the leaves inward, each node settles with its parent what its children have not.
        unsettled = {node: budgets[node] if node < buyers else levels[node] for node in nodes}
        for parent, child in reversed(links):
            spending[_trade(parent, child)] = unsettled[child]
            unsettled[parent] -= unsettled[child]
    return Balance(levels, spending, parents)


def _hang_tree(
    root: int, neighbors: dict[int, list[int]], parents: Parents
) -> list[tuple[int, int]]:
    """The pairs (parent, child) of the root's tree, breadth first. It fills in `parents`."""
    links = []
    queue = [root]
    for node in queue:  # which grows on the way
        for neighbor in neighbors[node]:
            if neighbor not in parents:
                parents[neighbor] = node
                links.append((node, neighbor))
                queue.append(neighbor)
    return links


def _drop_trade(spending: Spending, target: Spending, negative: list[Trade]) -> Spending:
    """Move toward the target until a trade runs dry, and drop it. This is the ratio test."""
    share, leaving = min(
        (spending[trade] / (spending[trade] - target[trade]), trade) for trade in negative
    )
    return {
        trade: _at_least_zero(money + share * (target[trade] - money))
        for trade, money in spending.items()
        if trade != leaving
    }


def _add_trade(spending: Spending, parents: Parents, buyer: int, good: int) -> None:
    """Add a trade. If it closes a cycle, send money around that until another trade ends."""
    path = _path(parents, buyer, good)
    if path is None:  # the trade joins two trees
        spending[buyer, good] = 0
        return
    # No buyer's total may change, nor any good's, so the path's trades fall and rise in turn.
    trades = [_trade(*ends) for ends in pairwise(path)]
    falling = trades[0::2]
    rising = trades[1::2]
    amount, leaving = min((spending[trade], trade) for trade in falling)
    for trade in falling:
        spending[trade] -= amount
    for trade in rising:
        spending[trade] += amount
    del spending[leaving]
    spending[buyer, good] = amount


def _path(parents: Parents, start: int, end: int) -> list[int] | None:
    """The nodes from start to end, or None if the two lie in different trees."""
    upward = _path_to_root(parents, start)
    downward = _path_to_root(parents, end)
    if upward[-1] != downward[-1]:
        return None
    while upward and downward and upward[-1] == downward[-1]:
        common_ancestor = upward.pop()
        downward.pop()
    return [*upward, common_ancestor, *reversed(downward)]


def _path_to_root(parents: Parents, start: int) -> list[int]:
    path = []
    node: int | None = start
    while node is not None:
        path.append(node)
        node = parents[node]
    return path


def _trade(node: int, other: int) -> Trade:
    """The trade between two nodes. The buyer is the one with the lower number."""
    return (node, other) if node < other else (other, node)


def _at_least_zero(money: Any) -> Any:
    """The money, or a zero of its own type if rounding has made it negative."""
    return max(money, 0 * money)
