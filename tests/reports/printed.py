"""Read numbers back from a report, and hold them against what they stand for."""

import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
BRIEF = rf"≈ ?0|-?inf|nan|{NUMBER}"


def parse(pattern, text):
    found = re.fullmatch(pattern, text)
    assert found, f"{text!r} does not read as {pattern!r}"
    return found.groups()


def assert_rounded(text, number, digits):
    """The text is the number to so many significant digits."""
    parse(NUMBER, text)
    assert text != "-0"
    number = float(number)
    assert abs(Fraction(text) - Fraction(number)) <= abs(number) * 5.001 * 10.0**-digits, text


def assert_brief(text, number):
    """The text is the number to three digits, or ≈0 for one that may be rounding alone."""
    if text.startswith("≈"):
        assert abs(number) < 1e-11
    elif math.isfinite(number):
        assert_rounded(text, number, 3)
    else:
        assert text == str(float(number))


def assert_exact(text, number, digits, doubt=0):
    """The digits are right, and a fraction is given just when a simple one is the number."""
    decimal, fraction = parse(rf"({NUMBER})(?: \((-?\d+/\d+)\))?", text)
    number = Fraction(number)
    slack = Fraction(doubt) + 4 * Fraction(math.ulp(number))
    error = abs(Fraction(decimal) - number)
    # With a doubt, there may be fewer sure digits than were asked for.
    assert error <= abs(number) * 5.001 * 10.0**-digits + 1000 * doubt, text
    assert error <= Fraction(10) ** Decimal(decimal).as_tuple().exponent / 2 + slack, text
    assert len(Decimal(decimal).as_tuple().digits) <= 15, f"no float has the digits of {text}"
    if fraction:
        assert abs(Fraction(fraction) - number) <= 2 * slack, text
    simple = number.limit_denominator(1000)
    is_simple = simple.denominator > 1 and abs(simple - number) <= math.ulp(number)
    if is_simple and doubt < 1e-9 and abs(number) < 1e7:
        assert fraction == str(simple), text


def assert_covers(text, number):
    """The error bar or the range holds the number. Returns its width."""
    if text == "0":
        low = high = 0
    elif text.startswith("between"):
        low, high = parse(rf"between ({NUMBER}) and ({NUMBER})", text)
        assert "-0" not in (low, high)
        low, high = Fraction(low), Fraction(high)
    else:
        middle, bar = map(Fraction, parse(rf"({NUMBER}) ± ({NUMBER})", text))
        low, high = middle - bar, middle + bar
    assert low <= Fraction(number) <= high, f"{text} leaves out {float(number)!r}"
    return high - low


def assert_amount(text, amount, exact):
    if exact:
        assert_exact(text, amount, 4)
    elif amount == 0:
        assert text == "0"
    else:
        assert_rounded(*parse(r"about (\S+)", text), amount, 2)


def assert_mix(text, amounts, exact):
    """A list such as "tea 1, jam 0.5" has these amounts. Returns those that it leaves out."""
    left_out = dict(amounts)
    if text != "nothing":
        for item in text.split(", "):
            name, amount = parse(r"(.+?) ((?:about )?\S+(?: \(\S+\))?)", _tied(item, amounts))
            assert_amount(amount, left_out.pop(name.replace("_", " ")), exact)
    if exact:
        assert not any(left_out.values())
    return left_out


def _tied(item, names):
    """The item, with its name as one word, since "good 1" ends in what looks like an amount."""
    name = next(name for name in names if item.startswith(name + " "))
    return item.replace(name, name.replace(" ", "_"), 1)


def sections(report):
    """The headline, and for each title a dict from labels to entries."""
    headline, *parts = report.split("\n\n")
    tables = {}
    for part in parts:
        title, *lines = part.splitlines()
        if lines == ["  never moves"]:
            lines = []
        tables[title] = dict(parse(r"  (.+?)  +(.+)", line) for line in lines)
    return headline, tables


def assert_headline(headline, solution):
    """It tells the state truly, and a rough answer's gap. Returns the value's text, if any."""
    pattern = r"(.+?): ([^,]+)(?:, value ([^,]+))?(?:, gap (\S+))?"
    name, state, value, gap = parse(pattern, headline)
    assert name == solution.problem.name
    if not solution.converged:
        assert state == "NOT solved to the tolerance"
    else:
        assert state == ("solved exactly" if solution.exact else "solved")
    if gap:
        assert solution.gap <= float(gap) <= 2 * solution.gap
    elif state != "solved exactly":
        assert value and not solution.exact, "neither a gap nor an error bar"
    return value


def assert_game_report(report, solution, true_value):
    headline, tables = sections(report)
    value = assert_headline(headline, solution)
    doubt = solution.gap + 2 * math.ulp(solution.value)
    if solution.exact:
        assert_exact(value, solution.value, 10, doubt)
        assert abs(Fraction(solution.value) - true_value) <= doubt
    else:
        assert_covers(value, true_value)
        assert_covers(value, solution.value)

    assert list(tables) == ["Row player", "Column player"]
    strategies = solution.row, solution.column
    if isinstance(solution.row, dict):
        for table, strategy in zip(tables.values(), strategies, strict=True):
            assert list(table) == list(strategy)
            for text, probabilities in zip(table.values(), strategy.values(), strict=True):
                left_out = assert_mix(text, probabilities, solution.exact)
                assert sum(left_out.values()) < 0.01
    else:
        labels = solution.problem.rows, solution.problem.columns
        for table, names, strategy in zip(tables.values(), labels, strategies, strict=True):
            assert list(table) == list(names)
            assert strategy.sum() == pytest.approx(1)
            for text, probability in zip(table.values(), strategy, strict=True):
                assert_amount(text, probability, solution.exact)


def assert_market_report(report, solution, true_prices):
    market = solution.problem
    headline, tables = sections(report)
    assert assert_headline(headline, solution) is None
    assert list(tables) == ["Prices", "Who gets what"]

    assert list(tables["Prices"]) == list(market.goods)
    texts = tables["Prices"].values()
    for text, price, true_price in zip(texts, solution.prices, true_prices, strict=True):
        if solution.exact:
            assert_exact(text, price, 10)
            assert np.isclose(price, true_price, rtol=1e-12, atol=0)
        else:
            assert_covers(text, price)
            assert_covers(text, true_price)

    assert list(tables["Who gets what"]) == list(market.buyers)
    texts = tables["Who gets what"].values()
    for text, bundle, budget in zip(texts, solution.allocation, market.budgets, strict=True):
        amounts = dict(zip(market.goods, bundle, strict=True))
        left_out = assert_mix(text, amounts, solution.exact)
        missing = np.array([left_out.get(good, 0) for good in market.goods])
        assert np.all(missing <= 0.001 * market.supplies)
        if budget > 0:
            assert missing @ solution.prices <= 0.01 * (bundle @ solution.prices), text
