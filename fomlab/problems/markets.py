"""Fisher markets: buyers with budgets, goods in fixed supply, and prices that clear."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.problems.problem import Point
from fomlab.problems.saddle import Saddle
from fomlab.support.compiled import kernel
from fomlab.support.labels import (
    aligned,
    in_order,
    keys_for,
    labels,
    named_order,
    names_for,
    positions,
    telling,
)


@kernel
def _lift(wishes: Array, values: Array, floors: Array) -> Array:
    """For each buyer, the nearest bundle x ≥ 0 that is worth at least their floor.

    It is (wish + λ·value)₊. Newton's method finds λ exactly, as the active goods settle.
    """
    x = np.maximum(wishes, 0.0)
    for i in range(len(x)):
        w, v = wishes[i], values[i]
        if np.sum(v * x[i]) < floors[i]:
            lam = np.inf
            while True:
                worth = weight = 0.0
                for j in range(w.size):
                    if v[j] > 0 and w[j] + lam * v[j] > 0:
                        worth, weight = worth + v[j] * w[j], weight + v[j] ** 2
                if weight == 0 or not (floors[i] - worth) / weight < lam:
                    break
                lam = (floors[i] - worth) / weight
            x[i] = np.maximum(w + lam * v, 0.0)
    return x


class FisherMarket(Saddle):
    """Buyer i has `budgets[i]` to spend, and gets `values[i, j]` from each unit of good j.

    Budgets and supplies default to 1. `buyers` and `goods` are optional names. A DataFrame
    brings its own, and a Series or a dict is matched to them by label. If `buyers` or `goods`
    lists a DataFrame's own labels in another order, the values are put in that order. As a
    saddle problem, x is the allocation and y the prices p:

        min over x, max over p ≥ 0, of  −Σᵢ Bᵢ log⟨vᵢ, xᵢ⟩ + ⟨p, Σᵢ xᵢ − s⟩.

    Each bundle must be worth at least the buyer's proportional share of everything, which
    holds at the equilibrium and makes the logarithm smooth. Read a point with `prices` and
    `allocation`. The gap certifies those two: it is at least the Σᵢ Bᵢ log⟨vᵢ, xᵢ⟩ that the
    allocation forgoes. Gao, Kroer and Goldfarb, appendix B.3.
    """

    kind = "a market"
    vouched = True
    only_pda = "a relaxed or inertial point can give a buyer a negative utility"

    def __init__(
        self,
        values: ArrayLike,
        budgets: ArrayLike | None = None,
        supplies: ArrayLike | None = None,
        *,
        buyers: Sequence[str] | None = None,
        goods: Sequence[str] | None = None,
        name: str = "market",
    ) -> None:
        table = inputs.floats("values", inputs.with_matched_rows("values", values))
        table = inputs.matrix("values", table)
        n, m = table.shape
        down, across = labels(values), labels(values, 1)
        buyers = names_for("buyers", buyers, down, labels(budgets))
        goods = names_for("goods", goods, across, labels(supplies))
        buyer_order = named_order("buyers", buyers, down)
        if buyers is not None and buyer_order is not None:
            _require_labels("budgets", budgets, "buyers")
            table, down = table[buyer_order], list(buyers)
        good_order = named_order("goods", goods, across)
        if goods is not None and good_order is not None:
            _require_labels("supplies", supplies, "goods")
            table, across = table[:, good_order], list(goods)
        self.values = inputs.matrix("values", table)
        budgets = aligned("budgets", budgets, down, buyers)
        supplies = aligned("supplies", supplies, across, goods)
        self.buyers = inputs.names("buyers", buyers, [f"buyer {i}" for i in range(n)])
        self.goods = inputs.names("goods", goods, [f"good {j}" for j in range(m)])
        self._named = buyers is not None, goods is not None
        B = self.budgets = inputs.vector(
            "budgets", np.ones(n) if budgets is None else budgets, n
        )
        s = self.supplies = inputs.vector(
            "supplies", np.ones(m) if supplies is None else supplies, m
        )
        self._check()

        # A buyer's own unit of value is immaterial, and one without money wants nothing.
        best = self.values.max(axis=1, keepdims=True)
        v = self._v = self.values / np.where(best > 0, best, 1) * (B > 0)[:, None]
        paying, shares = B > 0, B / B.sum()
        floors = shares * (v @ s)
        self._least_prices = (B[paying, None] * v[paying] / (v @ s)[paying, None]).max(axis=0)

        def utilities(x: Array) -> Array:
            return np.einsum("ij,ij->i", v, x.reshape(n, m)) + ~paying

        start = np.outer(shares, s).ravel()
        with np.errstate(all="ignore"):
            price = B.sum() / s.sum()
            steepest = np.max((B * np.sum(v**2, axis=1))[paying] / floors[paying] ** 2)
            self.ratio = float((s.mean() / price) ** 2)  # the units of goods and money cancel
        if not (0 < steepest < np.inf and 0 < self.ratio < np.inf):
            raise ValueError(
                f"budgets from {B[paying].min():g} to {B.max():g} and supplies from "
                f"{s.min():g} to {s.max():g} are too extreme to compute with. Bring them "
                "nearer to 1, by a change of units or by leaving out the smallest."
            )
        welfare = Objective(
            lambda x: -B @ np.log(utilities(x)),
            lambda x: (v * (-B / utilities(x))[:, None]).ravel(),
            start,
            smoothness=steepest,
        )
        welfare.vouched = True
        super().__init__(
            scipy.sparse.kron(np.ones((1, n)), scipy.sparse.eye_array(m)),
            g=lambda x, t: _lift(x.reshape(n, m), v, floors).ravel(),
            h_star=lambda p, t: np.maximum(p - t * s, 0),
            f=welfare,
            start=(start, price * (self._least_prices > 0)),
            norm=n**0.5,
            name=name,
        )

    def _check(self) -> None:
        for i, j in np.argwhere(self.values < 0)[:1]:
            raise ValueError(
                f"values should not be negative, but {self.buyers[i]} values "
                f"{self.goods[j]} at {self.values[i, j]:g}."
            )
        for i in np.flatnonzero(self.budgets < 0):
            raise ValueError(
                f"budgets should be 0 or more, but {self.buyers[i]} has {self.budgets[i]:g}."
            )
        for j in np.flatnonzero(self.supplies <= 0):
            raise ValueError(
                f"supplies should be positive, but {self.goods[j]} has {self.supplies[j]:g}."
            )
        for i in np.flatnonzero((self.budgets > 0) & ~self.values.any(axis=1)):
            raise ValueError(
                f"{self.buyers[i]} has money but values nothing. Give them a value, "
                "or a budget of 0."
            )
        if not self.budgets.any():
            raise ValueError("budgets should give some buyer money.")

    def with_start(self, x: ArrayLike, y: ArrayLike) -> Self:
        """This market, from another start. Labeled prices y are matched by name."""
        return super().with_start(*self._by_name((x, y)))

    def _by_name(self, point: Point) -> Point:
        """The point, with a labeled allocation and labeled prices in the market's own order."""
        if not isinstance(point, tuple | list) or len(point) != 2:
            return point
        x, p = point
        if labels(p) is not None:
            p = in_order("prices", p, "the goods", keys_for(p, self.goods, self._named[1]))
        if labels(x) is None or np.ndim(x) != 2:
            return x, p
        table = inputs.floats("allocation", x)
        for axis, (owner, names) in enumerate([("buyers", self.buyers), ("goods", self.goods)]):
            wanted = keys_for(x, names, self._named[axis], axis)
            order = positions("the allocation", labels(x, axis), f"the {owner}", wanted)
            if order is not None:
                table = table.take(order, axis)
        return table.ravel(), p

    def allocation(self, point: Point) -> Array:
        """Who gets how much of what, buyers in rows, scaled to use up each good exactly."""
        x, _ = self.unpack(self.pack(self._by_name(point)))
        x = np.maximum(x, 0).reshape(self.values.shape)
        x[:, ~x.any(axis=0)] = self.budgets[:, None]  # share out what nobody holds
        return x / x.sum(axis=0) * self.supplies

    def prices(self, point: Point) -> Array:
        """The point's prices, with 0 for a good that nobody with money values.

        No equilibrium price is below Bᵢvᵢⱼ/⟨vᵢ, s⟩, so one that is gets raised to that.
        """
        _, p = self.unpack(self.pack(self._by_name(point)))
        return np.maximum(p, self._least_prices) * (self._least_prices > 0)

    def gap(self, point: Point) -> float:
        p, paying = self.prices(point), self.budgets > 0
        B = self.budgets[paying]
        affordable = B * (self._v / np.where(p > 0, p, 1)).max(axis=1)[paying]
        owned = np.einsum("ij,ij->i", self._v, self.allocation(point))[paying]
        return float(self.supplies @ p + B @ (np.log(affordable / owned) - 1))

    @property
    def measure(self) -> str:
        return "certified gap"

    def _facts(self) -> list[str]:
        return [
            "{} buyers and {} goods".format(*self.values.shape),
            f"total budget {self.budgets.sum():.4g}",
        ]


def _require_labels(name: str, amounts: Any, names: str) -> None:
    """Refuse unlabeled amounts, which could follow either of two orders."""
    if amounts is None or telling(labels(amounts)) is not None:
        return
    if isinstance(amounts, dict) or len(set(inputs.floats(name, amounts).flat)) == 1:
        return  # keys are labels, and equal amounts fit any order
    raise ValueError(
        f"{names} lists the labels of values in another order, so {name} could follow either. "
        f"Give {name} as a dict or a Series with those labels, or leave out {names}=."
    )


def random_market(
    buyers: int = 20, goods: int = 20, family: str = "uniform", seed: int = 0
) -> FisherMarket:
    """Independent values: "uniform" on [0, 1], or "normal", N(5, 4) cut to [0, 10].

    The paper's three families are uniform 20 × 20, normal 20 × 20 and normal 40 × 20.
    """
    rng = np.random.default_rng(inputs.whole("seed", seed, 0))
    values = rng.uniform(size=(inputs.whole("buyers", buyers), inputs.whole("goods", goods)))
    if inputs.one_of("family", family, ["uniform", "normal"]) == "normal":
        values = 5 + 2 * scipy.special.ndtri(
            scipy.special.ndtr(-2.5)
            + values * (scipy.special.ndtr(2.5) - scipy.special.ndtr(-2.5))
        )
    return FisherMarket(values, name=f"{family} market")
