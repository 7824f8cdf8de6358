"""Two leading columns of numbers that may be the labels of a long table.

    first,second,games,win rate
    1,2,140,60
    2,1,140,40
    1,3,95,45

Read as a grid, the codes 1, 2 and 3 would be payoffs. So such a table is refused.
"""

import math
from typing import NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.readers.labels import is_numbering
from fomlab.readers.ranges import letters
from fomlab.readers.readings import ALL_DATA, Choice, Reading, TwoReadings
from fomlab.readers.tables import COLUMNS, ROWS, Line, Table
from fomlab.readers.wording import listed, quoted

FEWEST_LINES = 4  # two codes against two
LONG_ODDS = 1e-6  # a pattern that chance would give more often than this proves nothing

Pairs = list[tuple[int, int]]


class Candidate(NamedTuple):
    """Two columns of whole numbers, and the values to their right.

    pairs: the two numbers on each line.
    left: the first column's number in the file. The second is next to it.
    rest: the positions, in the table, of the columns of values.
    begins_with_labels: whether the first column was taken for the rows' labels.
    """

    pairs: Pairs
    left: int
    rest: list[int]
    begins_with_labels: bool


def refuse_codes(table: Table, budget: Line | None = None) -> None:
    """Refuse a table whose leading columns look like codes. `budget` is a market's column."""
    candidate = _leading_columns(table, budget)
    if candidate is None or not _repeats_in_distinct_pairs(candidate.pairs):
        return
    if _look_like_codes(candidate, table.values[:, candidate.rest]):
        raise _question(table, candidate, has_budget=budget is not None)


def _leading_columns(table: Table, budget: Line | None) -> Candidate | None:
    """The two leading columns, if they hold whole numbers and have values beside them.

    The first may have been taken for labels, or an index may stand before both:

        buyer,good,bid,budget       ,first,second,win rate
        1,1,4,10                    0,1,2,60
        1,2,3,10                    1,2,1,40
    """
    labels = table.labels[ROWS]
    begins_with_labels = bool(labels) and not is_numbering(labels)
    leading = [0] if begins_with_labels else [0, 1]  # the codes' positions among the numbers
    columns = [j for j in range(table.count(COLUMNS)) if Line(COLUMNS, j) != budget]
    rest = columns[len(leading) :]
    if not rest or columns[: len(leading)] != leading:
        return None

    left = table.places[COLUMNS][0]
    if begins_with_labels:
        first = [int(label) for label in labels] if all(map(str.isdecimal, labels)) else None
        left -= 1
    else:
        first = _whole_numbers(table.values[:, 0])
    second = _whole_numbers(table.values[:, leading[-1]])
    if first is None or second is None:
        return None
    return Candidate(list(zip(first, second, strict=True)), left, rest, begins_with_labels)


def _whole_numbers(column: Array) -> list[int] | None:
    if np.all((column >= 0) & (column == np.floor(column))):
        return [int(number) for number in column]
    return None


def _sides(pairs: Pairs) -> tuple[set[int], set[int]]:
    """The codes of the first column, and those of the second."""
    return {first for first, _ in pairs}, {second for _, second in pairs}


def _repeats_in_distinct_pairs(pairs: Pairs) -> bool:
    """Whether each column repeats its numbers, although no line repeats a pair.

    1,1,…
    1,2,…
    2,1,…
    2,2,…
    """
    if len(pairs) < FEWEST_LINES or len(set(pairs)) < len(pairs):
        return False
    return all(1 < len(side) < len(pairs) for side in _sides(pairs))


def _look_like_codes(candidate: Candidate, values: Array) -> bool:
    """Whether the pairs are too regular to be payoffs.

    A complete list of matchups is. With lines missing, chance must be ruled out:

        1,2,60          1,2,3
        1,3,45          1,3,1
        2,1,40          2,1,2
        3,1,55          3,1,2
        codes           payoffs, since the third column is just like the first two
    """
    pairs = candidate.pairs
    firsts, seconds = _sides(pairs)
    if _lists_every_matchup(pairs):
        # In a table of only zeros and ones, four lines hold all four pairs one time in eleven.
        only_codes = np.isin(values, list(firsts)).all()
        return len(pairs) > FEWEST_LINES or _is_sorted(pairs) or not only_codes
    fills_a_grid = len(pairs) == len(firsts) * len(seconds)
    if firsts == seconds or fills_a_grid or candidate.begins_with_labels or _is_sorted(pairs):
        return _log_chance(pairs, values) < math.log(LONG_ODDS)
    return False


def _lists_every_matchup(pairs: Pairs) -> bool:
    """Whether every two codes meet: in both orders, or always in the same order.

    1,2   1,3   2,1   2,3   3,1   3,2       or      1,2   1,3   1,4   2,3   2,4   3,4

    Either every code also meets itself, or none does.
    """
    firsts, seconds = _sides(pairs)
    size = len(firsts | seconds)
    rising = sum(1 for first, second in pairs if first < second)
    falling = sum(1 for first, second in pairs if first > second)
    mirrors = len(pairs) - rising - falling
    matchups = math.comb(size, 2)
    return {rising, falling} <= {0, matchups} and mirrors in (0, size)


def _is_sorted(pairs: Pairs) -> bool:
    swapped = [(second, first) for first, second in pairs]
    return pairs == sorted(pairs) or swapped == sorted(swapped)


def _log_chance(pairs: Pairs, values: Array) -> float:
    """The log of the chance that numbers like the values would fall into such pairs."""
    firsts, seconds = _sides(pairs)
    lines = len(pairs)
    cells = len(firsts) * len(seconds)
    # Laplace's rule of succession, which keeps the share of a small sample away from 0.
    codes_among_values = np.count_nonzero(np.isin(values, list(firsts | seconds)))
    share = (codes_among_values + 1) / (values.size + 2)
    all_are_codes = 2 * lines * math.log(share)
    none_repeats = sum(math.log(1 - taken / cells) for taken in range(lines))
    fall_in_order = -math.lgamma(lines + 1) if _is_sorted(pairs) else 0.0
    return all_are_codes + none_repeats + fall_in_order


def _question(table: Table, candidate: Candidate, has_budget: bool) -> TwoReadings:
    firsts, seconds = _sides(candidate.pairs)
    codes = listed([str(code) for code in sorted(firsts | seconds)])
    left = letters(candidate.left)
    right = letters(candidate.left + 1)
    cause = (
        f"columns {left} and {right} repeat the numbers {codes} in distinct pairs, so they may "
        "be codes that name one cell on each line."
    )
    kept = "one column of values and the budgets" if has_budget else "one column of values"
    by_hand = (
        f"keep only columns {left} and {right} and {kept}, and write each code as a name, "
        f"such as P{min(firsts)}"
    )
    as_codes = Reading("To read them as codes", choices=[], by_hand=by_hand)
    if has_budget:  # a range of three columns would drop the budgets
        return TwoReadings(cause, [as_codes, ALL_DATA])
    return TwoReadings(cause, [as_codes, _with_nearest_values(table, candidate), ALL_DATA])


def _with_nearest_values(table: Table, candidate: Candidate) -> Reading:
    """The reading of the codes and the next column alone, which make a long table."""
    nearest = Line(COLUMNS, candidate.rest[0])
    aim = f"If the values are those of column {letters(table.place(nearest))}"
    if table.labels[COLUMNS]:
        aim += f", {quoted(table.label(nearest))}"
    area = table.area()._replace(left=candidate.left, right=table.place(nearest))
    firsts, seconds = _sides(candidate.pairs)
    return Reading(aim, [Choice("range", str(area))], shape=(len(firsts), len(seconds)))
