"""Stacked bars: a strategy's probabilities, or who gets what."""

from collections.abc import Mapping

from fomlab import inputs
from fomlab.panels.panel import Panel

MOST_BARS = 20  # with more, their names would overlap
ROOM_FOR_TEXT = 0.11  # the share of a bar that its percentage needs
LETTER_WIDTH = 0.03  # of a row's name, as a share of a bar


def shares(rows: Mapping[str, Mapping[str, float]], title: str = "") -> Panel:
    """A panel of stacked bars, one for each row, split in proportion to its named parts.

    It draws either half of `GameTree.strategies(point)` as it stands.

    Parameters
    ----------
    rows : dict of dict
        For each of 1 to 20 bars, its name and the amount of each part. The amounts need not
        add up to 1, and a negative one counts as 0.
    title : str, optional
        The words above the bars.

    Returns
    -------
    Panel
        Parts with the same name have the same color in every bar.

    Examples
    --------
    >>> fl.shares({"with a king": {"bet": 3, "check": 1}}, "The first move")
    The first move
      bet 0.75
      check 0.25
    """
    if not isinstance(rows, Mapping) or not all(
        isinstance(row, Mapping) for row in rows.values()
    ):
        raise TypeError("rows should be a dict of dicts, such as game.strategies(point)[0].")
    if not 0 < len(rows) <= MOST_BARS:
        raise ValueError(
            f"rows should hold 1 to {MOST_BARS} bars, not {len(rows)}. Pick some of them."
        )
    longest_name = max(len(str(name)) for name in rows)
    margin = 0.05 + LETTER_WIDTH * longest_name
    downward = (len(rows) - 0.45, -0.55)  # the first row is at the top
    panel = Panel(title, bare=True, xlim=(-margin, 1), ylim=downward)
    for y, (name, parts) in enumerate(rows.items()):
        _draw_row(panel, y, name, parts)
    return panel


def _draw_row(panel: Panel, y: int, name: str, parts: Mapping[str, float]) -> None:
    panel.text(-0.02, y, str(name), align="right")
    # A negative amount gets no width, so it must not shrink the total either.
    amounts = [max(inputs.number(f"{name}'s share", amount), 0) for amount in parts.values()]
    total = sum(amounts) or 1
    left = 0.0
    for part, amount in zip(parts, amounts, strict=True):
        width = amount / total
        panel.bar(left, left + width, y, str(part))
        if width > ROOM_FOR_TEXT:
            panel.text(left + width / 2, y, f"{width:.0%}")
        left += width
