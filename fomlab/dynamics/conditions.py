"""How a theorem's condition is tested in floating point."""

# A step typed as 1/L, or as 1/√L and then squared, may miss its limit in the last digits.
ROUNDING = 1e-12


def at_most(value: float, limit: float) -> bool:
    """Whether value ≤ limit, up to rounding. The limit must not be negative."""
    return value <= limit * (1 + ROUNDING)
