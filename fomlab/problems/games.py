"""Two-player zero-sum games, given by a table of payoffs."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.geometry.domain import Domain
from fomlab.geometry.pairs import Product
from fomlab.geometry.simplex import EntropicSimplex, Simplex
from fomlab.geometry.treeplex import EntropicTreeplex, Treeplex
from fomlab.inputs import Array
from fomlab.problems.problem import Point
from fomlab.problems.saddle import Saddle
from fomlab.support.labels import in_order, keys_for, labels, named_order, names_for


def dense(payoffs: Any) -> Array:
    """The table as an array, whether it is one already or is sparse."""
    return payoffs.toarray() if scipy.sparse.issparse(payoffs) else payoffs


class Game(Saddle):
    """The row player picks x to maximize x @ payoffs @ y. The column player minimizes it.

    The gap is what the two would gain, added, if each switched to a best response. As a
    `Saddle`, the game has K = −payoffsᵀ.

    Attributes
    ----------
    payoffs : matrix
        The row player's expected payoff is x @ payoffs @ y. A game tree's is sparse.
    trees : pair of domains
        Each player's strategies in sequence form. They turn a strategy into the probability of
        each action, and back.
    equilibrium : pair of arrays, or None
        A known equilibrium, for pictures to mark. Only the games of `small_game` have one.
    """

    kind = "a matrix game or a game tree"
    vouched = True

    def _set_up_game(
        self, payoffs: Any, X: Simplex | Treeplex, Y: Simplex | Treeplex, name: str
    ) -> None:
        """Become the game with these payoffs, and the strategy sets X and Y."""
        self.payoffs = payoffs
        self.trees = tuple(side.tree if isinstance(side, Simplex) else side for side in (X, Y))
        Saddle.__init__(self, -payoffs.T, X, Y, name=name)
        if min(X.n, Y.n) > 1:  # Gao, Kroer and Goldfarb, appendix B.1
            self.ratio = (1 - 1 / Y.n) / (1 - 1 / X.n)

    def _entropic_domains(self) -> Sequence[Domain]:
        return [EntropicTreeplex(tree.parents, tree.sizes) for tree in self.trees]

    def with_entropy(self) -> Self:
        """This game, with the entropy mirror map for both players.

        Returns
        -------
        MatrixGame or GameTree
            A copy, on which mirror methods take multiplicative steps.
        """
        twin = copy.copy(self)
        twin.domain = Product(*self._entropic_domains())
        return twin.with_start(*self.start)

    def gap(self, point: Point) -> float:
        x, y = self.unpack(self.pack(point))
        row_best = -self.domain.X.lowest(self.K.adjoint(y))  # the most that y concedes
        column_best = self.domain.Y.lowest(-self.K.forward(x))  # the least that x earns
        return row_best - column_best

    def payoff(self, point: Point) -> float:
        """The row player's expected payoff. It is within the gap of the game's value.

        Parameters
        ----------
        point : pair of arrays
            The two strategies (x, y).

        Returns
        -------
        float
            ``x @ payoffs @ y``.
        """
        x, y = self.unpack(self.pack(point))
        return float(x @ (self.payoffs @ y))


class MatrixGame(Game):
    """A two-player zero-sum game, given by a table of payoffs to the row player.

    The row player picks a mixed strategy x to maximize ``x @ payoffs @ y``, and the column
    player picks y to minimize it. Both start uniform. The duality gap is what the two would
    gain, added, if each switched to a best response. A strategy may be an array, or else a
    Series or a dict, which is matched to the actions by name.

    Parameters
    ----------
    payoffs : array_like, sparse matrix or DataFrame
        What the column player pays the row player, for each pair of their actions.
    rows, columns : sequence of str, optional
        Names for the two players' actions. A DataFrame brings its own. If these list its
        labels in another order, its rows and columns are put in that order.
    name : str, optional
        What reprs and reports call the game.

    Examples
    --------
    >>> game = fl.MatrixGame([[3, -1], [-2, 4]], rows=["up", "down"])
    >>> round(game.value, 6)
    1.0

    Against a coin toss, both rows earn the value. But if the row player always goes up, the
    column player would gain 2 by always answering with the second column.

    >>> game.gap(({"up": 1, "down": 0}, [0.5, 0.5]))
    2.0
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
        height, width = table.shape
        row_labels = labels(payoffs, 0)
        column_labels = labels(payoffs, 1)
        rows = names_for("rows", rows, row_labels)
        columns = names_for("columns", columns, column_labels)

        row_order = named_order("rows", rows, row_labels)
        if row_order is not None:
            table = inputs.matrix("payoffs", table[row_order])
        column_order = named_order("columns", columns, column_labels)
        if column_order is not None:
            table = inputs.matrix("payoffs", table[:, column_order])

        self.rows = inputs.names("rows", rows, [f"row {i + 1}" for i in range(height)])
        self.columns = inputs.names(
            "columns", columns, [f"column {j + 1}" for j in range(width)]
        )
        self._rows_named = rows is not None
        self._columns_named = columns is not None
        self._set_up_game(table, Simplex(height), Simplex(width), name)
        self._known: dict[str, float] = {}  # a dict, so that the game's copies share the value

    def with_start(self, x: ArrayLike, y: ArrayLike) -> Self:
        """This game, from another start.

        Parameters
        ----------
        x, y : array_like, Series or dict
            The row and column players' mixed strategies. Labels are matched to the actions.

        Returns
        -------
        MatrixGame
            A copy that starts there.
        """
        return super().with_start(*self._by_name((x, y)))

    def gap(self, point: Point) -> float:
        return super().gap(self._by_name(point))

    def payoff(self, point: Point) -> float:
        """The row player's expected payoff. It is within the gap of the game's value.

        Parameters
        ----------
        point : pair of arrays
            The two strategies (x, y). A Series or a dict is matched to the actions by name.

        Returns
        -------
        float
            ``x @ payoffs @ y``.
        """
        return super().payoff(self._by_name(point))

    def _by_name(self, point: Point) -> Point:
        """The point, with any labeled strategy in the order of its player's actions."""
        if not isinstance(point, tuple | list) or len(point) != 2:
            return point
        x, y = point
        if labels(x) is not None:
            x = in_order("x", x, "the rows", keys_for(x, self.rows, self._rows_named))
        if labels(y) is not None:
            y = in_order("y", y, "the columns", keys_for(y, self.columns, self._columns_named))
        return x, y

    @property
    def payoff_bound(self) -> float:
        """G: the largest payoff in size, or 1 if all are zero."""
        return self.K.largest_entry or 1.0

    @property
    def value(self) -> float:
        """The row player's payoff at equilibrium, by linear programming."""
        if not self._known:
            self._known["value"] = _game_value(dense(self.payoffs))
        return self._known["value"]

    def _entropic_domains(self) -> list[EntropicSimplex]:
        return [EntropicSimplex(n) for n in self.payoffs.shape]

    def _facts(self) -> list[str]:
        height, width = self.payoffs.shape
        return [
            f"{height} × {width} matrix game",
            f"payoffs from {self.payoffs.min():.4g} to {self.payoffs.max():.4g}",
            "Euclidean" if self.domain.euclidean else "entropic",
        ]


def _game_value(table: Array) -> float:
    low = table.min()
    spread = np.ptp(table) or 1
    # With payoffs in [1, 2], the least total x that earns 1 against every column is 1/value.
    shifted = 1 + (table - low) / spread
    height, width = table.shape
    result = scipy.optimize.linprog(c=np.ones(height), A_ub=-shifted.T, b_ub=-np.ones(width))
    return float(low + spread * (1 / result.fun - 1))


class SolvedGame(NamedTuple):
    """A table, and the two strategies of its equilibrium."""

    payoffs: list[list[int]]
    row: list[float]
    column: list[float]


SMALL_GAMES = {
    "matching pennies": SolvedGame(
        payoffs=[[1, -1], [-1, 1]],
        row=[1 / 2, 1 / 2],
        column=[1 / 2, 1 / 2],
    ),
    "rock-paper-scissors": SolvedGame(
        payoffs=[[0, -1, 1], [1, 0, -1], [-1, 1, 0]],
        row=[1 / 3, 1 / 3, 1 / 3],
        column=[1 / 3, 1 / 3, 1 / 3],
    ),
    "lopsided": SolvedGame(
        payoffs=[[5, -1], [0, 1]],
        row=[1 / 7, 6 / 7],
        column=[2 / 7, 5 / 7],
    ),
}


def small_game(name: str) -> MatrixGame:
    """A classic small zero-sum game, whose equilibrium is known.

    In matching pennies and rock-paper-scissors, the equilibrium is the uniform start itself.
    To see a method move, give those games another start with `with_start`.

    Parameters
    ----------
    name : {"matching pennies", "rock-paper-scissors", "lopsided"}
        Which game. The lopsided one has the payoffs [[5, −1], [0, 1]].

    Returns
    -------
    MatrixGame
        The game, with its pair of optimal strategies in `equilibrium`.

    Examples
    --------
    >>> game = fl.small_game("lopsided")
    >>> x, y = game.equilibrium
    >>> x.round(3).tolist(), y.round(3).tolist()
    ([0.143, 0.857], [0.286, 0.714])
    """
    solved = SMALL_GAMES[inputs.one_of("name", name, SMALL_GAMES)]
    game = MatrixGame(solved.payoffs, name=name)
    game.equilibrium = np.array(solved.row), np.array(solved.column)
    return game


def random_game(
    rows: int = 100, columns: int = 100, family: str = "normal", seed: int = 0
) -> MatrixGame:
    """A zero-sum matrix game with independent random payoffs.

    Parameters
    ----------
    rows, columns : int, optional
        How many actions the row player and the column player have.
    family : {"normal", "uniform"}, optional
        The payoffs' distribution: standard normal, or uniform between −1 and 1.
    seed : int, optional
        The same seed gives the same game.

    Returns
    -------
    MatrixGame
        To be passed to `solve`, to `play`, or to a method.

    Examples
    --------
    >>> game = fl.random_game(3, 5, "uniform")
    >>> game.payoffs.shape, bool(abs(game.payoffs).max() <= 1)
    ((3, 5), True)
    """
    rng = np.random.default_rng(inputs.whole("seed", seed, 0))
    shape = inputs.whole("rows", rows), inputs.whole("columns", columns)
    if inputs.one_of("family", family, ["normal", "uniform"]) == "normal":
        payoffs = rng.normal(size=shape)
    else:
        payoffs = rng.uniform(-1, 1, shape)
    return MatrixGame(payoffs, name=f"{family} game")
