"""Points off a run's path, at which its claims are tested too.

An argument `ways` holds the rows that `directions` returns.
"""

import math

import numpy as np

from fomlab.claims.slopes import row_lengths
from fomlab.geometry.domain import Domain
from fomlab.inputs import Array

# One row for each direction.
FREQUENCIES = np.array([[1], [1], [2], [2]])
SIGNS = np.array([[1], [-1], [1], [-1]])
REACHES = np.array([[0.12], [0.12], [0.4], [0.4]])  # of the diameter: central, and far out


def directions(n: int) -> Array:
    """Two fixed directions and their opposites, as rows, with entries between −1 and 1.

    No two entries are alike, so no simple slip is at right angles to both.
    """
    squares = np.arange(1.0, n + 1) ** 2
    return np.cos(FREQUENCIES * squares) * SIGNS


def nearest(domain: Domain, rows: Array) -> Array:
    """The point of the domain that is nearest to each row."""
    project = domain.mirror if domain.euclidean else domain.project  # the first is quicker
    return np.array([project(row) for row in rows])


def far_points(domain: Domain, x: Array, ways: Array) -> Array:
    """Four points across a bounded domain, in opposite pairs: a certificate covers it all."""
    ways = ways * (domain.diameter * REACHES / row_lengths(ways)[:, None])
    targets = nearest(domain, domain.center + ways)
    return x + 0.9 * (targets - x)  # short of the wall, where f may be undefined


def near_points(domain: Domain, x: Array, start: Array, ways: Array, share: float) -> Array:
    """Points that differ from x by about this share of each entry's size.

    Two lie along x itself, which is where a slip in a ridge's gradient points. The other four
    are nearer by √n, since a direction that knows nothing of a slip sees that much less of it.
    """
    blind = ways / math.sqrt(x.size)
    if domain.euclidean:
        ways = np.concatenate([entry_sizes(x, start) * blind, [x, -x]])
        return nearest(domain, x + share * ways)
    # Entropy's mirror map scales each entry, and so keeps the tiny ones positive.
    ways = np.concatenate([blind, [x / x.max(), -x / x.max()]])
    return np.array([domain.mirror(z) for z in domain.to_dual(x) + share * ways])


def entry_sizes(x: Array, start: Array) -> Array:
    """A natural unit for each entry of x: its own size, plus how far it has come."""
    sizes = np.abs(x) + np.abs(x - start)
    if not sizes.all():
        sizes[sizes == 0] = sizes.max() or 1.0
    return sizes
