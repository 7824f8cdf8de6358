"""How `solve` scales a market, steps on it, and reads its answer."""

import math
from collections.abc import Iterator

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.convex_concave import Pair
from fomlab.problems.markets import FisherMarket
from fomlab.problems.problem import Point
from fomlab.solving.exact_markets import finish
from fomlab.solving.fused import market_steps, relaxations
from fomlab.solving.plan import EPSILON, STEP_SHARE, Answer, Candidate, Plan

# How many moves the exact finish may make. A node is a buyer or a good.
SMALL_MARKET = 2500  # values. Up to here moves are cheap, so it gets as many as it may need:
MOVES_PER_NODE = 20
LEAST_MOVES = 10  # A larger market gets these, and as many more as cost what its steps did.
MOVE_COST = 500  # for each node, a move costs about what this many values do in a step


class MarketPlan(Plan):
    """Count money so that the mean good costs 1, and each good so that its price ≈ its supply.

    Then one step size suits dear and cheap goods alike. Here a good's *cost* is the price of
    its whole supply. It is estimated by letting each buyer bid in proportion to their values.
    """

    # A good must travel all the way to its buyers, while its price starts nearly right.
    first_ratio = 1e3

    def __init__(self, market: FisherMarket) -> None:
        self.market = market
        self.buyers, self.goods = market.values.shape
        self.unit = float(market.budgets.sum())

        budgets = market.budgets / self.unit * self.goods
        worth = market.relative_values * market.supplies  # of all of each good, to each buyer
        total_worth = np.where(budgets > 0, worth.sum(axis=1), 1)  # 1 avoids a 0/0
        costs = budgets @ (worth / total_worth[:, None])
        supplies = np.sqrt(np.where(costs > 0, costs, 1))

        self.twin = FisherMarket(worth / supplies, budgets, supplies)
        self.good_units = market.supplies / supplies  # the twin's units, in the market's
        self.start = self._candidate(self.twin.start[0], costs / supplies)

    def _candidate(self, allocation: Array, prices: Array) -> Candidate:
        point = allocation.flatten(), prices.copy()  # copies, as the steps work in place
        return Candidate(self.twin.gap(point) / self.goods, point)

    def restart(self, point: Point, ratio: float) -> None:
        allocation, prices = point
        self.allocation = allocation.reshape(self.buyers, self.goods).copy()
        self.prices = prices.copy()
        self.mean_allocation = self.allocation.copy()
        self.mean_prices = self.prices.copy()
        self.averaged = 0
        self.multipliers = np.full(self.buyers, np.inf)
        # K adds up the buyers' bundles, so its norm is the square root of their number.
        self.tau = STEP_SHARE * math.sqrt(ratio / self.buyers)
        self.sigma = STEP_SHARE / math.sqrt(ratio * self.buyers)

    def advance(self, steps: int) -> list[Candidate]:
        market_steps(
            self.allocation,
            self.prices,
            self.mean_allocation,
            self.mean_prices,
            self.averaged,
            self.multipliers,
            self.twin.relative_values,
            self.twin.budgets,
            self.twin.supplies,
            self.tau,
            self.sigma,
            relaxations(steps),
        )
        self.averaged += steps
        return [
            self._candidate(self.mean_allocation, self.mean_prices),
            self._candidate(self.allocation, self.prices),
        ]

    def answer(self, point: Point) -> Answer:
        return self._certified(self._in_market_units(point), exact=False)

    def finishes(self, point: Point, steps: int) -> Iterator[Answer]:
        allocation, prices = self._in_market_units(point)
        equilibrium = finish(self.market, allocation * prices, self._most_moves(steps))
        if equilibrium is not None:
            yield self._certified(equilibrium, exact=True)

    def _most_moves(self, steps: int) -> int:
        values = self.buyers * self.goods
        nodes = self.buyers + self.goods
        if values <= SMALL_MARKET:
            return MOVES_PER_NODE * nodes
        return LEAST_MOVES + steps * values // (MOVE_COST * nodes)

    def _in_market_units(self, point: Point) -> Pair:
        allocation = self.twin.allocation(point) * self.good_units
        prices = self.twin.prices(point) * self.unit / self.goods / self.good_units
        return allocation, prices

    def _certified(self, point: Pair, exact: bool) -> Answer:
        """The answer at a point that is in the market's own units."""
        market = self.market
        roundings = 4 + 4 * (self.buyers + self.goods)  # a few for each term of the gap's sums
        gap = max(market.gap(point), 0) + self.unit * EPSILON * roundings
        smallest_budget = float(market.budgets[self.twin.budgets > 0].min())
        fields = {"prices": market.prices(point), "allocation": market.allocation(point)}
        return Answer(gap, smallest_budget, exact, fields)
