"""Markets from files."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.markets import FisherMarket
from fomlab.readers.codes import refuse_codes
from fomlab.readers.files import FilePath, Refusal, letters, listed, option, reading
from fomlab.readers.grids import account, content, widened
from fomlab.readers.readings import read_or_advise
from fomlab.readers.summaries import set_aside
from fomlab.readers.tables import BUDGET, SIDES, SUPPLY, Table, keyword

NAMES = {"budget": BUDGET, "supply": SUPPLY}
LOOKALIKES = {
    "budget": r"budget|money|cash|income|wealth|\bfunds\b|endowment|capital|credits|salary"
    r"|spend|allowance|balance|wallet|tokens|points|geld|argent\b|dinero|presupuesto|orçamento"
    r"|бюджет|деньги|予算|所持金|预算|^\W*([$€£¥]|usd|eur|dollars|euros)\W*$",
    "supply": r"suppl|stock|quantit|qty|availab|inventory|capacit|\bunits\b|amount|seats"
    r"|on hand|angebot|vorrat|bestand|menge|offre|oferta|cantidad|запас|在庫|供給|库存",
}


def read_market(
    path: FilePath,
    *,
    sheet: str | None = None,
    range: str | None = None,
    budget: str | None = None,
    supply: str | None = None,
    all_data: bool = False,
) -> FisherMarket:
    """A market from a table of values, with buyers in rows and goods in columns.

    A column named "budget" and a row named "supply" are optional, and default to 1. An empty
    value is no bid, and comes with a warning. The market's repr says what was read.

    budget, supply: that column's label or letter, and that row's label or number.
    sheet, range, all_data: as for `read_game`.
    """
    with reading(path) as (file, data):
        read = partial(_market, file, data, sheet=sheet, budget=budget, supply=supply)
        return read_or_advise(read, range=range, all_data=all_data)


def _market(
    file: Path,
    data: bytes,
    sheet: str | None,
    range: str | None,
    budget: str | None,
    supply: str | None,
    all_data: bool,
) -> FisherMarket:
    table, place = content(file, data, sheet, range, all_data)
    if isinstance(table, str) or "the second payoff of each pair" in table.left_out:
        raise Refusal(
            "unknown format for a market: this is a game file, and a market is a table."
        )
    if table.keys:
        table, place = _long_market(table, budget, supply), f"{place}, a bid on each line"
        budget, supply, all_data = None, None, True
    elif not all_data:
        refuse_codes(table, _find(table, 1, "budget", budget, all_data=True))
    rows, columns = (set(map(keyword, side or [])) for side in table.labels)
    if (BUDGET & rows and budget is None) or (SUPPLY & columns and supply is None):
        raise Refusal("the table looks transposed. Buyers go in rows, with a budget column.")
    j = _find(table, 1, "budget", budget, all_data)
    i = _find(table, 0, "supply", supply, all_data)
    said = [
        f"every {what} 1" if at is None else f"{what} from the {table.name(axis, at)}"
        for what, axis, at in [("budget", 1, j), ("supply", 0, i)]
    ]
    budgets, supplies = _take_amounts(table, i, j, all_data)
    for i, j in np.argwhere(table.values < 0)[:1]:
        raise Refusal(f"{table.values[i, j]:g} is negative.", table.where(i, j))
    buyers, goods = (
        labels or [f"{noun} {k + 1}" for k, _ in enumerate(places)]
        for noun, labels, places in zip(
            ("buyer", "good"), table.labels, table.places, strict=True
        )
    )
    values = np.nan_to_num(table.values)
    market = FisherMarket(values, budgets, supplies, buyers=buyers, goods=goods, name=file.name)
    if len(empty := np.argwhere(np.isnan(table.values))):
        first = table.where(*empty[0])
        table.doubts.append(
            f"empty cells are read as no bid ({len(empty)}, the first in {first})."
        )
    market.source = account(file, table, place, ("buyers", "goods"), *said)
    return market


def _find(table: Table, axis: int, what: str, given: object, all_data: bool) -> int | None:
    """The position of the budget column or of the supply row, if there is one."""
    labels, places = table.labels[axis] or [], table.places[axis]
    if given is None:
        found = [i for i, label in enumerate(labels) if keyword(label) in NAMES[what]]
    else:
        wanted, names = str(given).casefold(), [label.casefold() for label in labels]
        addresses = [letters(place).lower() if axis else str(place) for place in places]
        found = [i for i, name in enumerate(names) if wanted in (name, keyword(name))]
        if not (found := found or [i for i, name in enumerate(addresses) if name == wanted]):
            known = listed(labels or [each.upper() for each in addresses], 20)
            raise Refusal(f"the {what} cannot be {given!r}: the {SIDES[axis]}s are {known}.")
    if len(found) > 1:
        raise Refusal(f"there is more than one {what} {SIDES[axis]}.")
    if not found and not all_data:
        for i, label in enumerate(labels):
            words = label or " ".join(table.left_out) * axis  # its name may stand higher up
            if re.search(LOOKALIKES[what], words, re.I) or _towers(table, axis, i):
                raise Refusal(
                    f"the {table.name(axis, i)} may be the {what}. Say so with "
                    f"{option(what, label or letters(places[i]))}, "
                    f"or keep it with {option('all_data')}."
                )
    return found[0] if found else None


def _towers(table: Table, axis: int, j: int) -> bool:
    """Whether a column at one end is far above the rest, or is empty beside supplies."""
    if axis == 0 or j not in (0, (width := table.values.shape[1]) - 1) or width < 3:
        return False
    column, others = table.values[:, j], np.delete(table.values, j, 1)
    if any(
        keyword(label) in SUPPLY and np.isnan(v)
        for label, v in zip(table.labels[0] or [], column, strict=False)
    ):
        return True
    return bool(np.nan_to_num(column).min() > 2 * np.nan_to_num(others).max() > 0)


def _take_amounts(
    table: Table, i: int | None, j: int | None, all_data: bool
) -> list[Array | None]:
    """Take out row i and column j, and any summaries. Return the budgets and the supplies."""
    if table.values.shape[0] == (i is not None) or table.values.shape[1] == (j is not None):
        raise Refusal("a market needs at least one buyer and one good.")
    if i is not None and j is not None and not np.isnan(corner := table.values[i, j]):
        table.left_out.append(f"the {corner:g} where budgets and supplies meet")
    whole = Table(
        table.values,
        [side and [*side] for side in table.labels],
        [[*p] for p in table.places],
        table.corner,
    )
    for axis, at in (0, i), (1, j):
        if at is not None:
            table.take(axis, at)
    if not all_data:
        set_aside(table)
    amounts: list[Array | None] = []
    for what, axis, at in ("budget", 0, j), ("supply", 1, i):
        kept = np.flatnonzero(np.isin(whole.places[axis], table.places[axis]))
        amounts.append(
            line := None if at is None else np.moveaxis(whole.values, axis, 0)[kept, at]
        )
        if at is not None and line is not None and not (line >= 0).all():
            k = kept[(line >= 0).argmin()]
            cell = (at, k) if axis else (k, at)
            cause = f"the {what} is {'negative' if whole.values[cell] < 0 else 'empty'}."
            if axis == 0 and i is None and (labels := whole.labels[0]):
                cause += f" If this row holds the supplies, say {option('supply', labels[k])}."
            raise Refusal(cause, whole.where(*cell))
    return amounts


def _long_market(long: Table, budget: str | None, supply: str | None) -> Table:
    """The grid of a table of bids, which may repeat each budget and supply on its lines."""
    assert long.keys
    extras: dict[tuple[str, str], float] = {}
    for what, given in ("budget", budget), ("supply", supply):
        if long.values.shape[1] > 1 and (j := _find(long, 1, what, given, False)) is not None:
            for line, (buyer, good), amount in zip(
                long.places[0], long.keys, long.take(1, j), strict=True
            ):
                key = (buyer, what) if what == "budget" else (what, good)
                if not np.isnan(amount) and extras.setdefault(key, amount) != amount:
                    raise Refusal(f"the {what} differs from an earlier line's.", f"row {line}")
    if long.values.shape[1] == 1:
        long.keys += extras
        long.values = np.r_[long.values[:, 0], list(extras.values())][:, None]
    return widened(long)
