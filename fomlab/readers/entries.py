"""From rows of cells to a `Table`: give it the layout's labels, and fill in its numbers."""

import re
from itertools import chain

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.constant_sum import require_constant_sum
from fomlab.readers.files import MOST_CELLS, TOO_MANY_CELLS, Refusal
from fomlab.readers.labels import MISSING, folded, is_word
from fomlab.readers.layouts import NO_TABLE, Layout, find_layout
from fomlab.readers.numbers import (
    LARGEST,
    decimal_mark,
    is_number,
    is_pair,
    parse,
    parse_pair,
)
from fomlab.readers.options import Options
from fomlab.readers.rows import Row
from fomlab.readers.tables import COLUMNS, ROWS, Table
from fomlab.readers.wording import option, quoted

PLAIN_NUMBERS = re.compile(r"[-+0-9.eE ]*")  # NumPy alone would also take "nan" and "1_0"
CROSSES = "xX×*/\\"

# The text of a table's numbers, row by row. A row stops at its last filled cell.
Entries = list[list[str]]


def as_table(rows: list[Row], options: Options) -> Table:
    layout = find_layout(rows, options)
    table = _empty_table(layout)
    _doubt_numbers_as_labels(table)
    start = layout.margin + layout.label_columns
    entries = [row.cells[start:] for row in layout.body]
    _blank_the_diagonal(table, entries)
    if _are_pairs(table, entries, options):
        _fill_with_first_payoffs(table, entries)
    else:
        _fill_with_numbers(table, entries)
    return table


def _empty_table(layout: Layout) -> Table:
    """A table with its labels and its places, and NaN for every number."""
    # The numbers are cells[start:end] of each row. A table's places count from 1 instead.
    start = layout.margin + layout.label_columns
    end = layout.margin + layout.width
    shape = (len(layout.body), end - start)
    if 0 in shape:
        raise Refusal(NO_TABLE)
    if shape[ROWS] * shape[COLUMNS] > MOST_CELLS:
        raise Refusal(TOO_MANY_CELLS)
    table = Table(
        values=np.full(shape, np.nan),
        labels={ROWS: [], COLUMNS: []},
        places={
            ROWS: [row.number for row in layout.body],
            COLUMNS: list(range(start + 1, end + 1)),
        },
        top=(layout.header or layout.body[0]).number,
        left=layout.margin + 1,
        left_out=[quoted(_joined(row.cells)) for row in layout.headings if row.cells],
    )
    if layout.label_columns:
        table.labels[ROWS] = [_joined(row.cells[layout.margin : start]) for row in layout.body]
    if layout.header:
        padded = layout.header.cells + [""] * layout.width  # a header may stop short
        table.labels[COLUMNS] = padded[start:end]
    if layout.is_long:
        table.keys = list(zip(layout.column(0), layout.column(1), strict=True))
    return table


def _joined(cells: list[str]) -> str:
    return " ".join(filter(None, cells))


def _doubt_numbers_as_labels(table: Table) -> None:
    """Say so if labels may be data. Whole numbers on the edges of a grid are usual labels.

    ::

        ,-1,0.5
        2,3,1
        4,0,2
    """
    labels = table.labels[ROWS] + table.labels[COLUMNS]
    if all(map(is_number, labels)) and not all(map(str.isdigit, labels)):
        table.doubts.append(
            "the top left cell is empty, so the first row and column are read as labels."
        )
    if table.keys and not all(map(is_word, table.keys[0])):
        table.doubts.append(
            f"each line is read as two labels and a number. {option('all_data')} reads a grid."
        )


def _blank_the_diagonal(table: Table, entries: Entries) -> None:
    """Where a label meets itself, take a dash or a cross for an empty cell.

    ::

        ,Ash,Birch
        Ash,-,60
        Birch,40,x
    """
    if not table.labels[ROWS] or not table.labels[COLUMNS]:
        return
    column_of = {folded(label): j for j, label in enumerate(table.labels[COLUMNS])}
    for label, cells in zip(table.labels[ROWS], entries, strict=True):
        j = column_of.get(folded(label))
        if j is None or j >= len(cells):
            continue
        if MISSING.fullmatch(cells[j]) or cells[j] in CROSSES:
            cells[j] = ""


def _are_pairs(table: Table, entries: Entries, options: Options) -> bool:
    """Whether each cell holds both players' payoffs.

    ::

        ,Left,Right
        Up,(3,-3),(1,-1)
        Down,(0,0),(2,-2)
    """
    if not any(map(any, entries)):
        return False
    if options.pairs:
        return True
    if not all(is_pair(cell) for cells in entries for cell in cells if cell):
        return False
    if not all(is_number(cell) for cells in entries for cell in cells if cell):
        return True
    if not options.all_data:
        _doubt_decimal_commas(table, entries)
    return False


def _doubt_decimal_commas(table: Table, entries: Entries) -> None:
    """Speak up if every cell may be a decimal or a pair. With a constant sum, refuse.

    ::

        ;Left;Right
        Up;3,7;1,9
        Down;2,8;6,4
    """
    try:
        pairs = _filled(_parse_pairs(table, entries))
    except Refusal:
        return  # then they are not pairs
    if len(pairs) > 1 and np.ptp(pairs.sum(axis=1)) == 0:
        example = next(cell for row in entries for cell in row if cell)
        raise Refusal(
            f"a cell such as {quoted(example)} may be a pair of payoffs or one decimal. "
            f"Choose with {option('pairs')} or {option('all_data')}."
        )
    table.doubts.append("commas are read as decimal marks. A cell is one number, not a pair.")


def _parse_pairs(table: Table, entries: Entries) -> Array:
    """The payoffs by row, column and player, with NaN for an empty cell."""
    payoffs = np.full((*table.values.shape, 2), np.nan)
    for i, cells in enumerate(entries):
        for j, cell in enumerate(cells):
            try:
                if cell:
                    payoffs[i, j] = parse_pair(cell)
            except ValueError as error:
                raise Refusal(str(error), table.where(i, j)) from None
    return payoffs


def _filled(payoffs: Array) -> Array:
    """The pairs of the cells that are not empty, one in each row."""
    return payoffs[~np.isnan(payoffs[..., 0])]


def _fill_with_first_payoffs(table: Table, entries: Entries) -> None:
    payoffs = _parse_pairs(table, entries)
    require_constant_sum(_filled(payoffs))
    table.values[:] = payoffs[..., 0]
    table.held_pairs = True
    table.left_out.append("the second payoff of each pair")


def _fill_with_numbers(table: Table, entries: Entries) -> None:
    has_commas = any("," in "".join(cells) for cells in entries)
    mark = decimal_mark(chain.from_iterable(entries)) if has_commas else "."
    for i, cells in enumerate(entries):
        plain = None if mark == "," else _plain_numbers(cells)
        if plain is not None:
            table.values[i, : len(cells)] = plain
            continue
        row = table.values[i]
        for j, cell in enumerate(cells):
            try:
                if cell:
                    row[j] = parse(cell, mark)
            except ValueError as error:
                advice = _advice_on_a_word(table, i, j) if is_word(cell) else ""
                raise Refusal(f"{error}{advice}", table.where(i, j)) from None


def _plain_numbers(cells: list[str]) -> Array | None:
    """The usual row, read at NumPy's speed. None if it must be read cell by cell."""
    if not PLAIN_NUMBERS.fullmatch(" ".join(cells)):
        return None
    try:
        numbers = np.array(cells, dtype=float)
    except ValueError:
        return None
    return numbers if (np.abs(numbers) < LARGEST).all() else None


def _advice_on_a_word(table: Table, i: int, j: int) -> str:
    """What to do about a word among the numbers, which may be a label or a note."""
    advice = ""
    has_both_labels = table.labels[ROWS] and table.labels[COLUMNS]
    if not has_both_labels and (i == 0 or j == 0):
        advice = " If it is a label, leave the table's top left cell empty to say so."
    return advice + table.advice_to_leave_out(i, j)
