"""RPDA written out as single loops, for the two problems where memory traffic limits `solve`.

Each kernel takes one step for each of `rhos`, in place. Tests hold them equal to `rpda`.
A loop whose arrays all share one plain index vectorizes, so a neighbor is reached through a
shifted view or a shifted copy.
"""

import math

import numpy as np

from fomlab.inputs import Array
from fomlab.support.compiled import kernel, summing_kernel

RELAXATION = 1.9  # ρ must be under 2
FLOAT32_TRIM = 1 - 3e-7  # rounding in float32 can leave an arrow a few ulps longer than 1


def relaxations(steps: int) -> Array:
    """A stride's ρ's. The last is 1, so that the stride ends inside the domain."""
    return np.array([RELAXATION] * (steps - 1) + [1])


@kernel
def image_steps(
    picture: Array,
    across: Array,
    down: Array,
    noisy: Array,
    channels: int,
    fidelity: float,
    low: float,
    high: float,
    tau: float,
    sigma: float,
    rhos: Array,
) -> None:
    """Steps of TV-ℓ1 denoising, on the picture u and on its dual variable (across, down).

    That variable is an *arrow* in the unit disc for each entry of u. A row holds its pixels'
    channels side by side, so an entry's right neighbor lies `channels` places further on.
    `low` and `high` are the range of the pixels.

    A step moves u to ξ, and then the arrows answer the point ahead, 2ξ − u. Each step runs one
    row behind the step before it, so a row is fetched from memory only once for them all.
    """
    height, width = picture.shape
    one = np.ones(1, picture.dtype)[0]  # a plain 1 would turn float32 into float64
    reach = tau * fidelity
    inner = width - channels  # the entries that have a neighbor to their right
    aheads = np.zeros((rhos.size, 2, width), picture.dtype)  # each step's last two rows ahead
    blank = np.zeros(width, picture.dtype)
    scratch = np.zeros(width + channels, picture.dtype)  # with room for a row shifted right

    for front in range(height + rhos.size):  # the row that the first step has reached
        for step in range(max(0, front - height), min(front + 1, rhos.size)):
            r = front - step
            rho = rhos[step]
            ahead = aheads[step, r % 2]
            ahead_above = aheads[step, 1 - r % 2]

            if r < height:  # The picture moves in row r.
                row = picture[r]
                target = noisy[r]
                row_across = across[r]
                row_down = down[r]
                from_above = down[r - 1] if r != 0 else blank
                from_left = scratch  # each entry's left neighbor in `row_across`, or 0
                from_left[:channels] = 0
                shifted = from_left[channels:]
                for j in range(width):
                    shifted[j] = row_across[j]
                for j in range(width):
                    old = row[j]
                    # This entry of Kᵀy, which is minus the divergence of the arrows.
                    slope = from_left[j] - row_across[j] + from_above[j] - row_down[j]
                    moved = old - tau * slope
                    # The proximal map: toward the noisy pixel by `reach`, and into the range.
                    xi = min(max(picture.dtype.type(target[j]), moved - reach), moved + reach)
                    xi = min(max(xi, low), high)
                    ahead[j] = xi + xi - old
                    row[j] = (one - rho) * old + rho * xi
            else:  # Past the last row, the difference downward is 0.
                ahead = ahead_above

            # Written as `r > 0`, this test was measured to double the kernel's time.
            if r != 0:  # The arrows answer in row r − 1, now that the row under it is known.
                row_across = across[r - 1]
                row_down = down[r - 1]
                to_right = scratch
                shifted = ahead_above[channels:]
                for j in range(inner):
                    to_right[j] = shifted[j] - ahead_above[j]
                to_right[inner:] = 0
                for j in range(width):
                    old_across = row_across[j]
                    old_down = row_down[j]
                    new_across = old_across + sigma * to_right[j]
                    new_down = old_down + sigma * (ahead[j] - ahead_above[j])
                    squared_length = new_across * new_across + new_down * new_down
                    shrink = rho / np.sqrt(max(squared_length, one))  # into the disc, times ρ
                    row_across[j] = (one - rho) * old_across + shrink * new_across
                    row_down[j] = (one - rho) * old_down + shrink * new_down


@summing_kernel
def image_gap(
    picture: Array,
    across: Array,
    down: Array,
    noisy: Array,
    channels: int,
    fidelity: float,
    low: float,
    high: float,
) -> float:
    """`Denoising.gap` in float64, a row at a time, so that it needs no copy of the picture.

    The gap is the picture's loss, minus the least that any picture can pay against these
    arrows. That least is found entry by entry. The arguments are those of `image_steps`.
    """
    height, width = picture.shape
    total = 0.0
    to_right = np.zeros(width)
    from_left = np.zeros(width)
    blank = np.zeros(width, picture.dtype)
    trim = FLOAT32_TRIM if picture.itemsize == 4 else 1.0

    for r in range(height):
        row = picture[r]
        under = picture[min(r + 1, height - 1)]
        target = noisy[r]
        row_across = across[r]
        row_down = down[r]
        from_above = down[r - 1] if r != 0 else blank
        right_neighbors = picture[r, channels:]
        shifted = from_left[channels:]
        row_total = 0.0
        for j in range(width - channels):
            difference = np.float64(right_neighbors[j]) - row[j]
            shifted[j] = row_across[j]
            to_right[j] = difference
        for j in range(width):
            here = np.float64(row[j])
            slope = trim * (from_left[j] - row_across[j] + from_above[j] - row_down[j])
            row_total += math.sqrt(to_right[j] ** 2 + (under[j] - here) ** 2)
            # A pixel's best reply to the slope is its noisy value, or an end of the range.
            # These two are how much more each end costs than the noisy value does.
            darker = (fidelity - slope) * (target[j] - low)
            lighter = (fidelity + slope) * (high - target[j])
            # The slopes add up to 0, so measuring from `low` changes nothing but the rounding.
            row_total += fidelity * abs(here - target[j]) - slope * (target[j] - low)
            row_total -= min(darker, lighter, 0.0)
        total += row_total
    return total


@summing_kernel
def _multiplier(bundle: Array, values: Array, money: float, guess: float) -> float:
    """The λ for which x = (bundle + λ·values)₊ has λ⟨values, x⟩ = money.

    That x minimizes ‖x − bundle‖²/2 − money·log⟨values, x⟩. With the set of goods held fixed,
    λ solves a quadratic. Its root is never too low, and falls until the set is the right one.
    """
    if not money > 0:
        return 0.0
    multiplier = guess
    last_root = np.inf
    while True:
        worth = 0.0
        weight = 0.0
        for j in range(bundle.size):
            value = values[j] if bundle[j] + multiplier * values[j] > 0 else 0.0
            worth += value * bundle[j]
            weight += value * value
        if weight == 0 and multiplier < last_root:  # a guess so low that it bought nothing
            multiplier = np.inf
            continue
        # Solve weight·λ² + worth·λ = money, by whichever formula has no cancellation.
        radical = math.sqrt(worth**2 + 4 * weight * money)
        if worth > 0:
            multiplier = 2 * money / (worth + radical)
        else:
            multiplier = (radical - worth) / (2 * weight)
        if not multiplier < last_root:
            return last_root
        last_root = multiplier


@kernel
def market_steps(
    allocation: Array,
    prices: Array,
    mean_allocation: Array,
    mean_prices: Array,
    averaged: int,
    multipliers: Array,
    values: Array,
    budgets: Array,
    supplies: Array,
    tau: float,
    sigma: float,
    rhos: Array,
) -> None:
    """Steps on a market's allocation and prices, which also update their q = 1 averages.

    The averages hold `averaged` steps so far. They are of the points ξ and η before
    relaxation, which are never negative.

    The logarithms are in g, with an exact proximal map, so their steepness limits no step.
    `multipliers` keeps each buyer's λ in that map, as the guess for the next step.
    """
    buyers, goods = allocation.shape
    bundle = np.empty(goods)
    for step, rho in enumerate(rhos):
        share = 2 / (averaged + step + 2)  # of this step in the average
        demand = np.zeros(goods)  # at the point ahead, 2ξ − x
        for i in range(buyers):
            for j in range(goods):
                bundle[j] = allocation[i, j] - tau * prices[j]
            multiplier = _multiplier(bundle, values[i], tau * budgets[i], multipliers[i])
            multipliers[i] = multiplier
            for j in range(goods):
                xi = max(bundle[j] + multiplier * values[i, j], 0.0)
                demand[j] += 2 * xi - allocation[i, j]
                allocation[i, j] = (1 - rho) * allocation[i, j] + rho * xi
                mean_allocation[i, j] += share * (xi - mean_allocation[i, j])
        for j in range(goods):
            eta = max(prices[j] + sigma * (demand[j] - supplies[j]), 0.0)
            prices[j] = (1 - rho) * prices[j] + rho * eta
            mean_prices[j] += share * (eta - mean_prices[j])
