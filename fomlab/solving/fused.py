"""RPDA written out as single loops, for the two problems where memory traffic limits `solve`.

Each kernel takes one step for each of `rhos`, in place. Tests hold them equal to `rpda`.
"""

import math

import numpy as np

from fomlab.inputs import Array
from fomlab.support.compiled import kernel, summing_kernel


@kernel
def image_steps(
    u: Array, across: Array, down: Array, g: Array, pixel: int, numbers: Array, rhos: Array
) -> None:
    """TV-ℓ1 on an image u, in whose rows the next pixel lies `pixel` further on.

    Each step runs one row behind the step before it, so a row is fetched from memory only once.
    """
    (fidelity, low, high, tau, sigma), (height, width) = numbers, u.shape
    one, reach, inner = np.ones(1, u.dtype)[0], tau * fidelity, width - pixel
    aheads, blank = np.zeros((rhos.size, 2, width), u.dtype), np.zeros(width, u.dtype)
    work = np.zeros(width + pixel, u.dtype)
    for front in range(height + rhos.size):
        for k in range(max(0, front - height), min(front + 1, rhos.size)):
            r, rho = front - k, rhos[k]
            below, ahead = aheads[k, r % 2], aheads[k, 1 - r % 2]
            if r < height:  # u moves in row r
                row, target, p, q = u[r], g[r], across[r], down[r]
                above, shifted = down[r - 1] if r else blank, work[pixel:]
                work[:pixel] = 0
                for j in range(width):
                    shifted[j] = p[j]
                for j in range(width):
                    v = row[j] - tau * (work[j] - p[j] + above[j] - q[j])
                    xi = min(max(u.dtype.type(target[j]), v - reach), v + reach)
                    xi = min(max(xi, low), high)
                    below[j], row[j] = xi + xi - row[j], (one - rho) * row[j] + rho * xi
            else:
                below = ahead
            if r:  # and the arrows answer in the row above
                p, q, right = across[r - 1], down[r - 1], ahead[pixel:]
                for j in range(inner):
                    work[j] = right[j] - ahead[j]
                work[inner:] = 0
                for j in range(width):
                    a, b = p[j] + sigma * work[j], q[j] + sigma * (below[j] - ahead[j])
                    shrink = rho / np.sqrt(max(a * a + b * b, one))
                    p[j], q[j] = (
                        (one - rho) * p[j] + shrink * a,
                        (one - rho) * q[j] + shrink * b,
                    )


@summing_kernel
def image_gap(
    u: Array, across: Array, down: Array, g: Array,
    pixel: int, fidelity: float, low: float, high: float,
) -> float:  # fmt: skip
    """`Denoising.gap` in float64, in no extra memory. It trims float32's arrows a hair."""
    (height, width), total = u.shape, 0.0
    right, left, blank = np.zeros(width), np.zeros(width), np.zeros(width, u.dtype)
    trim = 1 - 3e-7 if u.itemsize == 4 else 1.0
    for r in range(height):
        row, under, target = u[r], u[min(r + 1, height - 1)], g[r]
        p, q, above, later = across[r], down[r], down[r - 1] if r else blank, u[r, pixel:]
        entering, part = left[pixel:], 0.0
        for j in range(width - pixel):
            right[j], entering[j] = np.float64(later[j]) - row[j], p[j]
        for j in range(width):
            here, slope = np.float64(row[j]), trim * (left[j] - p[j] + above[j] - q[j])
            part += math.sqrt(right[j] ** 2 + (under[j] - here) ** 2)
            darker = (fidelity - slope) * (target[j] - low)
            lighter = (fidelity + slope) * (high - target[j])
            part += fidelity * abs(here - target[j]) - slope * (target[j] - low)
            part -= min(darker, lighter, 0.0)
        total += part
    return total


@summing_kernel
def _eagerness(wish: Array, value: Array, money: float, lam: float) -> float:
    """The λ for which x = (wish + λ·value)₊ has λ⟨value, x⟩ = money, from a guess `lam`.

    That x minimizes ‖x − wish‖²/2 − money·log⟨value, x⟩. With the set of goods held fixed, λ
    solves a quadratic. Its root is never too low, and falls until the set is the right one.
    """
    upper = np.inf
    while money > 0:
        worth = weight = 0.0
        for j in range(wish.size):
            v = value[j] if wish[j] + lam * value[j] > 0 else 0.0
            worth, weight = worth + v * wish[j], weight + v * v
        if weight == 0 and lam < upper:  # the guess was so low that it bought nothing
            lam = np.inf
            continue
        root = math.sqrt(worth**2 + 4 * weight * money)
        lam = 2 * money / (worth + root) if worth > 0 else (root - worth) / (2 * weight)
        if not lam < upper:
            return upper
        upper = lam
    return 0.0


@kernel
def market_steps(
    x: Array, p: Array, mean_x: Array, mean_p: Array, taken: int, lams: Array,
    values: Array, budgets: Array, supplies: Array, tau: float, sigma: float, rhos: Array,
) -> None:  # fmt: skip
    """A market, and its q = 1 average, which has `taken` steps so far.

    The logarithms are in g, with an exact proximal map, so their steepness limits no step.
    """
    n, m = x.shape
    wish = np.empty(m)
    for k, rho in enumerate(rhos):
        share, demand = 2 / (taken + k + 2), np.zeros(m)
        for i in range(n):
            for j in range(m):
                wish[j] = x[i, j] - tau * p[j]
            lam = lams[i] = _eagerness(wish, values[i], tau * budgets[i], lams[i])
            for j in range(m):
                xi = max(wish[j] + lam * values[i, j], 0.0)
                demand[j] += 2 * xi - x[i, j]
                x[i, j] = (1 - rho) * x[i, j] + rho * xi
                mean_x[i, j] += share * (xi - mean_x[i, j])
        for j in range(m):
            eta = max(p[j] + sigma * (demand[j] - supplies[j]), 0.0)
            p[j] = (1 - rho) * p[j] + rho * eta
            mean_p[j] += share * (eta - mean_p[j])
