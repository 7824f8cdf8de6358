"""The smoothed best response flow, and Nesterov's excessive gap technique."""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from fomlab.dynamics.flow import Field, flow
from fomlab.dynamics.method import Step, method
from fomlab.inputs import Array, number
from fomlab.problems.games import Game

# The two μ's are often equal but for rounding, which must not decide who moves.
TIE = 1e-9
ROUNDING = 1e-14  # of the payoffs' size: the error that the excessive gap condition forgives


class State(NamedTuple):
    """For each player: the strategy, the loss vector that it faces, and its smoothing μ.

    The keys are 0 for the player x, and 1 for the player y.
    """

    z: dict[int, Array]
    loss: dict[int, Array]
    mu: dict[int, float]


class Smoothed:
    """A game in which player i, 0 or 1, also pays μ times an entropy dᵢ ≥ 0.

    sides: each player's strategies, with entropy as their mirror map.
    centers: the strategy at which each dᵢ is zero.
    omegas: the largest value of each dᵢ.
    norm: ‖K‖ in the norms that go with entropy, or 1 if K = 0.
    """

    def __init__(self, problem: Game) -> None:
        self.problem = problem
        # Entropy refuses a start on the boundary, and this method has its own start anyway.
        X, Y = problem.trees
        entropic = problem.with_start(X.center, Y.center).with_entropy()
        self.sides = (entropic.domain.X, entropic.domain.Y)
        self.norm = entropic.norm or 1.0
        self.centers = [side.mirror(np.zeros(side.n)) for side in self.sides]
        self.omegas = [
            side.farthest(center) for side, center in zip(self.sides, self.centers, strict=True)
        ]

    def loss(self, i: int, other: Array) -> Array:
        """The loss vector that player i faces when the other player plays `other`."""
        if i == 0:
            return self.problem.slope(self.centers[0], other)  # in a game, any x will do
        return -self.problem.forward(other)

    def response(self, i: int, loss: Array, mu: float) -> Array:
        """Player i's smoothed best response: the u that minimizes ⟨loss, u⟩ + μ·dᵢ(u)."""
        return self.sides[i].mirror(-loss / mu)

    def start(self) -> State:
        """With μ = ‖K‖ for both, y responds to x's center, and x responds to that y."""
        mu = self.norm
        y = self.response(1, self.loss(1, self.centers[0]), mu)
        x_loss = self.loss(0, y)
        x = self.response(0, x_loss, mu)
        y_loss = self.loss(1, x)
        return State(z={0: x, 1: y}, loss={0: x_loss, 1: y_loss}, mu={0: mu, 1: mu})

    def holds(self, state: State) -> bool:
        """The excessive gap condition: the smoothed best responses gain nothing in all."""
        total_loss = 0.0
        for i, side in enumerate(self.sides):
            response = self.response(i, state.loss[i], state.mu[i])
            entropy = side.divergence(response, self.centers[i])
            total_loss += float(state.loss[i] @ response) + state.mu[i] * entropy
        return total_loss >= -ROUNDING * self.norm


@flow(
    equation=r"""\dot z = \mathrm{BR}_\mu(z) - z \\
        \dot\mu = -\mu/2""",
    takes=Game,
)
def smoothing_flow(problem: Game) -> Field:
    """Each player drifts toward a softened best response, while the softness μ fades.

    Parameters
    ----------
    problem : MatrixGame or GameTree
        A two-player zero-sum game. The flow has its own start, and always uses entropy.

    Returns
    -------
    Flow
        The flow on this problem, to pass to `follow`.

    Examples
    --------
    Unlike the saddle flow it does not circle: the point itself nears the equilibrium.

    >>> flow = fl.smoothing_flow(fl.small_game("lopsided"))
    >>> gaps = fl.follow(flow, until=12, samples=3).last.gap
    >>> [f"{gap:.1e}" for gap in gaps]
    ['5.2e-01', '4.9e-02', '6.4e-03']
    """
    game = Smoothed(problem)

    def velocity(t: float, z: Array) -> Array:
        x, y = problem.unpack(z)
        mu = game.norm * math.exp(-t / 2)
        x_response = game.response(0, game.loss(0, y), mu)
        y_response = game.response(1, game.loss(1, x), mu)
        return np.concatenate([x_response, y_response]) - z

    start = game.start()
    return velocity, np.concatenate([start.z[0], start.z[1]]), lambda z: z


def egt_step(game: Smoothed, state: State, tau: float) -> State:
    """One step, in which the player i with the larger μ shrinks it, against the player j.

    It takes three products with K. A fourth is saved because losses are linear, so the loss
    against a mix of strategies is the same mix of their losses.
    """
    z, loss, mu = state
    i = 0 if mu[0] >= mu[1] * (1 - TIE) else 1
    j = 1 - i

    def mix(old: Array, new: Array) -> Array:
        return (1 - tau) * old + tau * new

    guess = mix(z[i], game.response(i, loss[i], mu[i]))
    reply = game.response(j, game.loss(j, guess), mu[j])
    new_z_j = mix(z[j], reply)
    new_loss_i = mix(loss[i], game.loss(i, reply))
    new_mu_i = (1 - tau) * mu[i]
    new_z_i = mix(z[i], game.response(i, new_loss_i, new_mu_i))
    return State(
        z={i: new_z_i, j: new_z_j},
        loss={i: new_loss_i, j: game.loss(j, new_z_i)},
        mu=mu | {i: new_mu_i},
    )


@method(
    flow=smoothing_flow,
    rule=r"""\hat x = (1-\tau)\,x + \tau\,\mathrm{BR}_{\mu_x}(y) \\
        y^+ = (1-\tau)\,y + \tau\,\mathrm{BR}_{\mu_y}(\hat x) \\
        \mu_x^+ = (1-\tau)\,\mu_x \\
        x^+ = (1-\tau)\,x + \tau\,\mathrm{BR}_{\mu_x^+}(y^+)""",
    takes=Game,
)
def egt(
    problem: Game, step: float | None = None, *, aggressive: bool = False
) -> Iterator[Step]:
    """The excessive gap technique. While its condition holds, gap ≤ μ_x Ω_x + μ_y Ω_y.

    The condition is checked at every step. The method has its own start, and always uses
    entropy.

    Parameters
    ----------
    problem : MatrixGame or GameTree
        A two-player zero-sum game.
    step : float, optional
        A fixed τ, below 1: the share of the new response that each step mixes in. By default
        τ = 2/(k + 2), as in Nesterov's theorem. A fixed τ can break the condition, and then no
        bound is reported.
    aggressive : bool, optional
        If true, τ starts at 1/2 or `step`, halves while the condition fails, and otherwise
        grows by 11% in each step, up to 0.9. By default it is false.

    Returns
    -------
    Method
        The method on this problem, to pass to `run`. In the bound, μ is a player's smoothing,
        and Ω is the range of that player's entropy.

    Examples
    --------
    The bound is on the last point, so no average is needed. The search shrinks it faster.

    >>> game = fl.small_game("lopsided")
    >>> for aggressive in False, True:
    ...     curve = fl.run(fl.egt(game, aggressive=aggressive), steps=100).last
    ...     print(f"gap {curve.gap[-1]:.3f}, bound {curve.bound[-1]:.3f}")
    gap 0.037, bound 0.097
    gap 0.010, bound 0.021
    """
    game, time = Smoothed(problem), 0.0
    state, tau = game.start(), number("step", step or 0.5, "below 1", lambda v: v < 1)
    for k in count(1):
        tau = tau if aggressive or step else 2 / (k + 2)
        if max(state.mu.values()) > 1e-15 * game.norm:  # below that, μ is lost in rounding
            safe = state.mu[0] / game.norm * state.mu[1] / game.norm  # a limit on τ²/(1 − τ)
            while not (holds := game.holds(new := egt_step(game, state, tau))):
                if not aggressive or tau**2 / (1 - tau) <= safe:
                    break
                tau /= 2
            state = new
        time += tau
        bound = state.mu[0] * game.omegas[0] + state.mu[1] * game.omegas[1] + 1e-13 * game.norm
        yield Step((state.z[0], state.z[1]), time, bound=bound if holds else math.inf)
        tau = min(1.11 * tau, 0.9) if aggressive else tau
