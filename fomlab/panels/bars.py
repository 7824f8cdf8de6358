"""Stacked bars: a strategy's probabilities, or who gets what."""

from collections.abc import Mapping

from fomlab import inputs
from fomlab.panels.panel import Panel

ROOM_FOR_TEXT = 0.11  # the share of a bar that its percentage needs


def shares(rows: Mapping[str, Mapping[str, float]], title: str = "") -> Panel:
    """A panel with one bar for each row, split in proportion to its named parts.

    It draws either half of `GameTree.strategies(point)` as it stands.
    """
    if not isinstance(rows, Mapping) or not all(
        isinstance(row, Mapping) for row in rows.values()
    ):
        raise TypeError("rows should be a dict of dicts, such as game.strategies(point)[0].")
    if not 0 < len(rows) <= 20:
        raise ValueError(f"rows should hold 1 to 20 bars, not {len(rows)}. Pick some of them.")
    margin = 0.05 + 0.03 * max(len(str(name)) for name in rows)
    panel = Panel(title, bare=True, xlim=(-margin, 1), ylim=(len(rows) - 0.45, -0.55))
    for y, (name, parts) in enumerate(rows.items()):
        panel.text(-0.02, y, str(name), align="right")
        # A negative amount gets no width, so it must not shrink the total either.
        amounts = [max(inputs.number(f"{name}'s share", v), 0) for v in parts.values()]
        total = sum(amounts) or 1
        left = 0.0
        for part, amount in zip(parts, amounts, strict=True):
            width = amount / total
            panel.bar(left, left + width, y, str(part))
            if width > ROOM_FOR_TEXT:
                panel.text(left + width / 2, y, f"{width:.0%}")
            left += width
    return panel
