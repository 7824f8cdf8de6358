"""Finish a market that a first-order method has nearly cleared.

At some equilibrium the pairs that trade form a forest. Its edges fix the ratios of prices,
each tree's budgets fix their scale, and the spending follows from the leaves inward. Edges
are dropped and added until no spending is negative and no buyer sees a better bargain. This
is Shmyrev's method, which lowers a convex potential at every move.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from fomlab.inputs import Array
from fomlab.problems.markets import FisherMarket
from fomlab.solving.pivoting import as_fractions

Edge = tuple[int, int]  # a buyer i, and n + j for a good j
Spending = dict[Edge, Any]


def finish(market: FisherMarket, guess: Array, moves: int) -> tuple[Array, Array] | None:
    """The allocation and prices, from a `guess` of what each buyer spends on each good."""
    paying, wanted = market.budgets > 0, market._least_prices > 0
    cells = np.ix_(paying, wanted)
    v, B, s = market.values[cells], market.budgets[paying], market.supplies[wanted]
    spent = _first_forest(guess[cells], v > 0)
    if exact := v.size <= 400:
        v, B, s = map(as_fractions, (v, B, s))
        spent = dict(zip(spent, as_fractions(list(spent.values())), strict=True))
    totals: dict[int, Any] = defaultdict(int)
    for (i, _), money in spent.items():
        totals[i] += money
    spent = {(i, j): B[i] * money / totals[i] for (i, j), money in spent.items()}
    if (found := _settle(v * s, B, spent, moves, 0 if exact else 1e-13)) is None:
        return None
    (spent, costs), n = found, len(B)
    shares, allocation, prices = np.zeros(v.shape), 0 * market.values, 0 * market.supplies
    for (i, j), money in spent.items():
        shares[i, j - n] = money / costs[j - n] * s[j - n]
    allocation[cells], prices[wanted] = shares, costs / s
    return allocation, prices


def _first_forest(guess: Array, liked: Any) -> Spending:
    """The heaviest forest of trades in which every buyer and every good takes part."""
    (n, m), money = guess.shape, np.where(liked, np.maximum(guess, 1e-30 * guess.max()), 0)
    scale = np.minimum(money.max(axis=1, keepdims=True), money.max(axis=0))
    i, j = np.nonzero(liked & (money >= 1e-3 * scale))
    graph = scipy.sparse.csr_matrix((-money[i, j], (i, n + j)), shape=(n + m, n + m))
    edges = map(
        sorted,
        np.transpose(scipy.sparse.csgraph.minimum_spanning_tree(graph).nonzero()).tolist(),
    )
    return {(i, j): float(money[i, j - n]) for i, j in edges}


def _settle(v: Any, B: Any, spent: Spending, moves: int, tiny: float) -> Any:
    """The equilibrium's spending, and what all of each good costs. `v` values all of it."""
    n = len(B)
    for _ in range(moves):
        level, target, parents = _balance(v, B, spent)
        if short := [e for e in spent if target[e] < -tiny * min(B[e[0]], level[e[1]])]:
            share, last = min((spent[e] / (spent[e] - target[e]), e) for e in short)
            spent = {e: max(b + share * (target[e] - b), 0 * b) for e, b in spent.items()}
            del spent[last]
            continue
        spent = {e: max(b, 0 * b) for e, b in target.items()}
        bargains = v * level[:n, None] / level[n:]
        i, j = map(int, np.unravel_index(bargains.argmax(), v.shape))
        if bargains[i, j] <= 1 + 10 * tiny:
            return spent, level[n:]
        _enter(spent, parents, i, n + j)
    return None


def _balance(v: Any, B: Any, forest: Spending) -> tuple[Any, Spending, dict[int, int]]:
    """Each buyer's price of utility and each good's cost, the spending, and the parents."""
    n, neighbors, spending, parents = len(B), defaultdict(list), {}, dict[int, int]()
    for i, j in forest:
        neighbors[i].append(j)
        neighbors[j].append(i)
    level = np.ones(sum(v.shape), v.dtype) * (1 + 0 * B[0])
    for root in np.argsort(-B).tolist():  # so that the richest absorbs the rounding
        if root in parents:
            continue
        parents[root], order = -1, [root]
        for a in order:
            for b in neighbors[a]:
                if b not in parents:
                    parents[b] = a
                    level[b] = level[a] * v[a, b - n] if a < n else level[a] / v[b, a - n]
                    order.append(b)
        buyers, goods = [a for a in order if a < n], [a for a in order if a >= n]
        level[order] *= B[buyers].sum() / level[goods].sum()
        left = {a: B[a] if a < n else level[a] for a in order}
        for a in reversed(order[1:]):
            spending[min(a, parents[a]), max(a, parents[a])] = left[a]
            left[parents[a]] -= left[a]
    return level, spending, parents


def _enter(spent: Spending, parents: dict[int, int], buyer: int, good: int) -> None:
    """Add a trade. If it closes a cycle, send money around that until another trade ends."""
    up, down = [buyer], [good]
    for path in up, down:
        while parents[path[-1]] >= 0:
            path.append(parents[path[-1]])
    amount = 0 * next(iter(spent.values()))
    if up[-1] == down[-1]:
        while len(up) > 1 < len(down) and up[-2] == down[-2]:
            del up[-1], down[-1]
        edges = [(min(pair), max(pair)) for pair in pairwise(up + down[-2::-1])]
        amount, last = min((spent[e], e) for e in edges[::2])
        for k, e in enumerate(edges):
            spent[e] += amount if k % 2 else -amount
        del spent[last]
    spent[buyer, good] = amount
