"""What `solve` returns, and how it reads."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.games import MatrixGame
from fomlab.problems.markets import FisherMarket
from fomlab.problems.problem import Problem
from fomlab.support.text import Text, legible, printable


@dataclass(frozen=True, repr=False, eq=False)
class Solution:
    """A certified answer. The fields that belong to other kinds of problem are None.

    gap: the problem's own gap at this answer, in its own units.
    converged: whether that is within the tolerance.
    steps: how many steps it took.
    value: a game's payoff to the row player. The true value is within `gap` of it.
    row, column: a game's strategies: arrays for a matrix, and for a tree dicts from each
        information set to its actions' probabilities.
    prices, allocation: a market's, with buyers in rows.
    image: the cleaned picture.
    exact: whether it is an equilibrium to rounding error, and not just within the tolerance.
    """

    problem: Problem
    gap: float
    converged: bool
    steps: int
    value: float | None = None
    row: Any = None
    column: Any = None
    prices: Array | None = None
    allocation: Array | None = None
    image: Array | None = None
    exact: bool = False

    def report(self, most: int | None = None) -> str:
        """The answer as a table under the problem's labels, with `most` lines a part."""
        state = "solved" + " exactly" * self.exact
        head = (
            f"{self.problem.name}: {state if self.converged else 'NOT solved to the tolerance'}"
        )
        if self.value is not None:
            doubt = self.gap + 2 * math.ulp(self.value)  # a huge offset costs the value digits
            lines = [f"{head}, value {self._sure(self.value, doubt)}", *self._strategies(most)]
        else:
            lines = [
                head if self.exact else f"{head}, gap {upward(self.gap)}",
                *self._trade(most),
            ]
        return Text("\n".join(map(printable, lines)))

    def _sure(self, value: float, doubt: float) -> str:
        return exactly(value, 10, doubt) if self.exact else within(value, doubt)

    def _share(self, value: float) -> str:
        return exactly(value, 4) if self.exact else f"about {value:.2g}" if value else "0"

    def _mix(self, names: Iterable[str], amounts: Iterable[float], whole: Any = 1) -> str:
        least = np.multiply(whole, 0 if self.exact else 5e-4)
        shown = np.where(np.array(values := list(amounts)) > least, values, 0)
        parts = [f"{n} {self._share(a)}" for n, a in zip(names, shown, strict=True) if a]
        return ", ".join(parts) or "nothing"

    def _strategies(self, most: int | None) -> Iterator[str]:
        for side, strategy in ("Row", self.row), ("Column", self.column):
            if isinstance(self.problem, MatrixGame):
                names = self.problem.rows if side == "Row" else self.problem.columns
                rows = zip(names, map(self._share, strategy), strict=True)
            else:
                mixes = (self._mix(odds, odds.values()) for odds in strategy.values())
                rows = zip(strategy, mixes, strict=True)
            yield from _part(f"{side} player", rows, len(strategy), most)

    def _trade(self, most: int | None) -> Iterator[str]:
        market = self.problem
        if isinstance(market, FisherMarket) and self.prices is not None:
            # The gap is at least Σ s p* φ(p/p*), with φ(r) = r − 1 − log r. Solve that for p*.
            room = 0 * self.prices if self.exact else self.gap / market.supplies
            doubts = (np.sqrt(2 * room) * np.sqrt(self.prices) + 2 * room) * (self.prices > 0)
            prices = zip(market.goods, map(self._sure, self.prices, doubts), strict=True)
            yield from _part("Prices", prices, len(market.goods), most)
            assert self.allocation is not None
            mixes = (self._mix(market.goods, x, market.supplies) for x in self.allocation)
            bundles = zip(market.buyers, mixes, strict=True)
            yield from _part("Who gets what", bundles, len(market.buyers), most)

    @legible
    def __repr__(self) -> str:
        return self.report(most=12)


def upward(gap: float) -> str:
    """The gap to one digit, rounded up so that it is still a certificate."""
    if not 1e-300 < gap < math.inf:
        return f"{gap:.1g}"
    unit = 10.0 ** math.floor(math.log10(gap))
    return f"{math.ceil(gap / unit) * unit:.1g}"


def exactly(value: float, digits: int, doubt: float = 0) -> str:
    """A number that is right to rounding, and the simple fraction that it is, if any."""
    if abs(value) <= doubt:
        return "0"
    simple = Fraction(value).limit_denominator(1000 if abs(value) < 1e7 else 1)
    fits = abs(simple - Fraction(value)) <= max(doubt, 4 * math.ulp(value))
    if fits and simple.denominator == 1 and doubt < 1e-3:
        return str(simple)
    sure = math.log10(abs(value) / (doubt or math.ulp(value)))
    digits = min(digits + max(0, int(math.log10(abs(value))) - 5), max(1, int(sure) - 1))
    text = f"{value:.{digits}g}"
    if fits and doubt < 1e-9:
        text += f" ({simple})"
    return text


def within(value: float, doubt: float) -> str:
    """The digits that all numbers this near to `value` share, with an error bar."""
    for digits in range(15, 0, -1):
        if (shown := f"{value - doubt:#.{digits}g}") == f"{value + doubt:#.{digits}g}":
            bar = upward(doubt + abs(float(shown) - value))
            return f"{shown.replace('.e', 'e').rstrip('.')} ± {bar}"
    unit = 10.0 ** math.floor(math.log10(doubt)) if 0 < doubt < math.inf else math.nan
    low, high = np.floor((value - doubt) / unit), np.ceil((value + doubt) / unit)
    return f"between {low * unit:.12g} and {high * unit:.12g}"


def _part(
    title: str, rows: Iterable[tuple[str, str]], count: int, most: int | None
) -> Sequence[str]:
    shown = [(printable(name), words) for name, words in islice(rows, most)]
    width = min(max((len(name) for name, _ in shown), default=0), 40)
    more = [f"  … and {count - len(shown)} more"] if count > len(shown) else []
    return ["", title, *(f"  {name:{width}}  {words}" for name, words in shown), *more]
