"""Rows of cells: the form that text files and workbooks are both brought to."""

from collections.abc import Iterable
from typing import NamedTuple

from fomlab.readers.numbers import WorkbookNumber
from fomlab.readers.ranges import EVERYTHING, Range


class Row(NamedTuple):
    """A row's number in the file, and its cells from column A to the last that is filled."""

    number: int
    cells: list[str]


def trimmed(numbered: Iterable[tuple[int, Iterable[str]]]) -> list[Row]:
    """The rows that hold anything, without padding or trailing empty cells."""
    rows = []
    for number, padded in numbered:
        # `strip` would turn a workbook's number into plain text.
        cells = [cell if type(cell) is WorkbookNumber else cell.strip() for cell in padded]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def cropped(rows: list[Row], area: Range) -> list[Row]:
    """What lies in the area. Cells to its left are emptied, so columns keep their letters."""
    if area == EVERYTHING:
        return rows
    skipped = area.left - 1
    return trimmed(
        (number, [""] * skipped + cells[skipped : area.right])
        for number, cells in rows
        if area.top <= number <= area.bottom and len(cells) > skipped
    )


def indent(cells: list[str]) -> int:
    """How many empty cells come before the first that is filled."""
    for position, cell in enumerate(cells):
        if cell:
            return position
    return len(cells)
