"""The card that shows a method's flow, its update rule and its real source."""

from dataclasses import dataclass
from typing import Any

from fomlab.display.source import source_of
from fomlab.dynamics.method import Theory
from fomlab.support.text import legible


@dataclass(frozen=True, repr=False)
class Card:
    """Markdown for a notebook, with a plain version for a terminal."""

    markdown: str
    plain: str

    @legible
    def __repr__(self) -> str:
        return self.plain

    def _repr_markdown_(self) -> str:
        return self.markdown


def side_by_side(*methods: Any) -> Card:
    """For each method, show its flow beside its update rule, over its real source.

    To change a method, paste that source into a cell, after `import fomlab as fl`.

    Parameters
    ----------
    *methods : function
        Methods or players, such as `fl.gd`, `fl.omd` or your own. Pass the function itself,
        without calling it.

    Returns
    -------
    Card
        End a cell with it. A notebook shows the equations and the source, and a terminal
        shows the flow's name and the source.

    Examples
    --------
    >>> card = fl.side_by_side(fl.gd)
    >>> print(str(card).splitlines()[0])
    # flow: gradient_flow
    """
    theories: list[Any] = [getattr(method, "theory", None) for method in methods]
    if not theories or not all(isinstance(theory, Theory) for theory in theories):
        raise TypeError(
            "side_by_side takes methods or players, such as fl.gd, fl.omd or your own."
        )
    cards = [_card(theory) for theory in theories]
    return Card(
        markdown="\n\n".join(card.markdown for card in cards),
        plain="\n\n".join(card.plain for card in cards),
    )


def _card(theory: Theory) -> Card:
    flow_name = theory.flow.__name__ if theory.flow else "none given"
    equation = getattr(theory.flow, "equation", "")
    source = source_of(theory)
    table = (
        f"| The flow: `{flow_name}` | The steps: `{theory.update.__name__}` |\n"
        "| :-: | :-: |\n"
        f"| {_math(equation)} | {_math(theory.rule)} |"
    )
    return Card(
        markdown=f"{table}\n\n```python\n{source}\n```",
        plain=f"# flow: {flow_name}\n{source}",
    )


def _math(latex: str) -> str:
    """Equations, split at \\\\, aligned on their first relation and fit for a table cell."""
    if not latex:
        return ""
    lines = [" ".join(line.split()) for line in latex.split(r"\\")]
    lines = [line if "&" in line else line.replace(" = ", " &= ", 1) for line in lines]
    body = r" \\ ".join(lines)
    body = body.replace(r"\|", r"\Vert ").replace("|", r"\vert ")  # a bar would end the cell
    return rf"$\displaystyle\begin{{aligned}} {body} \end{{aligned}}$"
