"""How `solve` scales a matrix game or a game tree, steps on it, and reads its answer."""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fomlab.dynamics.method import Method
from fomlab.dynamics.preconditioned import diagonal_steps, prpd
from fomlab.dynamics.primal_dual import rpda
from fomlab.dynamics.regret import cfr_plus
from fomlab.problems.games import Game, MatrixGame, dense
from fomlab.problems.operator import Operator
from fomlab.problems.problem import Point
from fomlab.problems.trees import GameTree
from fomlab.running.averaging import Averages
from fomlab.solving.appraisal import appraise
from fomlab.solving.exact_games import finishes
from fomlab.solving.plan import STEP_SHARE, Answer, Candidate, Plan

LARGE_GAME = 20_000  # payoffs. From here on, a few pivots cost less than the last digits
EARLY_GAP = 2e-5  # by which a large game's point shows nearly all the actions that are played
LEAST_NORM = 1e-6  # it keeps the step finite, where centering leaves nothing of the payoffs
DEEPEST = 50  # a projection costs size × depth, so deeper trees get CFR+, which needs none


class GamePlan(Plan):
    """One of the library's methods on a twin of the game, whose payoffs have a spread of 1.

    The twin has the same equilibria, so its points need no translation.
    """

    q = 1  # the average gives step t the weight t^q

    def __init__(self, game: Game, twin: Game, spread: float) -> None:
        self.game = game
        self.twin = twin
        self.unit = spread
        self.start = Candidate(twin.gap(twin.start), twin.start)

    @abstractmethod
    def method(self, ratio: float) -> Method:
        """The method on the twin, with this τ/σ."""

    def restart(self, point: Point, ratio: float) -> None:
        method = self.method(ratio)
        problem = self.twin.fork(point)
        self.averages = Averages(problem, [self.q])
        self.iterates = method.steps_on(problem)

    def advance(self, steps: int) -> list[Candidate]:
        twin = self.twin
        averages = self.averages
        for step in islice(self.iterates, steps):
            averages.add(step, twin.pack(step.point))
        average = twin.unpack(averages.means()[0].copy())
        return [Candidate(twin.gap(point), point) for point in (average, step.point)]

    def answer(self, point: Point) -> Answer:
        appraisal = appraise(self.game, point)
        if isinstance(self.game, GameTree):
            row, column = self.game.strategies(point)
        else:
            row, column = (strategy + 0 for strategy in point)  # copies, with no −0
        fields = {"value": appraisal.value, "row": row, "column": column}
        return Answer(appraisal.gap, appraisal.stakes, appraisal.exact, fields)

    def finishes(self, point: Point, steps: int) -> Iterator[Answer]:
        for finished in finishes(self.game, point, steps):
            yield self.answer(finished)


class MatrixPlan(GamePlan):
    """RPDA, with the longest step that the payoffs allow."""

    def __init__(self, game: MatrixGame) -> None:
        table = dense(game.payoffs)
        low = float(table.min())
        spread = float(np.ptp(table))
        twin = MatrixGame((table - low) / (spread or 1) - 0.5)
        super().__init__(game, twin, spread)

        # A simplex cannot feel a constant added to a row or a column, so those limit no step.
        centered = twin.payoffs - twin.payoffs.mean(axis=0)
        centered = centered - centered.mean(axis=1, keepdims=True)
        norm = Operator.of("payoffs", centered).norm
        self.step = STEP_SHARE / max(norm, LEAST_NORM)
        if table.size >= LARGE_GAME:
            self.early_gap = EARLY_GAP

    def method(self, ratio: float) -> Method:
        return rpda(self.twin, self.step, ratio)


class TreePlan(GamePlan):
    """RPDA with a step size for each sequence, or CFR+ if the tree is very deep."""

    def __init__(self, game: GameTree) -> None:
        twin, spread = game.standardized()
        super().__init__(game, twin, spread)

        _, tau, sigma = diagonal_steps(twin)
        self.x_weights = tau**-0.5  # the norms in which the preconditioned method works
        self.y_weights = sigma**-0.5
        self.is_deep = max(tree.depth for tree in twin.trees) > DEEPEST
        if self.is_deep:
            self.restarts = False
            self.q = 2

    def method(self, ratio: float) -> Method:
        if self.is_deep:
            return cfr_plus(self.twin)
        return prpd(self.twin, ratio=ratio)
