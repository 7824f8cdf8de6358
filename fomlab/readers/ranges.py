"""Addresses as a spreadsheet writes them: column C, and the range B2:D4."""

import re
from string import ascii_uppercase as ALPHABET
from typing import NamedTuple

from fomlab.readers.files import Refusal

CORNERS = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")


class Range(NamedTuple):
    """A rectangle of cells, counting from 1. Its edges belong to it."""

    left: int
    top: int
    right: int
    bottom: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


EVERYTHING = Range(left=1, top=1, right=2**40, bottom=2**40)  # larger than any file


def parse_range(typed: str | None) -> Range:
    """The range that the user typed, in any case and with any $ signs."""
    if typed is None:
        return EVERYTHING
    found = CORNERS.fullmatch(str(typed).upper().replace("$", ""))
    if not found:
        raise Refusal(f"range should be two corners, as in B2:D4, not {typed!r}.")
    left, right = sorted([column_number(found[1]), column_number(found[3])])
    top, bottom = sorted([int(found[2]), int(found[4])])
    return Range(left, top, right, bottom)


def letters(column: int) -> str:
    """A column's name: 1 is A, and 27 is AA."""
    name = ""
    while column > 0:
        column, last = divmod(column - 1, len(ALPHABET))
        name = ALPHABET[last] + name
    return name


def column_number(name: str) -> int:
    """A column's number: A is 1, and AA is 27."""
    number = 0
    for letter in name:
        number = number * len(ALPHABET) + ALPHABET.index(letter) + 1
    return number
