"""Lines of a table that look like data and are not: totals, minima, averages and an index.

Structure decides, in any language. A name only settles what structure has suggested.
"""

import re
from typing import Any

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.files import Refusal, letters, option
from fomlab.readers.tables import SIDES, Table

TOTAL = r"\b(sub|grand ?)?totale?s?\b|gesamt|totaal|合計|合计|総計|итого|всего"
SUMMARY = re.compile(
    rf"{TOTAL}|(\b|_|row|col)(sum|mean|avg|average|overall|min|max|worst|best)\b"
    "|minim|maxim|summe|suma|somme|moyenne|mittel|平均|最小|最大|Σ|∑",
    re.IGNORECASE,
)
KINDS: dict[str, Any] = {
    "sum": np.nansum,
    "mean": np.nanmean,
    "minimum": np.nanmin,
    "maximum": np.nanmax,
}
MOST_NAMED = 20  # named lines to test on each side, so that a huge table stays quick
MOST_COMPARED = 100  # numbers of a line to test, likewise


def named_summaries(table: Table) -> dict[tuple[int, int], str]:
    """The lines that both label and numbers show to be summaries: (axis, position) to kind.

    ,Left,Right,Total
    Up,3,1,4            {(1, 2): "sum"}
    Down,0,2,2
    """
    named = [_named_lines(table, axis) for axis in (0, 1)]
    plain = [np.delete(np.arange(table.values.shape[axis]), named[axis]) for axis in (0, 1)]
    found = {}
    for axis in 0, 1:
        lines = np.moveaxis(table.values, axis, 0)[:, plain[1 - axis][:MOST_COMPARED]]
        for i in named[axis][-MOST_NAMED:]:
            kind = _kind(lines[plain[axis]], lines[i], named=True)
            if kind:
                found[axis, i] = kind
    return found


def _named_lines(table: Table, axis: int) -> list[int]:
    return [i for i, label in enumerate(table.labels[axis] or []) if SUMMARY.search(label)]


def set_aside(table: Table) -> None:
    """Leave out what is surely a summary, and refuse what may be one."""
    sure = named_summaries(table)
    for axis in 0, 1:
        for i in _named_lines(table, axis):
            if (axis, i) in sure:
                table.doubts.append(
                    f"the {table.name(axis, i)} is the {sure[axis, i]} of the others, and is "
                    f"left out. {option('all_data')} keeps it."
                )
            elif i == table.values.shape[axis] - 1:
                if re.search(TOTAL, table.name(axis, i), re.IGNORECASE):
                    raise _question(table, axis, i, "may be a total")
                table.doubts.append(f"the {table.name(axis, i)} is read as data.")
    for axis, i in reversed(sure):
        table.left_out.append(table.name(axis, i))
        table.take(axis, i)

    suspects = [(axis, i, what) for axis in (0, 1) for i, what in _suspects(table, axis)]
    for axis, i, what in suspects:
        evidence = sum(table.values.shape[1 - a] for a, _, same in suspects if same == what)
        extreme = "imum" in what
        if _stands_out(table, axis, i, what) or evidence >= (12 if extreme else 5):
            raise _question(table, axis, i, what, {a: k for a, k, _ in suspects[::-1] if k})
        if not extreme:  # in so small a table, it is likely an accident
            place = f"first {SIDES[axis]}" if i == 0 else table.name(axis, i)
            table.doubts.append(f"the {place} is read as data, although it {what}.")


def _suspects(table: Table, axis: int) -> list[tuple[int, str]]:
    lines, found = np.moveaxis(table.values, axis, 0), []
    for i in dict.fromkeys([max(len(lines) - 2, 0), len(lines) - 1, 0]):
        if kind := _kind(lines[:i, :100] if i else lines[1:, :100], lines[i, :100]):
            found.append((i, f"is the {kind} of the others"))
    steps = lines[0] - np.arange(lines.shape[1])
    least = 2 if axis == 0 and table.labels[0] and len(lines) > 2 else 3
    headed = axis == 0 and table.labels[1]
    if (
        not headed
        and len(lines) > 1
        and steps.size >= least
        and steps[0] in (0, 1)
        and not np.ptp(steps)
    ):
        found.append((0, f"counts the {SIDES[1 - axis]}s"))
    return found


def _kind(others: Array, line: Array, named: bool = False) -> str:
    """What the line is of the others. With no name to suggest it, it needs more to show."""
    known = ~np.isnan(line) & ~np.isnan(others).all(axis=0)
    others, line = others[:, known], line[known]
    if len(others) < 2 - named or line.size < 2 - named or not (named or line.any()):
        return ""
    with np.errstate(all="ignore"):
        digits = next((d for d in range(12) if np.array_equal(line.round(d), line)), 12)
        rounding = 0.5 / 10**digits
        rounding *= named or rounding <= 0.02 * (np.nanmax(others) - np.nanmin(others))
        for kind, summary in KINDS.items():
            slack = 1e-13 * np.abs(line).max() + rounding * (kind == "mean")
            fits = np.abs(summary(others, axis=0) - line).max() <= 1.001 * slack
            dull = kind != "sum" and (not np.ptp(line) or (others == line).all(axis=1).any())
            if fits and (named or not (dull or ("imum" in kind and line.size < 3))):
                return kind
    return ""


def _stands_out(table: Table, axis: int, i: int, what: str) -> bool:
    """Whether the line has a label that is not just one of a series, such as C or Row 3."""
    labels, across = table.labels[axis], table.labels[1 - axis]
    if not labels or labels[i] in (across or ()):
        return False
    if "counts" in what:  # beside labels, a count is more likely to be data
        return not across and (len(labels[i]) > 1 or len(table.values) > 3)
    shapes = [re.sub(r"\d+|\b[A-Za-z]\b", "#", label) for label in labels]
    return shapes.count(shapes[i]) == 1


def _question(
    table: Table, axis: int, i: int, what: str, ends: dict[int, int] | None = None
) -> Refusal:
    """Name both readings, and the option that picks each."""
    ends = (ends or {}) | {axis: i}
    span = table.span(ends.get(0, 0) - 1, ends.get(1, 0) - 1)
    if i == 0:  # the line and all before it go, labels too
        top, left = table.corner
        top, left = (top, table.places[1][1]) if axis else (table.places[0][1], left)
        span = f"{letters(left)}{top}:{span.split(':')[1]}"
    return Refusal(
        f"the {table.name(axis, i)} {what}. Leave it out with {option('range', span)}, "
        f"or read it as data with {option('all_data')}."
    )
