"""Lines beside a square of matchups that may keep score, and not be actions.

    name,Ash,Birch,Cedar,Wins
    Ash,50,60,55,2
    Birch,40,50,57,1
    Cedar,45,43,50,0

Read as an action, "Wins" would be the column player's best. So such a table is refused.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.labels import folded, is_numbering
from fomlab.readers.ranges import Range, letters
from fomlab.readers.readings import ALL_DATA, Choice, Reading, TwoReadings
from fomlab.readers.summaries import TOTAL, named_summaries
from fomlab.readers.tables import ACROSS, AXES, COLUMNS, NOUN, ROWS, Line, Table
from fomlab.readers.wording import listed, quoted

TALLY = re.compile(
    r"\b(wins?|won|winning|win ?rate|win ?pct|victories|loss(es)?|lost|losing|defeats|draws"
    r"|drawn|ties|tied|rank(s|ing|ed)?|standings?|tier|scores?|points|pts|games|played|matches"
    r"|matchups|rating|elo|tally|count|sum|mean|avg|average|overall"
    r"|siege|niederlagen|punkte|rang|platz|victoires|défaites|classement|victorias|derrotas"
    r"|vitórias|puntos|pontos|победы|поражения|очки|место)\b"
    rf"|勝率|勝数|勝ち|敗数|負け|順位|胜率|排名|{TOTAL}"
)
# Each of these could be an action's name, so it marks a tally only in the company of another.
SHORT_TALLY = re.compile(
    r"w|l|d|t|p|gp|w-l|w/l|lose|draw|tie|even|net|diff|place|pos|position|#|%|\+/-|勝|敗|分"
)
DECORATION = re.compile(r"^(vs\.? |\d+\.? (?=\D))")  # as in "vs Ash" and "1. Ash"
FEWEST_ACTIONS = 3  # with fewer, almost any small numbers are some tally of the square
LONG_ODDS = 1e3  # against chance, for numbers that could be payoffs to count as tallies
LONGER_ODDS = 1e7  # the same, beside a square that does not look like a tournament
ROUNDING = 0.06  # of the largest payoff: how far two opponents' totals may differ
MOST_DECIMALS = 4  # to which a score may have been rounded
FEWEST_UNITS = 5  # of the last decimal, in a score's spread. Coarser rounding fits too much


class Square(NamedTuple):
    """The actions that both players have, and the lines beside them.

    positions: for each axis, the actions' lines, both in the order of the rows.
    extras: the other lines.
    """

    positions: dict[int, list[int]]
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
        tallies |= {line for line in extras if SHORT_TALLY.fullmatch(_key(table.label(line)))}
        raise _question(table, square, tallies, set(summaries))


def notice_extra_actions(table: Table) -> None:
    """Say which lines beside a square of matchups are read as actions.

    ,Rock,Paper,Scissors,Well
    Rock,0,-1,1,-1
    Paper,1,0,-1,1
    Scissors,-1,1,0,-1
    """
    square = _find_square(table)
    if square is None or len(square.positions[ROWS]) <= min(table.values.shape) / 2:
        return  # two players may just happen to share a few names
    one_sided = _one_sided(table, square.extras)
    for axis in AXES:
        lines = [line for line in one_sided if line.axis == axis]
        if not lines:
            continue
        across = NOUN[ACROSS[axis]]
        if len(lines) == 1:
            words = f"has no {across} of that name, and is read as an action"
        else:
            words = f"have no {across}s of those names, and are read as actions"
        table.doubts.append(f"{_named(table, lines)} {words}.")


def _key(label: str) -> str:
    """A label in the form in which labels are compared."""
    return DECORATION.sub("", folded(label).replace("_", " "))


def _positions_by_key(table: Table, axis: int) -> dict[str, int]:
    """The position of each label that occurs once along the axis."""
    keys = [_key(label) for label in table.labels[axis]]
    uses = Counter(keys)
    return {key: i for i, key in enumerate(keys) if key and uses[key] == 1}


def _one_sided(table: Table, lines: list[Line]) -> dict[Line, str]:
    """Those of the lines whose label the other player does not have, with their keys."""
    known = {axis: _positions_by_key(table, axis) for axis in AXES}
    keys = {line: _key(table.label(line)) for line in lines}
    return {line: key for line, key in keys.items() if key not in known[ACROSS[line.axis]]}


def _find_square(table: Table) -> Square | None:
    """The rows and columns with equal labels, in any order, if there are two or more.

    ,Rank,Birch,Ash
    Ash,1,60,50         rows [0, 1], columns [2, 1], and the extra column 0
    Birch,2,50,40

    Labels that only number both axes make no square, since they do not say that actions match.
    """
    if not table.labels[ROWS] or not table.labels[COLUMNS]:
        return None
    if is_numbering(table.labels[ROWS]) and is_numbering(table.labels[COLUMNS]):
        return None
    rows = _positions_by_key(table, ROWS)
    columns = _positions_by_key(table, COLUMNS)
    shared = [key for key in rows if key in columns and not TALLY.search(key)]
    if len(shared) < 2:
        return None
    positions = {
        ROWS: [rows[key] for key in shared],
        COLUMNS: [columns[key] for key in shared],
    }
    extras = []
    for axis in AXES:
        others = set(range(table.count(axis))) - set(positions[axis])
        extras += [Line(axis, position) for position in sorted(others)]
    return Square(positions, extras)


def _marked_by_label(table: Table, extras: list[Line]) -> set[Line]:
    """The lines with a tally's name. If both players have that name, it may be an action's.

    ,Ash,Birch,Wins             ,Ash,Birch,W,L
    """
    keys = _one_sided(table, extras)
    marked = {line for line, key in keys.items() if TALLY.search(key)}
    if {"w", "l"} <= set(keys.values()):
        marked |= {line for line, key in keys.items() if SHORT_TALLY.fullmatch(key)}
    return marked


def _marked_by_values(table: Table, square: Square, extras: list[Line]) -> set[Line]:
    """The lines that count the square's wins or losses, add it up, or rank its actions.

    ,Ash,Birch,Cedar,Voitot
    Ash,50,60,55,2
    Birch,40,50,57,1
    Cedar,45,43,50,0

    A line of true payoffs can equal a score by chance. So a line that does not stand out from
    the range of the payoffs counts only beside one that does, or if chance is too unlikely.
    """
    payoffs = table.values[np.ix_(square.positions[ROWS], square.positions[COLUMNS])]
    size = len(payoffs)
    if size < FEWEST_ACTIONS or not extras or np.isnan(payoffs).all():
        return set()
    low = np.nanmin(payoffs)
    high = np.nanmax(payoffs)
    scores = _scores(payoffs)
    in_tournament = is_tournament(payoffs)
    marked = set()
    like_payoffs = set()  # lines that equal a score, but could be payoffs
    for line in extras:
        # The line's entry for each action of the square, in the order of `payoffs`.
        numbers = table.along(line.axis)[line.position, square.positions[ACROSS[line.axis]]]
        is_small_count = np.isin(numbers, np.arange(size + 1)).all() and numbers.max() < low
        is_ranking = sorted(numbers) == list(range(1, size + 1))
        is_score = any(_equal_when_rounded(numbers, score) for score in scores)
        outside = (numbers < low) | (numbers > high)
        stands_out = outside.any() if in_tournament else outside.all()
        if is_small_count or (stands_out and (is_score or is_ranking)):
            marked.add(line)
        elif is_score and np.ptp(numbers) > 0:
            like_payoffs.add(line)
    if marked or _is_beyond_chance(payoffs, lines=len(like_payoffs)):
        marked |= like_payoffs
    return marked


def _is_beyond_chance(payoffs: Array, lines: int) -> bool:
    """Whether so many lines of numbers like these payoffs would hardly all equal scores."""
    known = payoffs[~np.isnan(payoffs)]
    choices = max(len(np.unique(known)), np.ptp(known) + 1)  # values that a payoff might take
    log_odds = len(payoffs) * lines * np.log(choices)
    needed = LONG_ODDS if is_tournament(payoffs) else LONGER_ODDS
    return log_odds >= np.log(needed)


def matchup_totals(payoffs: Array) -> Array:
    """For every two actions of a square, the sum of what each gets against the other."""
    return (payoffs + payoffs.T)[np.triu_indices(len(payoffs), 1)]


def is_tournament(payoffs: Array) -> bool:
    """Whether every two opponents share the same total, as 60 and 40 or 3 and −3 do."""
    totals = matchup_totals(payoffs)
    totals = totals[~np.isnan(totals)]
    return totals.size > 0 and np.ptp(totals) <= ROUNDING * np.nanmax(np.abs(payoffs))


def _scores(payoffs: Array) -> list[Array]:
    """The usual ways to give each action of a square one number."""
    opponents = len(payoffs) - 1
    wins = np.count_nonzero(payoffs > payoffs.T, axis=1)
    losses = np.count_nonzero(payoffs < payoffs.T, axis=1)
    draws = opponents - wins - losses
    chess_points = wins + draws / 2
    soccer_points = 3 * wins + draws
    scores = [wins, losses, draws, wins - losses, chess_points, soccer_points]
    scores += [wins / opponents, 100 * wins / opponents, _ranks(wins)]
    for axis in AXES:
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
    for decimals in range(MOST_DECIMALS + 1):
        unit = 10.0**-decimals
        is_fine = unit <= np.ptp(score) / FEWEST_UNITS
        is_rounded = np.array_equal(numbers, numbers.round(decimals))
        if is_fine and is_rounded and np.allclose(numbers, score, atol=unit / 2):
            return True
    return False


def _question(
    table: Table, square: Square, tallies: set[Line], summaries: set[Line]
) -> TwoReadings:
    columns = sorted(line for line in tallies if line.axis == COLUMNS)
    rows = sorted(line for line in tallies if line.axis == ROWS)
    names = " and ".join(_named(table, lines) for lines in (columns, rows) if lines)
    cause = f"beside the square of matchups, {names} may hold tallies or ranks, not payoffs."
    readings = [_without(table, tallies | summaries, "To leave out the tallies")]
    if set(square.extras) - tallies - summaries:
        readings.append(_without(table, set(square.extras), "To read only the square"))
    return TwoReadings(cause, [*readings, ALL_DATA])


def _without(table: Table, dropped: set[Line], aim: str) -> Reading:
    """The reading that drops these lines, with the ranges that may give it."""
    rows = _places_kept(table, ROWS, dropped)
    columns = _places_kept(table, COLUMNS, dropped)
    numbers_only = Range(left=columns[0], top=rows[0], right=columns[-1], bottom=rows[-1])
    # A range cannot skip lines, so labels that stand beyond a dropped line must go with it.
    with_labels = numbers_only
    if Line(ROWS, 0) not in dropped:
        with_labels = with_labels._replace(top=table.top)
    if Line(COLUMNS, 0) not in dropped:
        with_labels = with_labels._replace(left=table.left)
    choices = [Choice("range", str(with_labels))]
    if numbers_only != with_labels:
        choices.append(Choice("range", str(numbers_only)))

    kept = []
    if len(columns) < table.count(COLUMNS):
        kept.append(f"columns {_in_runs(columns, letters)}")
    if len(rows) < table.count(ROWS):
        kept.append(f"rows {_in_runs(rows, str)}")
    by_hand = f"keep only the labels and {' and '.join(kept)}"
    return Reading(aim, choices, shape=(len(rows), len(columns)), by_hand=by_hand)


def _places_kept(table: Table, axis: int, dropped: set[Line]) -> list[int]:
    return [place for i, place in enumerate(table.places[axis]) if Line(axis, i) not in dropped]


def _in_runs(places: list[int], spell: Callable[[int], str]) -> str:
    """Row numbers or column letters in short, as in "B to D, F"."""
    runs: list[list[int]] = []
    for place in places:
        if runs and place == runs[-1][-1] + 1:
            runs[-1].append(place)
        else:
            runs.append([place])
    return ", ".join(
        f"{spell(run[0])} to {spell(run[-1])}" if len(run) > 1 else spell(run[0])
        for run in runs
    )


def _named(table: Table, lines: list[Line]) -> str:
    """Lines along one axis, as in: the columns "Wins", "Losses"."""
    if len(lines) == 1:
        return f"the {table.name(lines[0])}"
    labels = [quoted(table.label(line)) for line in lines]
    return f"the {NOUN[lines[0].axis]}s {listed(labels)}"
