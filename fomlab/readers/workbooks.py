"""From an xlsx workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fomlab.readers.files import (
    MOST_BYTES,
    MOST_CELLS_WITH_LABELS,
    TOO_MANY_CELLS,
    Refusal,
    notice,
)
from fomlab.readers.numbers import WorkbookNumber, is_entry
from fomlab.readers.ranges import Range, column_number, letters
from fomlab.readers.rows import Row, trimmed
from fomlab.readers.wording import MOST_CHOICES, listed, option, quoted

MOST_ROWS = 2**20  # Excel's own limit

# When it streams a sheet, openpyxl tells of neither formulas nor hidden lines.
# So these are looked for in the sheet's XML.
FORMULA = re.compile(
    rb"<c ([^<>]*)>"  # a cell's attributes
    rb"<f\b(?:[^<>]*/>|[^<>]*>[^<]*</f>)"  # its formula
    rb"(?:<v>([^<]*))?"  # and its saved result
)
ADDRESS = re.compile(r'\br="(?P<column>[A-Z]+)(?P<row>\d+)"')
HIDDEN = re.compile(rb'<(row|col) (?=[^<>]*\bhidden="[1t])[^<>]*?\b(?:r|min)="(\d+)"')


class Sheet(NamedTuple):
    """The sheet that was read. `left_out` has the titles of the others that hold anything."""

    title: str
    rows: list[Row]
    xml: bytes
    left_out: list[str]


def read_sheet(file: Path, data: bytes, name: str | None, area: Range) -> Sheet:
    """The sheet of this name, or else the first visible one that holds a number."""
    sheet = _load(data, name)
    if sheet.left_out:
        notice(
            file,
            f"read the sheet {quoted(sheet.title)}, and left out {listed(sheet.left_out)}. "
            f"{option('sheet', sheet.left_out[-1])} picks that one.",
        )
    _check_formulas(file, sheet.xml, area)
    _notice_hidden_lines(file, sheet.xml)
    return sheet


def _load(data: bytes, name: str | None) -> Sheet:
    import openpyxl  # here, since it is slow to load

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
            raise Refusal("the workbook unpacks to more than the limit of 200 MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _first_with_a_number(_candidates(book, name), archive)
    except Refusal:
        raise
    except Exception:  # zip, XML and openpyxl each have many ways to say so
        raise Refusal("this is not an xlsx workbook, or it is cut off or damaged.") from None


def _candidates(book: Any, name: str | None) -> list[Any]:
    """The visible worksheets, or only the one that is named by its title or its number."""
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if name is None:
        return visible
    by_number = {str(number): sheet for number, sheet in enumerate(visible, 1)}
    by_title = {sheet.title.casefold(): sheet for sheet in book.worksheets}
    wanted = str(name).casefold()
    for sheets in (by_title, by_number):
        if wanted in sheets:
            return [sheets[wanted]]
    raise Refusal(f"it has no sheet {name!r}, only {listed(book.sheetnames, MOST_CHOICES)}.")


def _first_with_a_number(worksheets: list[Any], archive: zipfile.ZipFile) -> Sheet:
    left_out: list[str] = []
    for position, worksheet in enumerate(worksheets):
        worksheet.reset_dimensions()  # a declared size is often wrong
        rows = trimmed(_as_text(worksheet.values))
        if any(is_entry(cell) for row in rows for cell in row.cells):
            later = worksheets[position + 1 :]
            left_out += [other.title for other in later if any(map(any, other.values))]
            xml = archive.read(worksheet._worksheet_path)
            return Sheet(worksheet.title, rows, xml, left_out)
        if rows:
            left_out.append(worksheet.title)
    raise Refusal("no visible sheet holds a number." if left_out else "the workbook is empty.")


def _as_text(rows: Iterable[tuple[object, ...]]) -> Iterator[tuple[int, list[str]]]:
    """Each filled row's number and its cells, for as long as the sheet is within the limit."""
    width = 0
    height = 0
    for number, values in enumerate(rows, 1):
        if values.count(None) < len(values):
            width = max(width, len(values))
            height += 1
            yield number, [_cell_text(value) for value in values]
        if width * height > MOST_CELLS_WITH_LABELS or number > MOST_ROWS:
            raise Refusal(TOO_MANY_CELLS)


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return WorkbookNumber(value) if type(value) is float else str(value)


def _check_formulas(file: Path, xml: bytes, area: Range) -> None:
    """Only a spreadsheet computes formulas. Other programs save no result, or save 0."""
    results = set()
    for attributes, result in FORMULA.findall(xml):
        address = ADDRESS.search(attributes.decode(errors="replace"))
        gives_text = b't="str"' in attributes
        if not address or gives_text:
            continue
        if not area.holds(int(address["row"]), column_number(address["column"])):
            continue
        if not result:
            raise Refusal(
                "this formula has no saved result. Open the workbook in a spreadsheet "
                f"and save it, or leave the cell out with {option('range', 'A1:B2')}.",
                f"row {address['row']}, column {address['column']}",
            )
        results.add(result)
    if results == {b"0"}:
        notice(file, "every formula's saved result is 0. Perhaps they were never computed.")


def _notice_hidden_lines(file: Path, xml: bytes) -> None:
    hidden = [
        f"row {int(number)}" if tag == b"row" else f"column {letters(int(number))}"
        for tag, number in HIDDEN.findall(xml)
    ]
    if hidden:
        notice(file, f"hidden cells are read like any others: {listed(hidden)}.")
