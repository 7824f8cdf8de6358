"""How a message quotes a cell, lists labels and names an option."""

import shlex
from collections.abc import Sequence

# Longer text is cut short, so that a message stays readable whatever the file holds.
LONGEST_QUOTE = 40
LONGEST_IN_A_LIST = 24
MOST_CHOICES = 20  # for a list from which the user must pick, such as a workbook's sheets


def quoted(cell: str) -> str:
    if len(cell) > LONGEST_QUOTE:
        cell = cell[: LONGEST_QUOTE - 3] + "…"
    return f'"{cell}"'


def listed(labels: Sequence[str], most: int = 5) -> str:
    """The labels, or if there are too many, the first few and the last: "a, b, c, …, z"."""
    if len(labels) > most:
        labels = [*labels[: most - 2], "…", labels[-1]]
    return ", ".join(map(_shortened, labels))


def _shortened(label: str) -> str:
    if len(label) > LONGEST_IN_A_LIST:
        return label[: LONGEST_IN_A_LIST - 1] + "…"
    return label


def option(name: str, value: str | bool = True) -> str:
    """An option as it is written on the command line and in Python."""
    typed = "--" + name.replace("_", "-")
    if isinstance(value, str):
        typed += " " + shlex.quote(value)
    return f"{typed} ({name}={value!r} in Python)"
