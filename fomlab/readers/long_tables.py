"""From a long table, which has a line for each cell, to its grid.

::

    Up,Left,3                   ,Left,Right
    Up,Right,1      becomes     Up,3,1
    Down,Left,0                 Down,0,
"""

from collections.abc import Iterable

import numpy as np

from fomlab.readers.files import MOST_CELLS, TOO_MANY_CELLS, Refusal
from fomlab.readers.labels import folded
from fomlab.readers.tables import COLUMNS, ROWS, Line, Table
from fomlab.readers.wording import listed, option


def as_grid(long: Table, entry: str) -> Table:
    """The grid, with NaN where no line gives a number. `entry` is "payoff" or "bid"."""
    if long.count(COLUMNS) > 1:
        first_number_only = long.area(Line(COLUMNS, 1))
        raise Refusal(
            "each line has two labels and more than one number. Keep the first with "
            f"{option('range', str(first_number_only))}."
        )
    rows = as_first_spelled(row for row, _ in long.keys)
    columns = as_first_spelled(column for _, column in long.keys)
    keys = list(zip(rows, columns, strict=True))
    if keys != long.keys:
        long.doubts.append("labels that differ only in case or spacing are read as one.")

    row_of = _positions(rows)
    column_of = _positions(columns)
    if len(row_of) * len(column_of) > MOST_CELLS:
        raise Refusal(TOO_MANY_CELLS)
    _refuse_repeated_lines(long, keys)
    values = np.full((len(row_of), len(column_of)), np.nan)
    for (row, column), value in zip(keys, long.values[:, 0], strict=True):
        values[row_of[row], column_of[column]] = value
    return Table(
        values,
        labels={ROWS: list(row_of), COLUMNS: list(column_of)},
        places={ROWS: list(row_of.values()), COLUMNS: list(column_of.values())},
        top=long.top,
        left=long.left,
        was_long=True,
        origin=f"{long.origin}, a {entry} on each line",
        left_out=long.left_out,
        doubts=long.doubts,
    )


def as_first_spelled(labels: Iterable[str]) -> list[str]:
    """Tea, Jam, tea. and JAM become Tea, Jam, Tea and Jam."""
    spellings: dict[str, str] = {}
    return [spellings.setdefault(folded(label), label) for label in labels]


def _positions(labels: list[str]) -> dict[str, int]:
    """A position for each distinct label, in the order in which they first appear."""
    return {label: position for position, label in enumerate(dict.fromkeys(labels))}


def _refuse_repeated_lines(long: Table, keys: list[tuple[str, str]]) -> None:
    seen = set()
    for i, key in enumerate(keys):
        if key in seen:
            raise Refusal(f"{listed(key)} has a line already.", f"row {long.places[ROWS][i]}")
        seen.add(key)
