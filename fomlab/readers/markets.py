"""Markets from files."""

from functools import partial
from pathlib import Path

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.markets import FisherMarket
from fomlab.readers.amounts import BUDGET, SUPPLY, Amount, find_line, refuse_lookalikes
from fomlab.readers.codes import refuse_codes
from fomlab.readers.contents import GambitFile, account, give_notices, read_contents
from fomlab.readers.files import FilePath, Refusal, reading
from fomlab.readers.labels import is_budget, is_supply
from fomlab.readers.long_tables import as_first_spelled, as_grid
from fomlab.readers.options import Options
from fomlab.readers.readings import read_or_advise
from fomlab.readers.summaries import leave_out_summaries
from fomlab.readers.tables import ACROSS, COLUMNS, ROWS, Line, Table
from fomlab.readers.wording import option


def read_market(
    path: FilePath,
    *,
    sheet: str | None = None,
    range: str | None = None,
    budget: str | None = None,
    supply: str | None = None,
    all_data: bool = False,
) -> FisherMarket:
    """Read a Fisher market from a table of values, with buyers in rows and goods in columns.

    The table may have a column named "budget" and a row named "supply". Without them, every
    budget and every supply is 1. An empty value is read as 0, with a warning. The market's repr
    says which cells were read, and where the budgets and the supplies came from.

    Parameters
    ----------
    path : str or path-like
        A .csv, .tsv, .txt or .xlsx file. It may begin with ``~`` for your home folder.
    sheet : str, optional
        The name of the workbook's sheet. By default, the first visible one that holds a number.
    range : str, optional
        The cells to read, labels included, such as "B2:D4". By default, all of them.
    budget : str, optional
        The label or the letter of the column of budgets, if it is not named "budget".
    supply : str, optional
        The label or the number of the row of supplies, if it is not named "supply".
    all_data : bool, optional
        Keep rows and columns that look like totals, an index, codes, or budgets and supplies
        under other names, and read them as buyers and goods.

    Returns
    -------
    FisherMarket
        To be passed to `solve`.

    Raises
    ------
    ValueError
        If the file cannot be read for certain. The message says where and why, and names
        the option that would settle it, if there is one.

    Examples
    --------
    Ann wants only tea and Bo only jam, so each good's price is its buyer's budget.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "shop.csv")
    ...     _ = file.write_text("buyer,tea,jam,budget\\nAnn,2,0,3\\nBo,0,5,1\\n")
    ...     market = fl.read_market(file)
    >>> market.goods
    ['tea', 'jam']
    >>> fl.solve(market).prices.round(6).tolist()
    [3.0, 1.0]
    """
    options = Options(sheet=sheet, range=range, budget=budget, supply=supply, all_data=all_data)
    with reading(path) as (file, data):
        return read_or_advise(partial(_market, file, data), options)


def _market(file: Path, data: bytes, options: Options) -> FisherMarket:
    table = read_contents(file, data, options)
    if isinstance(table, GambitFile) or table.held_pairs:
        raise Refusal(
            "unknown format for a market: this is a game file, and a market is a table."
        )
    if table.keys:
        table = _grid_of_bids(table, options)
        options = Options(all_data=True)  # the grid is of our making, so nothing is in doubt
    elif not options.all_data:
        refuse_codes(table, budget=find_line(table, BUDGET, options.budget))
    _refuse_transposed(table, options)
    budget_column = _find_or_ask(table, BUDGET, options.budget, ask=not options.all_data)
    supply_row = _find_or_ask(table, SUPPLY, options.supply, ask=not options.all_data)

    whole = table.snapshot()
    _remove_amounts(table, budget_column, supply_row)
    if not options.all_data:
        leave_out_summaries(table)
    budgets = _amounts(BUDGET, budget_column, whole, table, may_be_supplies=supply_row is None)
    supplies = _amounts(SUPPLY, supply_row, whole, table)
    _refuse_negative_values(table)

    market = FisherMarket(
        np.nan_to_num(table.values),
        budgets,
        supplies,
        buyers=table.labels_or_numbers(ROWS, "buyer"),
        goods=table.labels_or_numbers(COLUMNS, "good"),
        name=file.name,
    )
    _doubt_empty_values(table)
    give_notices(file, table)
    remarks = [_source(BUDGET, budget_column, whole), _source(SUPPLY, supply_row, whole)]
    market.source = account(table, row="buyer", column="good", remarks=remarks)
    return market


def _refuse_transposed(table: Table, options: Options) -> None:
    has_budget_row = options.budget is None and any(map(is_budget, table.labels[ROWS]))
    has_supply_column = options.supply is None and any(map(is_supply, table.labels[COLUMNS]))
    if has_budget_row or has_supply_column:
        raise Refusal("the table looks transposed. Buyers go in rows, with a budget column.")


def _find_or_ask(table: Table, amount: Amount, chosen: str | None, *, ask: bool) -> Line | None:
    line = find_line(table, amount, chosen)
    if line is None and ask:
        refuse_lookalikes(table, amount)
    return line


def _remove_amounts(table: Table, budget_column: Line | None, supply_row: Line | None) -> None:
    lines = [line for line in (supply_row, budget_column) if line is not None]
    if any(table.count(line.axis) == 1 for line in lines):
        raise Refusal("a market needs at least one buyer and one good.")
    if supply_row is not None and budget_column is not None:
        corner = table.values[supply_row.position, budget_column.position]
        if not np.isnan(corner):
            table.left_out.append(f"the {corner:g} where budgets and supplies meet")
    for line in lines:
        table.remove(line)


def _amounts(
    amount: Amount,
    line: Line | None,
    whole: Table,
    remaining: Table,
    *,
    may_be_supplies: bool = False,
) -> Array | None:
    """The numbers in a line of the `whole` table, for the buyers or the goods that remain.

    `may_be_supplies` says that a row with no budget may be the supply row, by another name.
    """
    if line is None:
        return None
    owners = ACROSS[line.axis]
    kept = np.flatnonzero(np.isin(whole.places[owners], remaining.places[owners]))
    numbers = whole.along(line.axis)[line.position, kept]
    faults = np.flatnonzero(np.isnan(numbers) | (numbers < 0))
    if faults.size == 0:
        return numbers

    owner = Line(owners, kept[faults[0]])
    fault = "negative" if numbers[faults[0]] < 0 else "empty"
    cause = f"the {amount.name} is {fault}."
    if may_be_supplies and whole.labels[ROWS]:
        cause += f" If this row holds the supplies, say {option('supply', whole.label(owner))}."
    row, column = (owner, line) if owners == ROWS else (line, owner)
    raise Refusal(cause, whole.where(row.position, column.position))


def _refuse_negative_values(table: Table) -> None:
    negative = np.argwhere(table.values < 0)
    if len(negative):
        i, j = negative[0]
        raise Refusal(f"{table.values[i, j]:g} is negative.", table.where(i, j))


def _doubt_empty_values(table: Table) -> None:
    empty = np.argwhere(np.isnan(table.values))
    if len(empty):
        first = table.where(*empty[0])
        table.doubts.append(
            f"empty cells are read as no bid ({len(empty)}, the first in {first})."
        )


def _source(amount: Amount, line: Line | None, table: Table) -> str:
    if line is None:
        return f"every {amount.name} 1"
    return f"{amount.name} from the {table.name(line)}"


def _grid_of_bids(long: Table, options: Options) -> Table:
    """The grid of a table of bids, which may repeat each budget and supply on its lines.

    ::

        who,what,bid,budget                 ,Tea,Jam,budget
        Ann,Tea,4,5             becomes     Ann,4,3,5
        Ann,Jam,3,5
    """
    cells: dict[tuple[str, str], float] = {}  # of the grid's budget column and supply row
    for amount, chosen in [(BUDGET, options.budget), (SUPPLY, options.supply)]:
        if long.count(COLUMNS) > 1:
            # In a long table, the supplies too stand in a column.
            in_a_column = amount._replace(axis=COLUMNS)
            column = _find_or_ask(long, in_a_column, chosen, ask=not options.all_data)
            if column is not None:
                _move_to_cells(long, column, amount, cells)
    if long.count(COLUMNS) == 1:  # `as_grid` refuses any more
        long.keys += list(cells)
        long.values = np.append(long.values, list(cells.values())).reshape(-1, 1)
    return as_grid(long, entry="bid")


def _move_to_cells(
    long: Table, column: Line, amount: Amount, cells: dict[tuple[str, str], float]
) -> None:
    """Take the column out of the table, and note its number for each buyer or each good."""
    numbers = long.remove(column)
    buyers = as_first_spelled(buyer for buyer, _ in long.keys)
    goods = as_first_spelled(good for _, good in long.keys)
    for place, buyer, good, number in zip(
        long.places[ROWS], buyers, goods, numbers, strict=True
    ):
        if np.isnan(number):
            continue
        key = (buyer, amount.name) if amount is BUDGET else (amount.name, good)
        earlier = cells.setdefault(key, number)
        if number != earlier:
            raise Refusal(f"the {amount.name} differs from an earlier line's.", f"row {place}")
