"""The replicator equation, and the flows of `multiplicative_weights` and `modified_omd`.

In each flow, time counts the rounds, and both players start from the uniform strategy.
"""

import math

from fomlab.dynamics.flow import Field, flow
from fomlab.geometry.pairs import Product
from fomlab.geometry.simplex import EntropicSimplex
from fomlab.inputs import Array, positive, whole
from fomlab.problems.games import MatrixGame


def replicator(game: MatrixGame, z: Array) -> Array:
    """x ⊙ (⟨x, g⟩ − g) for both players: a share grows if it loses less than the mix does."""
    losses = game.field(z)
    for side in game.domain.x, game.domain.y:
        losses[side] -= z[side] @ losses[side]
    return -z * losses


@flow(equation=r"\dot x = \frac{x \odot (\langle x, g\rangle - g)}{G\sqrt t}", takes=MatrixGame)
def slowing_replicator(problem: MatrixGame, step: float = 1.0) -> Field:
    """The flow of `multiplicative_weights`: the replicator equation at the speed step/(G√t).

    A round adds −η_t·g to the logarithms of the shares, which is an explicit Euler step.
    """
    rows, columns = problem.payoffs.shape
    Z = Product(EntropicSimplex(rows), EntropicSimplex(columns))
    rate = positive("step", step) / problem.payoff_bound

    def velocity(t: float, logits: Array) -> Array:
        if t <= 0:
            return 0 * logits
        return -rate / math.sqrt(t) * problem.field(Z.mirror(logits))

    return velocity, 0 * Z.center, Z.mirror


@flow(
    equation=r"\dot x = \frac{x \odot (\langle x, g\rangle - g)}{11\,G} + \beta\,(x_c - x)",
    takes=MatrixGame,
)
def mixing_replicator(problem: MatrixGame, horizon: int) -> Field:
    """The flow of `modified_omd`: the replicator equation, with a steady pull to the center.

    The player's step leaves its cap of 1/11 only when the squared changes of its losses have
    added up to a large number. With steps of size h they add up to O(h) in a fixed time, so in
    the limit the step stays at the cap. The strategy that is played lies one step from the one
    that is kept, so the two have the same limit. The mixing is β = 1/horizon² in each round.
    """
    center = problem.domain.center
    rate = 1 / (11 * problem.payoff_bound)
    beta = 1 / whole("horizon", horizon) ** 2

    def velocity(t: float, z: Array) -> Array:
        return rate * replicator(problem, z) + beta * (center - z)

    return velocity, center, lambda z: z
