"""A table of numbers that knows its labels, and where in the file it came from."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.ranges import Range
from fomlab.readers.wording import option, quoted

# An axis says whether rows or columns are meant, as it does in NumPy.
ROWS = 0
COLUMNS = 1
AXES = (ROWS, COLUMNS)
ACROSS = {ROWS: COLUMNS, COLUMNS: ROWS}
NOUN = {ROWS: "row", COLUMNS: "column"}


class Line(NamedTuple):
    """A row or a column of a table's numbers. Positions count from 0."""

    axis: int
    position: int


@dataclass
class Table:
    """Every filled cell of a file ends up as a number, as a label, or by name in `left_out`.

    values: the numbers, with NaN for an empty cell.
    labels: for each axis, the lines' names, or an empty list if they have none.
    places: for each axis, the lines' numbers in the file, counting from 1.
    top, left: the row and the column of the file at which the table begins, labels included.
    keys: for a long table, which has a line for each cell, the two labels on each line.
    was_long: whether this is the grid made from a long table. Its places are not the file's.
    held_pairs: whether each cell had two payoffs, of which `values` has the first.
    origin: how the problem's repr begins, as in "read A1:D4".
    left_out: what the repr names as not read.
    doubts: notices to give if the file is read. A file that is refused gets none of them.
    """

    values: Array
    labels: dict[int, list[str]]
    places: dict[int, list[int]]
    top: int
    left: int
    keys: list[tuple[str, str]] = field(default_factory=list)
    was_long: bool = False
    held_pairs: bool = False
    origin: str = ""
    left_out: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def count(self, axis: int) -> int:
        """How many rows, or how many columns."""
        return self.values.shape[axis]

    def along(self, axis: int) -> Array:
        """The numbers, turned so that `[i]` is line i of this axis."""
        return self.values if axis == ROWS else self.values.T

    def label(self, line: Line) -> str:
        labels = self.labels[line.axis]
        return labels[line.position] if labels else ""

    def labels_or_numbers(self, axis: int, noun: str) -> list[str]:
        """Each line's label. A line without one is numbered from 1, as in "buyer 3"."""
        labels = self.labels[axis] or [""] * self.count(axis)
        return [label or f"{noun} {number}" for number, label in enumerate(labels, start=1)]

    def place(self, line: Line) -> int:
        return self.places[line.axis][line.position]

    def name(self, line: Line) -> str:
        """The line in a message: column "Paper", or column 3 if it has no label."""
        label = self.label(line)
        return f"{NOUN[line.axis]} {quoted(label) if label else self.place(line)}"

    def where(self, i: int, j: int) -> str:
        """The cell `values[i, j]` in a message: row 4, column "Paper"."""
        row = Line(ROWS, i)
        row_name = self.name(row) if self.was_long else f"row {self.place(row)}"
        return f"{row_name}, {self.name(Line(COLUMNS, j))}"

    def area(self, *ends: Line) -> Range:
        """The table's cells in the file, labels included, cut off just before any `ends`."""
        last = {axis: self.places[axis][-1] for axis in AXES}
        for axis, position in ends:
            last[axis] = self.places[axis][position - 1]
        return Range(self.left, self.top, right=last[COLUMNS], bottom=last[ROWS])

    def advice_to_leave_out(self, i: int, j: int) -> str:
        """A sentence on a bad cell, in case it is part of a note below or beside the table."""
        if self.was_long or (i, j) == (0, 0):
            return ""
        is_below = i > 0 and (j == 0 or i == self.count(ROWS) - 1)
        area = self.area(Line(ROWS, i) if is_below else Line(COLUMNS, j))
        return f" To read only a part, give its cells, as in {option('range', str(area))}."

    def remove(self, line: Line) -> Array:
        """Take a line out of the table, and return its numbers."""
        axis, position = line
        numbers = self.along(axis)[position].copy()
        self.values = np.delete(self.values, position, axis)
        del self.places[axis][position]
        if self.labels[axis]:
            del self.labels[axis][position]
        return numbers

    def snapshot(self) -> "Table":
        """A copy that keeps the lines which are later removed from this table."""
        labels = {axis: list(self.labels[axis]) for axis in AXES}
        places = {axis: list(self.places[axis]) for axis in AXES}
        return replace(self, labels=labels, places=places)
