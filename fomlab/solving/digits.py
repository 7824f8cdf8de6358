"""Write a number with no more digits than are known, and never claim less doubt than it has."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

FLOAT_DIGITS = 15  # a float holds this many decimal digits faithfully
ROUNDING_ULPS = 4  # what a few roundings can cost, in units of a float's last place
LARGEST_DENOMINATOR = 1000
# Fractions with such denominators lie 1e-6 apart or more, so with a greater doubt, or among
# larger floats, one would fit by accident. Whole numbers lie 1 apart, and get the same margin.
FRACTION_DOUBT = 1e-9
LARGEST_FRACTION = 1e7
WHOLE_NUMBER_DOUBT = 1e-3
USUAL_WHOLE_DIGITS = 6  # each further digit before the point is shown on top of those asked for


def upward(gap: float) -> str:
    """The gap to one digit, rounded up so that it is still a certificate."""
    rounded = Context(prec=1, rounding=ROUND_CEILING).create_decimal(str(gap))
    return f"{float(rounded):.1g}"


def exactly(value: float, digits: int, doubt: float = 0) -> str:
    """A number that is right to rounding, and the simple fraction that it is, if any."""
    size = abs(value)
    if size <= doubt:
        return "0"

    largest_denominator = LARGEST_DENOMINATOR if size < LARGEST_FRACTION else 1
    fraction = Fraction(value).limit_denominator(largest_denominator)
    fits = abs(fraction - Fraction(value)) <= max(doubt, ROUNDING_ULPS * math.ulp(value))
    is_whole = fits and fraction.denominator == 1
    if is_whole and doubt < WHOLE_NUMBER_DOUBT and size < 10**FLOAT_DIGITS:
        return str(fraction)

    whole_digits = 1 + int(math.log10(size))
    wanted_digits = digits + max(0, whole_digits - USUAL_WHOLE_DIGITS)
    # One digit is kept in reserve, so that the doubt can hardly change the last one shown.
    sure_digits = int(math.log10(size / (doubt or math.ulp(value)))) - 1
    text = f"{value:.{max(1, min(wanted_digits, sure_digits))}g}"
    if fits and not is_whole and doubt < FRACTION_DOUBT:
        text += f" ({fraction})"
    return text


def within(value: float, doubt: float, least: float = -math.inf) -> str:
    """The digits that all numbers this near to `value` share, with an error bar.

    If they share none, it is their range, which does not reach below `least`.
    """
    if value == 0 and doubt == 0:
        return "0"
    doubt += ROUNDING_ULPS * math.ulp(doubt)  # for the sums below, and their decimals
    low = max(value - doubt, least)
    high = value + doubt
    for digits in range(FLOAT_DIGITS, 0, -1):
        shared = f"{low:#.{digits}g}"  # the # keeps final zeros, and also a bare point
        if shared == f"{high:#.{digits}g}":
            bar = upward(doubt + abs(float(shared) - value))
            shared = shared.replace(".e", "e").rstrip(".")
            return f"{shared} ± {bar}"
    return f"between {_end(low, doubt, ROUND_FLOOR)} and {_end(high, doubt, ROUND_CEILING)}"


def _end(number: float, doubt: float, direction: str) -> str:
    """One end of a range, rounded outward at the doubt's first digit."""
    if math.isfinite(number) and math.isfinite(doubt):
        unit = Decimal(f"1e{Decimal(str(doubt)).adjusted()}")
        number = float(Decimal(str(number)).quantize(unit, direction, Context()))
    return f"{number:z.12g}"
