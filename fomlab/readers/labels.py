"""Which cells are labels, and how labels are compared."""

import re
import unicodedata

from fomlab.readers.numbers import is_entry

BUDGET_WORDS = {"budget", "budgets"}
SUPPLY_WORDS = {"supply", "supplies"}
# In a table's top left cell, these say that the first column holds labels.
CORNER_WORDS = {"", "buyer", "buyers", "buyer id", "id", "name", "#", "no.", "index"}
# What people and programs write where a number is missing: n/a, NaN, #DIV/0!, a dash.
MISSING = re.compile(r"[-+]?(n/?a|nan|inf(inity)?|null|none|#\S+|[-–—?.]+)", re.IGNORECASE)
START_OF_UNIT = re.compile(r"(?<=\w) ?[:(\[]")


def keyword(label: str) -> str:
    """The label without its case or its unit: "Budget ($)" is "budget"."""
    return START_OF_UNIT.split(label.lower(), maxsplit=1)[0]


def is_budget(label: str) -> bool:
    return keyword(label) in BUDGET_WORDS


def is_supply(label: str) -> bool:
    return keyword(label) in SUPPLY_WORDS


def is_corner(label: str) -> bool:
    return keyword(label) in CORNER_WORDS


def folded(label: str) -> str:
    """The label without the differences that typing it twice may bring."""
    words = unicodedata.normalize("NFKC", label).casefold().split()
    return " ".join(words).rstrip(".")


def is_word(cell: str) -> bool:
    """Whether the cell can only be a label: not a number, a garbled one ($4) or n/a."""
    if not cell or is_entry(cell) or MISSING.fullmatch(cell):
        return False
    return any(map(str.isalpha, cell)) or not any(map(str.isdigit, cell))


def is_numbering(cells: list[str]) -> bool:
    """Whether the cells read 0, 1, 2, … or 1, 2, 3, …"""
    for start in (0, 1):
        if all(cell == str(number) for number, cell in enumerate(cells, start)):
            return True
    return False
