"""Two-player zero-sum games, given by a table of payoffs."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.geometry.domain import Domain
from fomlab.geometry.pairs import Product
from fomlab.geometry.simplex import EntropicSimplex, Simplex
from fomlab.geometry.treeplex import EntropicTreeplex, Treeplex
from fomlab.problems.problem import Point
from fomlab.problems.saddle import Saddle
from fomlab.support.labels import in_order, keys_for, labels, named_order, names_for


class Game(Saddle):
    """The row player picks x to maximize x @ payoffs @ y. The column player minimizes it.

    The gap is what the two would gain, added, if each switched to a best response. As a
    `Saddle`, the game has K = −payoffsᵀ.
    """

    kind = "a matrix game or a game tree"
    vouched = True

    def _begin(
        self, payoffs: Any, X: Simplex | Treeplex, Y: Simplex | Treeplex, name: str
    ) -> None:
        self.payoffs = payoffs
        self.trees = tuple(side.tree if isinstance(side, Simplex) else side for side in (X, Y))
        Saddle.__init__(self, -payoffs.T, X, Y, name=name)
        if min(X.n, Y.n) > 1:  # Gao, Kroer and Goldfarb, appendix B.1
            self.ratio = (1 - 1 / Y.n) / (1 - 1 / X.n)

    def _entropic(self) -> Sequence[Domain]:
        return [EntropicTreeplex(tree.parents, tree.sizes) for tree in self.trees]

    def with_entropy(self) -> Self:
        """This game, with the entropy mirror map for both players."""
        twin = copy.copy(self)
        twin.domain = Product(*self._entropic())
        return twin.with_start(*self.start)

    def gap(self, point: Point) -> float:
        x, y = self.unpack(self.pack(point))
        X, Y = self.domain.X, self.domain.Y
        return -X.lowest(self.K.adjoint(y)) - Y.lowest(-self.K.forward(x))

    def payoff(self, point: Point) -> float:
        """The row player's expected payoff at (x, y). It is within the gap of the value."""
        x, y = self.unpack(self.pack(point))
        return float(x @ (self.payoffs @ y))


class MatrixGame(Game):
    """A table of payoffs to the row player, who maximizes x @ payoffs @ y. Both start uniform.

    The gap is what the two players would gain, added, if each switched to a best response.
    `rows` and `columns` are optional names for the actions. A DataFrame brings its own, and if
    they list those in another order, its rows and columns are put in that order. A strategy may
    be a Series or a dict, which is matched to the actions by name.
    """

    kind = "a matrix game"

    def __init__(
        self,
        payoffs: Any,
        *,
        rows: Sequence[str] | None = None,
        columns: Sequence[str] | None = None,
        name: str = "game",
    ) -> None:
        table = inputs.matrix("payoffs", payoffs)
        m, n = table.shape
        rows = names_for("rows", rows, labels(payoffs))
        columns = names_for("columns", columns, labels(payoffs, 1))
        row_order = named_order("rows", rows, labels(payoffs))
        if row_order is not None:
            table = inputs.matrix("payoffs", table[row_order])
        column_order = named_order("columns", columns, labels(payoffs, 1))
        if column_order is not None:
            table = inputs.matrix("payoffs", table[:, column_order])
        self.rows = inputs.names("rows", rows, [f"row {i + 1}" for i in range(m)])
        self.columns = inputs.names("columns", columns, [f"column {j + 1}" for j in range(n)])
        self._named = rows is not None, columns is not None
        self._begin(table, Simplex(m), Simplex(n), name)
        self._known: dict[str, float] = {}  # shared with the game's copies

    def with_start(self, x: ArrayLike, y: ArrayLike) -> Self:
        """This game, from another start. A Series or a dict is matched by name."""
        return super().with_start(*self._by_name((x, y)))

    def gap(self, point: Point) -> float:
        return super().gap(self._by_name(point))

    def payoff(self, point: Point) -> float:
        """The row player's expected payoff at (x, y). It is within the gap of the value."""
        return super().payoff(self._by_name(point))

    def _by_name(self, point: Point) -> Point:
        """The point, with any labeled strategy in the order of its player's actions."""
        if not isinstance(point, tuple | list) or len(point) != 2:
            return point
        x, y = point
        if labels(x) is not None:
            x = in_order("x", x, "the rows", keys_for(x, self.rows, self._named[0]))
        if labels(y) is not None:
            y = in_order("y", y, "the columns", keys_for(y, self.columns, self._named[1]))
        return x, y

    @property
    def payoff_bound(self) -> float:
        """G: the largest payoff in size, or 1 if all are zero."""
        return self.K.largest_entry or 1.0

    @property
    def value(self) -> float:
        """The row player's payoff at equilibrium, by linear programming."""
        if not self._known:
            self._known["value"] = _game_value(self.payoffs)
        return self._known["value"]

    def _entropic(self) -> list[EntropicSimplex]:
        return [EntropicSimplex(n) for n in self.payoffs.shape]

    def _facts(self) -> list[str]:
        return [
            "{} × {} matrix game".format(*self.payoffs.shape),
            f"payoffs from {self.payoffs.min():.4g} to {self.payoffs.max():.4g}",
            "Euclidean" if self.domain.euclidean else "entropic",
        ]


def _game_value(payoffs: Any) -> float:
    table = payoffs.toarray() if scipy.sparse.issparse(payoffs) else payoffs
    low, spread = table.min(), np.ptp(table) or 1
    # With payoffs in [1, 2], the least total x that earns 1 against every column is 1/value.
    shifted = 1 + (table - low) / spread
    total = scipy.optimize.linprog(
        np.ones(len(table)), -shifted.T, -np.ones(table.shape[1])
    ).fun
    return float(low + spread * (1 / total - 1))


# The payoffs and the equilibrium.
SMALL_GAMES: dict[str, tuple[list[list[int]], list[float], list[float]]] = {
    "matching pennies": ([[1, -1], [-1, 1]], [1 / 2] * 2, [1 / 2] * 2),
    "rock-paper-scissors": ([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], [1 / 3] * 3, [1 / 3] * 3),
    "lopsided": ([[5, -1], [0, 1]], [1 / 7, 6 / 7], [2 / 7, 5 / 7]),
}


def small_game(name: str) -> MatrixGame:
    """One of "matching pennies", "rock-paper-scissors" and "lopsided", [[5, −1], [0, 1]].

    Its equilibrium is `game.equilibrium`. In the first two that is the uniform start itself, so
    move away from it with `with_start`.
    """
    payoffs, x, y = SMALL_GAMES[inputs.one_of("name", name, SMALL_GAMES)]
    game = MatrixGame(payoffs, name=name)
    game.equilibrium = np.array(x), np.array(y)
    return game


def random_game(
    rows: int = 100, columns: int = 100, family: str = "normal", seed: int = 0
) -> MatrixGame:
    """A game with independent payoffs: standard "normal", or "uniform" between −1 and 1."""
    rng = np.random.default_rng(inputs.whole("seed", seed, 0))
    shape = inputs.whole("rows", rows), inputs.whole("columns", columns)
    normal = inputs.one_of("family", family, ["normal", "uniform"]) == "normal"
    payoffs = rng.normal(size=shape) if normal else rng.uniform(-1, 1, shape)
    return MatrixGame(payoffs, name=f"{family} game")
