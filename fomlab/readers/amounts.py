"""Find a market's budget column and its supply row, and ask about lines that resemble them."""

import re
from typing import NamedTuple

import numpy as np

from fomlab.readers.files import Refusal
from fomlab.readers.labels import BUDGET_WORDS, SUPPLY_WORDS, is_supply, keyword
from fomlab.readers.ranges import letters
from fomlab.readers.tables import COLUMNS, NOUN, ROWS, Line, Table
from fomlab.readers.wording import MOST_CHOICES, listed, option

# A budget pays for several goods, so it tends to stand well above any one value.
FAR_ABOVE = 2  # times the largest value, as a rule of thumb
FEWEST_COLUMNS = 3  # of two columns, one is often far above the other


class Amount(NamedTuple):
    """The budgets or the supplies, and how to know their line.

    name: its name in messages, which is also its option's.
    axis: whether its line is a row or a column.
    labels: what that line is called.
    lookalikes: a pattern for other labels that may mean the same, and so are asked about.
    """

    name: str
    axis: int
    labels: set[str]
    lookalikes: str


BUDGET = Amount(
    name="budget",
    axis=COLUMNS,
    labels=BUDGET_WORDS,
    lookalikes=(
        r"budget|money|cash|income|wealth|\bfunds\b|endowment|capital|credits|salary"
        r"|spend|allowance|balance|wallet|tokens|points|geld|argent\b|dinero|presupuesto"
        r"|orçamento|бюджет|деньги|予算|所持金|预算|^\W*([$€£¥]|usd|eur|dollars|euros)\W*$"
    ),
)
SUPPLY = Amount(
    name="supply",
    axis=ROWS,
    labels=SUPPLY_WORDS,
    lookalikes=(
        r"suppl|stock|quantit|qty|availab|inventory|capacit|\bunits\b|amount|seats"
        r"|on hand|angebot|vorrat|bestand|menge|offre|oferta|cantidad|запас|在庫|供給|库存"
    ),
)


def find_line(table: Table, amount: Amount, chosen: str | None) -> Line | None:
    """The line that the user has chosen, or else the one with the amount's label, if any."""
    if chosen is None:
        labels = table.labels[amount.axis]
        found = [i for i, label in enumerate(labels) if keyword(label) in amount.labels]
    else:
        found = _positions_of_choice(table, amount, chosen)
    if len(found) > 1:
        raise Refusal(f"there is more than one {amount.name} {NOUN[amount.axis]}.")
    return Line(amount.axis, found[0]) if found else None


def _positions_of_choice(table: Table, amount: Amount, chosen: str) -> list[int]:
    """The lines with this label, or else the one with this letter or number."""
    wanted = str(chosen).casefold()
    labels = table.labels[amount.axis]
    names = [label.casefold() for label in labels]
    found = [i for i, name in enumerate(names) if wanted in (name, keyword(name))]
    if found:
        return found
    spell = letters if amount.axis == COLUMNS else str
    addresses = [spell(place) for place in table.places[amount.axis]]
    found = [i for i, address in enumerate(addresses) if address.lower() == wanted]
    if found:
        return found
    choices = listed(labels or addresses, MOST_CHOICES)
    raise Refusal(
        f"the {amount.name} cannot be {chosen!r}: the {NOUN[amount.axis]}s are {choices}."
    )


def refuse_lookalikes(table: Table, amount: Amount) -> None:
    """Refuse a table in which some line may hold the amount under another name."""
    is_column = amount.axis == COLUMNS
    # The name of a column that has no label may stand higher up, among the titles.
    titles = " ".join(table.left_out) if is_column else ""
    lookalike = re.compile(amount.lookalikes, re.IGNORECASE)
    for position, label in enumerate(table.labels[amount.axis]):
        if lookalike.search(label or titles) or (is_column and _stands_apart(table, position)):
            line = Line(amount.axis, position)
            choice = option(amount.name, label or letters(table.place(line)))
            raise Refusal(
                f"the {table.name(line)} may be the {amount.name}. Say so with {choice}, "
                f"or keep it with {option('all_data')}."
            )


def _stands_apart(table: Table, j: int) -> bool:
    """Whether a column at one end is far above the rest, or has no supply as the goods do.

    ::

        ,Tea,Jam,Raha           ,Tea,Jam,Raha
        Ann,4,3,100             Ann,4,3,5
        Bo,1,3,50               supply,1,2,
    """
    width = table.count(COLUMNS)
    if width < FEWEST_COLUMNS or j not in (0, width - 1):
        return False
    column = table.values[:, j]
    for i, label in enumerate(table.labels[ROWS]):
        if is_supply(label) and np.isnan(column[i]):
            return True
    largest_other = np.nan_to_num(np.delete(table.values, j, COLUMNS)).max()
    return bool(largest_other > 0 and np.nan_to_num(column).min() > FAR_ABOVE * largest_other)
