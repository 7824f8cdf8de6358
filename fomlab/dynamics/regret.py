"""The regret flow, and CFR+."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from fomlab.dynamics.flow import Field, flow
from fomlab.dynamics.method import Step, method
from fomlab.dynamics.walls import Block, sliding
from fomlab.geometry.euclidean import Box
from fomlab.inputs import Array, nonnegative, number
from fomlab.problems.games import Game


@flow(
    equation=r"""\dot R = r(b), \text{ held at } R \ge 0 \\
        b = R / \textstyle\sum R \ \text{ in each set}""",
    takes=Game,
    stiff=True,
)
def regret_flow(problem: Game, prior: float = 1.0) -> Field:
    """Regret matching+ in continuous time.

    Pile up each action's regret r, never below zero, and play in proportion to the piles.
    The piles begin as `prior` times the start's behavior.

    Parameters
    ----------
    problem : MatrixGame or GameTree
        A two-player zero-sum game.
    prior : float, optional
        The total regret that each information set starts with, 1 by default. It must be
        positive, since the flow has no direction at zero.

    Returns
    -------
    Flow
        The flow on this problem, to pass to `follow`.

    Examples
    --------
    With short steps and the same prior, CFR+ stays close to the flow.

    >>> game = fl.small_game("lopsided")
    >>> exact = fl.follow(fl.regret_flow(game, prior=1), until=1)
    >>> stepped = fl.run(fl.cfr_plus(game, step=0.001, prior=1), steps=1000)
    >>> for trace in exact, stepped:
    ...     print(trace.last.point[0].round(2).tolist())
    [0.03, 0.97]
    [0.03, 0.97]
    """
    number(
        "prior", prior, "positive, since the flow has no direction at R = 0", lambda v: v > 0
    )
    X, Y = problem.trees

    # R holds the first player's regrets and then the second's, as a packed point does.
    def behaviors(R: Array) -> tuple[Array, Array]:
        return X.behavior(R[: X.n]), Y.behavior(R[X.n :])

    def strategies(R: Array) -> Array:
        b, c = behaviors(R)
        return np.concatenate([X.realize(b), Y.realize(c)])

    def force(R: Array) -> Array:
        b, c = behaviors(R)
        losses = problem.field(strategies(R))
        return -np.concatenate([X.regrets(losses[: X.n], b), Y.regrets(losses[X.n :], c)])

    x, y = problem.start
    first_regrets = prior * np.concatenate([X.behavior(x), Y.behavior(y)])
    orthant = Box(first_regrets.size, 0, math.inf)
    smoothness = problem.norm / prior  # roughly, since a behavior is R over its sum
    velocity, start, regrets = sliding([Block(orthant)], first_regrets, force, smoothness)
    return velocity, start, lambda state: strategies(regrets(state))


@method(
    flow=regret_flow,
    rule=r"""R^+ = \max(R + h\,r(b),\ 0) \\
        b^+ = R^+ / \textstyle\sum R^+ \ \text{ in each set}""",
    takes=Game,
)
def cfr_plus(problem: Game, step: float = 1.0, prior: float = 0.0) -> Iterator[Step]:
    """CFR+: the players take turns at a projected Euler step. Average it with q = 1.

    From the usual R = 0 the step size cancels, so the method has nothing to tune. To compare
    it with its flow, give it a positive `prior`.

    Parameters
    ----------
    problem : MatrixGame or GameTree
        A two-player zero-sum game.
    step : float, optional
        The factor h on each step's regrets, 1 by default. It matters only if `prior` is
        positive.
    prior : float, optional
        The total regret that each information set starts with, shared out as the start plays.
        By default it is 0, as in the usual counterfactual regret minimization.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`.

    Examples
    --------
    In Kuhn poker, the average with weights t is far better than the last point.

    >>> trace = fl.run(fl.cfr_plus(fl.kuhn()), steps=200, q=1)
    >>> bool(trace.average[1].gap[-1] < 0.002 < trace.last.gap[-1])
    True
    """
    (X, Y), (x, y) = problem.trees, problem.start
    b, c = X.behavior(x), Y.behavior(y)
    R, S = nonnegative("prior", prior) * b, prior * c
    for k in count(1):
        played = x, y
        R = np.maximum(R + step * X.regrets(problem.slope(x, y), b), 0)
        x = X.realize(b := X.behavior(R))
        S = np.maximum(S + step * Y.regrets(-problem.forward(x), c), 0)
        y = Y.realize(c := Y.behavior(S))
        yield Step(played, k * step)
