"""Games from files."""

from functools import partial
from pathlib import Path

import numpy as np

from fomlab.problems.games import MatrixGame
from fomlab.problems.trees import GameTree
from fomlab.readers.codes import refuse_codes
from fomlab.readers.files import FilePath, Refusal, reading
from fomlab.readers.gambit import read_gambit
from fomlab.readers.grids import account, content, widened
from fomlab.readers.readings import read_or_advise
from fomlab.readers.summaries import set_aside
from fomlab.readers.tables import Table, folded, part_only, require_constant_sum
from fomlab.readers.tallies import notice_extra_actions, refuse_tallies


def read_game(
    path: FilePath,
    *,
    sheet: str | None = None,
    range: str | None = None,
    all_data: bool = False,
    pairs: bool = False,
) -> MatrixGame | GameTree:
    """A two-player constant-sum game, from a table or from Gambit's .nfg or .efg.

    A table (.csv, .tsv, .txt or .xlsx) holds the payoffs to the row player, with or without
    labels. The game's repr says what was read. A file that cannot be read for certain raises a
    ValueError that says where and why, and which of these would settle it:

    sheet, range: the workbook's sheet, and the cells to read, such as "B2:D4".
    all_data: take every number as a payoff, even if it looks like a total, a tally, an index
        or a code.
    pairs: read "3,7" as two payoffs, and not as a decimal.
    """
    with reading(path) as (file, data):
        read = partial(_game, file, data, sheet=sheet, pairs=pairs)
        return read_or_advise(read, range=range, all_data=all_data)


def _game(
    file: Path, data: bytes, sheet: str | None, range: str | None, all_data: bool, pairs: bool
) -> MatrixGame | GameTree:
    table, place = content(file, data, sheet, range, all_data, pairs)
    if isinstance(table, str):
        return read_gambit(table, file.name)
    if table.keys:
        if table.values.shape[1] == 2:  # a column for each player
            require_constant_sum(np.nan_to_num(table.values))
            table.left_out.append(f"the second player's {table.name(1, 1)}")
            table.take(1, 1)
        table, place = widened(table), f"{place}, a payoff on each line"
    elif not all_data:
        refuse_codes(table)
        refuse_tallies(table)
        set_aside(table)
        notice_extra_actions(table)
    draws = _fill_draws(table)
    if (empty := np.isnan(table.values)).any():
        i, j = divmod(int(empty.argmax()), empty.shape[1])
        cause = "the cell is empty, and a game needs every payoff."
        raise Refusal(cause + part_only(table, i, j), table.where(i, j))
    rows, columns = table.labels
    game = MatrixGame(table.values, rows=rows, columns=columns, name=file.name)
    game.source = account(file, table, place, ("rows", "columns"), *draws)
    return game


def _fill_draws(table: Table) -> list[str]:
    """In a table of matchups, an action that meets itself gets half of what two share."""
    rows, columns = (list(map(folded, side or [])) for side in table.labels)
    if not rows or not columns or sorted(rows) != sorted(columns) or len(set(rows)) < 2:
        return []
    place = {label: j for j, label in enumerate(columns)}
    square = table.values[:, order := [place[label] for label in rows]]
    totals = (square + square.T)[np.triu_indices(len(rows), 1)]
    if not (empty := np.isnan(square.diagonal())).any() or np.isnan(totals).any():
        return []
    if np.ptp(totals) > 0.03 * np.nanmax(np.abs(square)) * 2:  # more than rounding
        return []
    draw = float(f"{np.median(totals) / 2:.12g}")
    table.values[empty, np.array(order)[empty]] = draw
    return [f"{draw:g} where an action meets itself"]
