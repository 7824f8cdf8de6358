"""Results without controls: a figure of several panels, and a table of verdicts."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fomlab.display.card import Card
from fomlab.panels.panel import Panel
from fomlab.support.text import legible


@dataclass(frozen=True, repr=False)
class Still:
    """Panels as one picture, with their numbers as its text."""

    panels: Sequence[Panel]
    chaotic: bool = False

    @legible
    def __repr__(self) -> str:
        return "\n".join(panel.summary(early_only=self.chaotic) for panel in self.panels)

    def savefig(self, path: str | os.PathLike[str]) -> None:
        """Save the picture. The file's ending gives the format: .png, .pdf or .svg."""
        from fomlab.display.canvas import save  # here, so that matplotlib loads only on use

        save(self.panels, path)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        from fomlab.display.canvas import png  # here, so that matplotlib loads only on use

        return png(self.panels)


def show(*panels: Panel, chaotic: bool = False) -> Still:
    """Several panels as one still picture. End a cell with it.

    Up to three panels stand in a row, and four make a square. The picture's text gives each
    labeled curve's value early on and at the end.

    Parameters
    ----------
    *panels : Panel
        One or more, such as those that `gaps` and `paths` make.
    chaotic : bool, optional
        Whether the text should give the early value alone. Use it for runs whose late digits
        depend on the processor, so that a saved notebook's text can still be tested.

    Returns
    -------
    Still
        A notebook shows it as a picture, and a terminal as text. Its `savefig(path)` writes it
        as a PNG, PDF or SVG file.

    Examples
    --------
    >>> k = np.arange(1, 101)
    >>> slow = fl.Panel("Slow", log="xy").line(k, 1 / k, "1/k")
    >>> fast = fl.Panel("Fast", log="xy").line(k, 1 / k**2, "1/k^2")
    >>> fl.show(slow, fast)
    Slow
      1/k: (10, 0.1) … (100, 0.01)
    Fast
      1/k^2: (10, 0.01) … (100, 0.0001)
    """
    if not panels or not all(isinstance(panel, Panel) for panel in panels):
        raise TypeError("show takes one or more panels, such as fl.gaps(trace).")
    return Still(panels, chaotic)


def verdicts(*claims: Sequence[Any]) -> Card:
    """A table of claims, each with a measurement and a verdict. End a cell with it.

    Parameters
    ----------
    *claims : tuple
        Each is (claim, measurement, held), where held is True, False, or None if the result is
        inconclusive. A fourth entry names the correction that the claim was tested with, or
        says why it is inconclusive.

    Returns
    -------
    Card
        A notebook shows it as a table, and a terminal as Markdown.

    Examples
    --------
    >>> curve = fl.run(fl.gd(fl.cycle(100)), steps=100).last
    >>> held = np.all(curve.gap <= curve.bound)
    >>> fl.verdicts(("gd stays under its bound", "100 steps", held))
    | The claim | Our measurement | Verdict |
    | :-- | :-- | :-- |
    | gd stays under its bound | 100 steps | **holds** |
    """
    lines = ["| The claim | Our measurement | Verdict |", "| :-- | :-- | :-- |"]
    for row in claims:
        if len(row) not in (3, 4) or not isinstance(row[2], bool | np.bool_ | None):
            raise TypeError(
                f"A claim should be (words, measurement, True, False or None), not {row!r}."
            )
        claim, measurement, *outcome = row
        cells = [_table_cell(each) for each in (claim, measurement, _verdict(*outcome))]
        lines.append(f"| {' | '.join(cells)} |")
    table = "\n".join(lines)
    return Card(markdown=table, plain=table)


def _verdict(held: bool | None, remark: object = None) -> str:
    if held is None:
        return f"**inconclusive**: {remark}" if remark else "**inconclusive**"
    if held:
        return f"**holds with a correction:** {remark}" if remark else "**holds**"
    return f"**does not hold**, with {remark}" if remark else "**does not hold**"


def _table_cell(content: object) -> str:
    """The content on one line, and with no bar that would end a cell of Markdown."""
    text = " ".join(str(content).split())
    return text.replace(r"\|", r"\Vert ").replace("|", r"\|")
