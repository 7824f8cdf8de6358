"""From a file of any kind to its table, and from the table to a line on what was read."""

from pathlib import Path
from typing import NamedTuple

from fomlab.readers.cells import text_rows
from fomlab.readers.decoding import decode
from fomlab.readers.entries import as_table
from fomlab.readers.files import MOST_CELLS, TOO_MANY_CELLS, Refusal, notice
from fomlab.readers.gambit import begins_like_gambit
from fomlab.readers.options import Options
from fomlab.readers.ranges import Range, parse_range
from fomlab.readers.rows import Row, cropped
from fomlab.readers.tables import COLUMNS, ROWS, Table
from fomlab.readers.wording import listed, quoted
from fomlab.readers.workbooks import read_sheet

TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".dat", ""}
GAMBIT_SUFFIXES = {".nfg", ".efg"}
ZIP_SIGNATURE = b"PK\x03\x04"  # a workbook is a zip archive, whatever its name
LINES_TO_MEASURE = 30  # enough to get past any title and header
MOST_LEFT_OUT = 10  # to name in a repr, which should stay short


class GambitFile(NamedTuple):
    text: str


def read_contents(file: Path, data: bytes, options: Options) -> Table | GambitFile:
    """The file's table, or its text if it is one of Gambit's."""
    area = parse_range(options.range)
    suffix = file.suffix.lower()
    if suffix not in TEXT_SUFFIXES | GAMBIT_SUFFIXES | {".xlsx"}:
        raise Refusal(f"unknown format {suffix}. Use .csv, .tsv, .txt, .xlsx, .nfg or .efg.")

    if suffix == ".xlsx" or data.startswith(ZIP_SIGNATURE):
        sheet = read_sheet(file, data, options.sheet, area)
        table = _table_within(area, sheet.rows, options)
        if sheet.title:
            table.origin += f" of {quoted(sheet.title)}"
        return table
    if options.sheet is not None:
        raise Refusal("this is not a workbook, so it has no sheets.")

    text = decode(file, data)
    if suffix in GAMBIT_SUFFIXES or begins_like_gambit(text):
        if options.range is not None:
            raise Refusal("this is not a table, so it has no range of cells.")
        return GambitFile(text)
    if options.range is None:
        _refuse_huge_table(file, text)
    return _table_within(area, text_rows(file, text), options)


def _table_within(area: Range, rows: list[Row], options: Options) -> Table:
    table = as_table(cropped(rows, area), options)
    table.origin = f"read {table.area()}"
    if options.range is not None:
        table.left_out.append(f"all outside {options.range}")
    return table


def _refuse_huge_table(file: Path, text: str) -> None:
    """Judge a table's size by its first lines, since splitting it all would take long."""
    if len(text) <= MOST_CELLS:
        return
    lines = [line for line in text.split("\n") if line.strip(",;| \t")]
    first_rows = text_rows(file, "\n".join(lines[:LINES_TO_MEASURE]))
    beginning = as_table(first_rows, Options(all_data=True))
    height = beginning.count(ROWS) + len(lines[LINES_TO_MEASURE:])
    if height * beginning.count(COLUMNS) > MOST_CELLS:
        raise Refusal(TOO_MANY_CELLS)


def give_notices(file: Path, table: Table) -> None:
    for doubt in table.doubts:
        notice(file, doubt)


def account(table: Table, *, row: str, column: str, remarks: list[str]) -> str:
    """What was read, in a line. `row` and `column` say what each one is, such as "good"."""
    parts = [table.origin]
    for axis, noun in [(ROWS, row), (COLUMNS, column)]:
        if table.labels[axis]:
            parts.append(f"{noun}s {listed(table.labels_or_numbers(axis, noun))}")
        else:
            parts.append(f"unnamed {noun}s")
    parts += remarks
    if table.left_out:
        parts.append("left out " + ", ".join(table.left_out[:MOST_LEFT_OUT]))
    return "; ".join(parts)
