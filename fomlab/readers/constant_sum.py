"""The check that two players' payoffs make a constant-sum game."""

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.files import Refusal

ROUNDING = 1e-12  # of the largest payoff: room for the error in sums such as 0.1 + 0.2


def require_constant_sum(pairs: Array) -> None:
    """Refuse these outcomes, one in each row, unless their two payoffs have the same sum."""
    sums = pairs.sum(axis=1)
    if np.ptp(sums) > ROUNDING * np.abs(pairs).max():
        raise Refusal(
            f"the game is not constant-sum: the two payoffs add up to {sums.min():.15g} in one "
            f"outcome and {sums.max():.15g} in another."
        )
