"""Numbers as people write them: 1.5, 1,5, −3/4, 12%, 1,234.5, and pairs such as (3, −3)."""

import math
import re
from collections.abc import Iterable

from fomlab.readers.wording import quoted

LARGEST = 1e300  # which leaves room to add and subtract entries without overflow
LONGEST_PAIR = 100  # characters. The pattern of a pair is slow to fail on a long cell
MINUS_SIGNS = ("-", "−", "–")
OTHER_MARK = {".": ",", ",": "."}  # the one that is not the decimal mark may group thousands
SPACERS = " '\xa0\u202f"  # and so may these

_DIGITS = (
    r"(?:\d++(?:[.,']\d++|[ \xa0\u202f]\d{3}(?!\d))*+[.]?"  # 12, 1.5, 1,234.5, 1 234 or 12.
    r"|[.,]\d++)"  # .5
    r"(?:[eE][-+−]?\d++)?"
)
NUMBER = re.compile(
    rf"(?P<sign>[-+−–]?)\s?(?P<digits>{_DIGITS})"
    r"(?:\s?/\s?(?P<denominator>\d++))?"
    r"\s?(?P<percent>%?)",
    re.ASCII,
)
# For each decimal mark, the digits of a number whose thousands are grouped.
GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{other}{SPACERS}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in OTHER_MARK.items()
}

# Within a pair, the comma is taken, so the decimal mark is a point.
_PAYOFF = r"[-+−–]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:/\d+)?%?"
_BETWEEN = r"(?:,|;(?=.*[)\]])|; )"  # a semicolon needs a closing bracket, or a space
PAIR = re.compile(rf"[(\[]? ?({_PAYOFF}) ?{_BETWEEN} ?({_PAYOFF}) ?[)\]]?", re.ASCII)
UNQUOTED_PAIR = re.compile(rf'(?<!")\( ?{_PAYOFF} ?[,;] ?{_PAYOFF} ?\)(?!")', re.ASCII)


class WorkbookNumber(str):
    """A workbook's true number. Its point is a decimal point, whatever the text cells use."""


def _match(cell: str) -> re.Match[str] | None:
    # French puts a space that does not break before a percent sign.
    return NUMBER.fullmatch(cell.replace("\xa0%", "%").replace("\u202f%", "%"))


def is_number(cell: str) -> bool:
    return _match(cell) is not None


def is_pair(cell: str) -> bool:
    return len(cell) < LONGEST_PAIR and PAIR.fullmatch(cell) is not None


def is_entry(cell: str) -> bool:
    """Whether the cell is a number, or a pair of them."""
    return is_number(cell) or is_pair(cell)


def _value(digits: str, mark: str) -> float | None:
    """The digits' value if `mark` is the decimal mark, or None if they then make no sense."""
    other = OTHER_MARK[mark]
    if GROUPED[mark].fullmatch(digits):
        digits = re.sub(f"[{other}{SPACERS}]", "", digits)
    if other in digits:
        return None
    try:
        return float(digits.replace(mark, ".").replace("−", "-"))
    except ValueError:
        return None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, by the first cell that can be read only one way. None if none can."""
    for cell in cells:
        has_mark = "," in cell or "." in cell
        if not has_mark or type(cell) is WorkbookNumber:
            continue
        found = _match(cell)
        if found:
            marks = [mark for mark in ".," if _value(found["digits"], mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def parse(cell: str, mark: str | None = ".") -> float:
    """The cell's value, or a ValueError that says why it has none.

    `mark` is the file's decimal mark, or None if no cell revealed it. A point is then taken as
    decimal, and a comma is refused, since 1,234 could be either of two numbers.
    """
    found = _match(cell)
    if not found:
        raise ValueError(f"{quoted(cell)} is not a number.")
    sign, digits, denominator, percent = found.groups()
    if type(cell) is WorkbookNumber:
        mark = "."
    value = _value(digits, mark or ".")
    if value is None:
        raise ValueError(
            f'{quoted(cell)} is not a number, in a file whose decimal mark is "{mark or "."}".'
        )
    if mark is None and "," in digits:
        raise ValueError(
            f"{quoted(cell)} is ambiguous: its comma may mark decimals or thousands. "
            "Write it with a decimal point, or with no separator."
        )
    divisor = float(denominator) if denominator else 1.0
    if percent:
        divisor *= 100
    if divisor == 0:
        raise ValueError(f"{quoted(cell)} divides by zero.")
    if value >= LARGEST or math.isinf(divisor):
        raise ValueError(f"{quoted(cell)} is too large: numbers must stay below 1e300.")
    if sign in MINUS_SIGNS:
        value = -value
    return value / divisor


def parse_pair(cell: str) -> list[float]:
    """The two payoffs in a cell such as (3, −3)."""
    found = PAIR.fullmatch(cell)
    if not found:
        raise ValueError(f"{quoted(cell)} is not a pair of payoffs.")
    return [parse(payoff) for payoff in found.groups()]
