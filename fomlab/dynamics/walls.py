"""How a flow keeps to its domain: ż ∈ −F(z) − N(z), in a form that SciPy can integrate."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fomlab.dynamics.flow import Field
from fomlab.geometry.domain import Domain
from fomlab.geometry.pairs import Penalized
from fomlab.inputs import Array

# The slack is how far a unit of force sinks the state into a wall, when L = 1. It is also
# about the flow's error.
WALL_SLACK = 1e-7
KINK_SLACK = 1e-5  # a kink's spring acts only within its slack, which SciPy must not step over


class Block(NamedTuple):
    """Variables that share a domain, with one speed for all or a speed for each entry."""

    domain: Domain
    speed: float | Array = 1.0


def sliding(
    blocks: Sequence[Block],
    start: Array,
    force: Callable[[Array], Array],
    smoothness: float | None,
) -> Field:
    """The flow against `force`, for a point made of these blocks, one after another.

    With entropy, the state is ∇ψ of the point, and meets no wall. A Euclidean state may sink
    a hair's breadth into a wall or a penalty. A stiff spring then pulls it back, with just
    the force N that makes the point slide along.
    """
    has_kinks = any(isinstance(block.domain, Penalized) for block in blocks)
    slack = (KINK_SLACK if has_kinks else WALL_SLACK) / (smoothness or 1)

    parts = _slices(blocks)
    initial_state = np.empty(start.size)
    speed = np.empty(start.size)
    stiffness = np.zeros(start.size)
    for block, part in zip(blocks, parts, strict=True):
        initial_state[part] = block.domain.to_dual(start[part])
        speed[part] = block.speed
        if block.domain.euclidean:
            stiffness[part] = 1 / slack

    def point(state: Array) -> Array:
        z = np.empty(state.size)
        for block, part in zip(blocks, parts, strict=True):
            z[part] = _point_of(block.domain, state[part], slack)
        return z

    def velocity(t: float, state: Array) -> Array:
        z = point(state)
        return -speed * (force(z) + stiffness * (state - z))

    return velocity, initial_state, point


def _slices(blocks: Sequence[Block]) -> list[slice]:
    """Where each block's entries lie in the whole vector."""
    slices = []
    first = 0
    for block in blocks:
        slices.append(slice(first, first + block.domain.n))
        first += block.domain.n
    return slices


def _point_of(domain: Domain, state: Array, slack: float) -> Array:
    """The point of the domain that a state stands for."""
    if domain.euclidean:
        # A move with no slope is a projection, or for a penalty, its proximal map.
        return domain.move(state, 0 * state, slack)
    return domain.mirror(state)
