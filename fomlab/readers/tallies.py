"""Lines beside a square of matchups that may keep score, and not be actions.

    name,Ash,Birch,Cedar,Wins
    Ash,50,60,55,2
    Birch,40,50,57,1
    Cedar,45,43,50,0

Read as an action, "Wins" would be the column player's best. So such a table is refused.
"""

import re
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.files import letters, listed
from fomlab.readers.numbers import quoted
from fomlab.readers.readings import ALL_DATA, Reading, TwoReadings
from fomlab.readers.summaries import TOTAL, named_summaries
from fomlab.readers.tables import SIDES, Table, counts, folded

TALLY = re.compile(
    r"\b(wins?|won|winning|win ?rate|win ?pct|victories|loss(es)?|lost|losing|defeats|draws"
    r"|drawn|ties|tied|rank(s|ing|ed)?|standings?|tier|scores?|points|pts|games|played|matches"
    r"|matchups|rating|elo|tally|count|sum|mean|avg|average|overall"
    r"|siege|niederlagen|punkte|rang|platz|victoires|défaites|classement|victorias|derrotas"
    r"|vitórias|puntos|pontos|победы|поражения|очки|место)\b"
    rf"|勝率|勝数|勝ち|敗数|負け|順位|胜率|排名|{TOTAL}"
)
# Each of these could be an action's name, so it marks a tally only in the company of another.
SHORT_TALLIES = {
    "w", "l", "d", "t", "p", "gp", "w-l", "w/l", "lose", "draw", "tie", "even", "net", "diff",
    "place", "pos", "position", "#", "%", "+/-", "勝", "敗", "分",
}  # fmt: skip
DECORATION = re.compile(r"^(vs\.? |\d+\.? (?=\D))")  # as in "vs Ash" and "1. Ash"
FEWEST_ACTIONS = 3  # with fewer, almost any small numbers are some tally of the square
LONG_ODDS = 1e3  # against chance, for numbers that could be payoffs to count as tallies
LONGER_ODDS = 1e7  # the same, beside a square that does not look like a tournament
ROUNDING = 0.06  # of the largest payoff: how far two opponents' totals may differ

Line = tuple[int, int]  # an axis (0 for a row, 1 for a column) and a position along it


class Square(NamedTuple):
    """The actions that both players have, and the lines beside them.

    positions: the actions' rows and their columns, both in the order of the rows.
    extras: the other lines.
    """

    positions: tuple[list[int], list[int]]
    extras: list[Line]


def refuse_tallies(table: Table) -> None:
    """Refuse a square of matchups with lines beside it that look like tallies or ranks."""
    square = _find_square(table)
    if square is None or not square.extras:
        return
    summaries = named_summaries(table)  # these are left out in any case
    extras = [line for line in square.extras if line not in summaries]
    tallies = _marked_by_label(table, extras) | _marked_by_values(table, square, extras)
    if tallies:
        tallies |= {line for line in extras if _key(table, line) in SHORT_TALLIES}
        raise _question(table, square, tallies, set(summaries))


def notice_extra_actions(table: Table) -> None:
    """Say which lines beside a square of matchups are read as actions.

    ,Rock,Paper,Scissors,Well
    Rock,0,-1,1,-1
    Paper,1,0,-1,1
    Scissors,-1,1,0,-1
    """
    square = _find_square(table)
    if square is None or 2 * len(square.positions[0]) <= min(table.values.shape):
        return  # two players may just happen to share a few names
    for axis in 0, 1:
        across = _keys(table, 1 - axis)
        lines = [line for line in square.extras if line[0] == axis]
        lines = [line for line in lines if _key(table, line) not in across]
        if len(lines) == 1:
            words = f"has no {SIDES[1 - axis]} of that name, and is read as an action"
        else:
            words = f"have no {SIDES[1 - axis]}s of those names, and are read as actions"
        if lines:
            table.doubts.append(f"{_named(table, lines)} {words}.")


def _key(table: Table, line: Line) -> str:
    """A line's label, in the form in which labels are compared."""
    axis, i = line
    labels = table.labels[axis]
    assert labels is not None
    return DECORATION.sub("", folded(labels[i]).replace("_", " "))


def _keys(table: Table, axis: int) -> dict[str, int]:
    """The position of each label that occurs once along the axis."""
    keys = [_key(table, (axis, i)) for i in range(table.values.shape[axis])]
    uses = Counter(keys)
    return {key: i for i, key in enumerate(keys) if key and uses[key] == 1}


def _find_square(table: Table) -> Square | None:
    """The rows and columns with equal labels, in any order, if there are two or more.

    ,Rank,Birch,Ash
    Ash,1,60,50         rows [0, 1], columns [2, 1], and the extra column 0
    Birch,2,50,40
    """
    if not table.labels[0] or not table.labels[1]:
        return None
    if counts(table.labels[0]) and counts(table.labels[1]):
        return None  # both sides are merely numbered
    rows, columns = _keys(table, 0), _keys(table, 1)
    shared = [key for key in rows if key in columns and not TALLY.search(key)]
    if len(shared) < 2:
        return None
    positions = [rows[key] for key in shared], [columns[key] for key in shared]
    extras = []
    for axis in 0, 1:
        others = set(range(table.values.shape[axis])) - set(positions[axis])
        extras += [(axis, i) for i in sorted(others)]
    return Square(positions, extras)


def _marked_by_label(table: Table, extras: list[Line]) -> set[Line]:
    """The lines with a tally's name. If both players have that name, it may be an action's.

    ,Ash,Birch,Wins             ,Ash,Birch,W,L
    """
    keys = _keys(table, 0), _keys(table, 1)
    one_sided = {
        line: _key(table, line) for line in extras if _key(table, line) not in keys[1 - line[0]]
    }
    marked = {line for line, key in one_sided.items() if TALLY.search(key)}
    if {"w", "l"} <= set(one_sided.values()):
        marked |= {line for line, key in one_sided.items() if key in SHORT_TALLIES}
    return marked


def _marked_by_values(table: Table, square: Square, extras: list[Line]) -> set[Line]:
    """The lines that count the square's wins or losses, add it up, or rank its actions.

    ,Ash,Birch,Cedar,Voitot
    Ash,50,60,55,2
    Birch,40,50,57,1
    Cedar,45,43,50,0

    Numbers that lie within the range of the payoffs may do so by chance, so more are needed.
    """
    payoffs = table.values[np.ix_(*square.positions)]
    size = len(payoffs)
    known = payoffs[~np.isnan(payoffs)]
    if size < FEWEST_ACTIONS or not extras or not known.size:
        return set()
    low, high = known.min(), known.max()
    scores = _scores(payoffs)
    is_tournament = _is_tournament(payoffs)
    marked, like_payoffs = set(), set()
    for axis, i in extras:
        numbers = np.moveaxis(table.values, axis, 0)[i, square.positions[1 - axis]]
        is_small_count = np.isin(numbers, np.arange(size + 1)).all() and numbers.max() < low
        is_ranking = sorted(numbers) == list(range(1, size + 1))
        is_score = any(_equal_when_rounded(numbers, score) for score in scores)
        outside = (numbers < low) | (numbers > high)
        stands_out = outside.any() if is_tournament else outside.all()
        if is_small_count or (stands_out and (is_score or is_ranking)):
            marked.add((axis, i))
        elif is_score and np.ptp(numbers) > 0:
            like_payoffs.add((axis, i))

    choices = max(len(np.unique(known)), high - low + 1)  # how many values a payoff might take
    log_odds = size * len(like_payoffs) * np.log(choices)
    needed = LONG_ODDS if is_tournament else LONGER_ODDS
    if marked or log_odds >= np.log(needed):
        marked |= like_payoffs
    return marked


def _is_tournament(payoffs: Array) -> bool:
    """Whether every two opponents share the same total, as 60 and 40 or 3 and −3 do."""
    totals = (payoffs + payoffs.T)[np.triu_indices(len(payoffs), 1)]
    totals = totals[~np.isnan(totals)]
    return totals.size > 0 and np.ptp(totals) <= ROUNDING * np.nanmax(np.abs(payoffs))


def _scores(payoffs: Array) -> list[Array]:
    """The usual ways to give each action of a square one number."""
    opponents = len(payoffs) - 1
    wins = np.count_nonzero(payoffs > payoffs.T, axis=1)
    losses = np.count_nonzero(payoffs < payoffs.T, axis=1)
    draws = opponents - wins - losses
    scores = [wins, losses, draws, wins - losses, wins + draws / 2, 3 * wins + draws]
    scores += [wins / opponents, 100 * wins / opponents, _ranks(wins)]
    for axis in 0, 1:
        totals = np.nansum(payoffs, axis) - np.nan_to_num(payoffs.diagonal())
        scores += [totals, totals / opponents]
    row_totals = np.nansum(payoffs, axis=1)
    return [*scores, _ranks(row_totals)]


def _ranks(score: Array) -> Array:
    """1 for the highest score, 2 for the next, and so on. Ties share the better rank."""
    higher = np.searchsorted(np.sort(-score), -score)
    return 1 + higher.astype(float)


def _equal_when_rounded(numbers: Array, score: Array) -> bool:
    """Whether the numbers are the score, in full or rounded to a few decimals."""
    if np.allclose(numbers, score, atol=0):
        return True
    for decimals in range(5):
        unit = 10.0**-decimals
        # Rounding that is coarse beside the scores' spread would make too much look equal.
        is_fine = unit <= np.ptp(score) / 5
        is_rounded = np.array_equal(numbers, numbers.round(decimals))
        if is_fine and is_rounded and np.allclose(numbers, score, atol=unit / 2):
            return True
    return False


def _question(
    table: Table, square: Square, tallies: set[Line], summaries: set[Line]
) -> TwoReadings:
    by_axis = [sorted(line for line in tallies if line[0] == axis) for axis in (1, 0)]
    names = " and ".join(_named(table, lines) for lines in by_axis if lines)
    cause = f"beside the square of matchups, {names} may hold tallies or ranks, not payoffs."
    readings = [_without(table, tallies | summaries, "To leave out the tallies")]
    if set(square.extras) - tallies - summaries:
        readings.append(_without(table, set(square.extras), "To read only the square"))
    return TwoReadings(cause, [*readings, ALL_DATA])


def _without(table: Table, dropped: set[Line], aim: str) -> Reading:
    """The reading that drops these lines, with the ranges that may give it."""
    rows, columns = (
        [place for i, place in enumerate(table.places[axis]) if (axis, i) not in dropped]
        for axis in (0, 1)
    )
    # A range cannot skip lines, so labels that stand beyond a dropped line must go with it.
    top = table.corner[0] if rows[0] == table.places[0][0] else rows[0]
    left = table.corner[1] if columns[0] == table.places[1][0] else columns[0]
    end = f"{letters(columns[-1])}{rows[-1]}"
    starts = [f"{letters(left)}{top}", f"{letters(columns[0])}{rows[0]}"]
    ranges = [("range", f"{start}:{end}") for start in dict.fromkeys(starts)]

    kept = []
    if len(columns) < len(table.places[1]):
        kept.append(f"columns {_runs(columns, 1)}")
    if len(rows) < len(table.places[0]):
        kept.append(f"rows {_runs(rows, 0)}")
    by_hand = f"keep only the labels and {' and '.join(kept)}"
    return Reading(aim, (len(rows), len(columns)), ranges, by_hand)


def _runs(places: list[int], axis: int) -> str:
    """Row numbers or column letters in short, as in "B to D, F"."""
    spell = letters if axis else str
    runs = []
    for _, run in groupby(enumerate(places), key=lambda item: item[1] - item[0]):
        first, *others = [spell(place) for _, place in run]
        runs.append(f"{first} to {others[-1]}" if others else first)
    return ", ".join(runs)


def _named(table: Table, lines: list[Line]) -> str:
    """Lines along one axis, as in: the columns "Wins", "Losses"."""
    axis, first = lines[0]
    if len(lines) == 1:
        return f"the {table.name(axis, first)}"
    labels = table.labels[axis] or []
    return f"the {SIDES[axis]}s {listed([quoted(labels[i]) for _, i in lines])}"
