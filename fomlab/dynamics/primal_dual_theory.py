"""The primal-dual methods' safe steps, weight caps and bounds.

Theorems 1 to 4 of Gao, Kroer and Goldfarb, "Increasing Iterate Averaging for Solving
Saddle-Point Problems". The first three ask for steps τ and σ with

    (1/τ − load·L_f)/σ ≥ L²,

where L = ‖K‖ and L_f is the smoothness of f. The *load* is 1 for PDA, and its variants compute
theirs from ρ or α. A load of None means that no theorem covers that ρ or α.
"""

import math
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.dynamics.conditions import at_most
from fomlab.dynamics.method import Tally
from fomlab.geometry.pairs import Penalized
from fomlab.inputs import Array
from fomlab.problems.saddle import Saddle

SAFE_SHARE = 0.99  # the default step as a share of the longest, as in the paper's experiments


def sequence(name: str, values: ArrayLike) -> Iterator[float]:
    """A number forever, or a list of numbers and then its last one forever."""
    listed = inputs.vector(name, values).tolist()
    return chain(listed, repeat(listed[-1]))


def root_of_ratio(problem: Saddle, ratio: float | None) -> float:
    """√(τ/σ), so that τ is h times it and σ is h over it. The problem has a default ratio."""
    if ratio is None:
        return math.sqrt(problem.ratio)
    return math.sqrt(inputs.positive("ratio", ratio))


def longest_step(problem: Saddle, ratio: float | None, load: float) -> float:
    """The largest h = √(τσ) with (1/τ − load·L_f)/σ ≥ L²."""
    # In terms of u = 1/h, that is the quadratic inequality u² − 2bu − L² ≥ 0.
    b = load * problem.f_smoothness * root_of_ratio(problem, ratio) / 2
    u = b + math.hypot(b, problem.norm)
    return 1 / u if u else math.inf


def step_sizes(
    problem: Saddle, step: float | None, ratio: float | None, load: float | None = 1.0
) -> tuple[float, float, float]:
    """h, τ and σ. By default h is 0.99 of the longest safe step, or 1 if every step is safe."""
    h = step or SAFE_SHARE * longest_step(problem, ratio, load or 1.0)
    if math.isinf(h):
        h = 1.0
    root = root_of_ratio(problem, ratio)
    return h, h * root, h / root


def relaxed_load(rho: ArrayLike) -> float | None:
    """Theorem 2's load 1/(2 − ρ), or None unless the ρ's never fall and stay below 2."""
    values = inputs.vector("rho", rho)
    inputs.positive("rho", values.min())
    last = values[-1]
    if last < 2 and _never_fall(values):
        return 1 / (2 - last)
    return None


def relaxed_factor(tally: Tally, rho: ArrayLike) -> float:
    """What relaxation multiplies PDA's bound by: Theorem 2's 1/ρ₀, or 4/ρ₀.

    With ρ > 1 the relaxed points can leave the domain, and with q > 0 the divergence Ω must
    cover them too. They are never farther from a solution than the start is, so they are at
    most two diameters from any point of the domain. That makes Ω four times as large.
    """
    values = inputs.vector("rho", rho)
    first = float(values[0])
    if tally.q > 0 and values[-1] > 1:
        return 4 / first
    return 1 / first


def inertial_load(alpha: ArrayLike) -> float | None:
    """Theorem 3's load (1 + α)²/(1 − 3α), or None unless the α's never fall, in [0, 1/3)."""
    values = inputs.vector("alpha", alpha)
    last = values[-1]
    if values[0] >= 0 and last < 1 / 3 and _never_fall(values):
        return (1 + last) ** 2 / (1 - 3 * last)
    return None


def _never_fall(values: Array) -> bool:
    return bool(np.all(np.diff(values) >= 0))


def inertial_cap(
    problem: Saddle, tau: float, sigma: float, before: float, alpha: float
) -> float:
    """Theorem 3's limit on w_t/w_(t−1), given the previous step's α and this step's.

    Where the theorem does not apply, the weights grow freely and the limit is infinite.
    """
    if not 0 < alpha < 1 / 3:
        return math.inf
    if problem.f is None:
        cap = (1 - before) / (2 * alpha)
    elif problem.f.smoothness is None:
        return math.inf
    else:
        # r is the largest load that these steps can bear.
        r = (1 / tau - sigma * problem.norm * problem.norm) / problem.f_smoothness
        if r <= 0:
            return math.inf
        cap = (r * (1 - before) - (1 + before)) / (alpha * (1 + 2 * r + alpha))
    return cap if cap >= 1 else math.inf  # the theorem needs weights that never fall


def require_euclidean(name: str, problem: Saddle) -> None:
    """Refuse, on behalf of one of PDA's variants, a problem that only PDA itself fits."""
    if problem.only_pda:
        raise ValueError(f"{name} does not fit {problem.kind}: {problem.only_pda}. Use pda.")
    if not problem.domain.euclidean:
        raise ValueError(f"{name} needs Euclidean distances. Use pda with entropy.")


def pda_bound(
    problem: Saddle,
    tally: Tally,
    step: float | None,
    ratio: float | None,
    load: float | None = 1.0,
) -> Array | None:
    """Theorem 1: (q + 1)Ω/T, with the coupling term of Ω taken at its worst."""
    if load is None or problem.smoothness is None:
        return None
    h, tau, sigma = step_sizes(problem, step, ratio, load)
    if not at_most(h, longest_step(problem, ratio, load)):
        return None
    X, Y = problem.domain.X, problem.domain.Y
    x, y = problem.start
    coupling = problem.norm * X.diameter * Y.diameter
    omega = tally.reach(X, x) / tau + tally.reach(Y, y) / sigma + coupling
    return (tally.q + 1) * omega / tally.steps


def rpda_bound(
    problem: Saddle, tally: Tally, step: float | None, ratio: float | None, rho: ArrayLike
) -> Array | None:
    """Theorem 2: (q + 1)Ω/(ρ₀T)."""
    bound = pda_bound(problem, tally, step, ratio, relaxed_load(rho))
    if bound is None:
        return None
    return bound * relaxed_factor(tally, rho)


def ipda_bound(
    problem: Saddle, tally: Tally, step: float | None, ratio: float | None, alpha: ArrayLike
) -> Array | None:
    """Theorem 3: (q + 1)(2 − α₀)Ω/T."""
    bound = pda_bound(problem, tally, step, ratio, inertial_load(alpha))
    if bound is None:
        return None
    first_alpha = next(sequence("alpha", alpha))
    return bound * (2 - first_alpha)


def pdal_bound(
    problem: Saddle, tally: Tally, *, ratio: float, delta: float, cap: str | None, **_: object
) -> Array | None:
    """Theorem 4 in its weight-sum form: (w_T (Ω_X + ratio·Ω_Y) + w₁τ₁θ₁P₀)/S_T."""
    X, Y = problem.domain.X, problem.domain.Y
    if cap != "proof" or delta >= 1:
        return None
    if not problem.domain.bounded or isinstance(X, Penalized):  # then P₀ has no known limit
        return None
    x, y = problem.start
    omega = tally.reach(X, x) + ratio * tally.reach(Y, y)

    # P₀ is at most L·diam X·max‖y‖, and ‖y‖ is at most Y's radius plus its center's norm.
    radius = math.sqrt(2 * Y.farthest(Y.center))
    center_norm = float(np.linalg.norm(Y.center))
    stretch = problem.norm * X.diameter
    P0 = stretch * radius + stretch * center_norm
    return tally.latest * omega + tally.anchor * P0
