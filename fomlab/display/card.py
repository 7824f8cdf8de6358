"""The card that shows a method's flow, its update rule and its real source."""

import ast
import inspect
import sys
import textwrap
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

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
    """
    theories = [getattr(method, "theory", None) for method in methods]
    if not theories or not all(isinstance(theory, Theory) for theory in theories):
        raise TypeError(
            "side_by_side takes methods or players, such as fl.gd, fl.omd or your own."
        )
    parts, plain = [], []
    for theory in filter(None, theories):
        flow_name = theory.flow.__name__ if theory.flow else "none given"
        equation, source = getattr(theory.flow, "equation", ""), _source(theory)
        parts.append(
            f"| The flow: `{flow_name}` | The steps: `{theory.update.__name__}` |\n"
            "| :-: | :-: |\n"
            f"| {_math(equation)} | {_math(theory.rule)} |\n\n```python\n{source}\n```"
        )
        plain.append(f"# flow: {flow_name}\n{source}")
    return Card("\n\n".join(parts), "\n\n".join(plain))


def _math(latex: str) -> str:
    """Equations, split at \\\\, aligned on their first relation and fit for a table cell."""
    lines = [" ".join(line.split()) for line in latex.split(r"\\")]
    lines = [line if "&" in line else line.replace(" = ", " &= ", 1) for line in lines]
    body = r" \\ ".join(lines).replace(r"\|", r"\Vert ").replace("|", r"\vert ")
    return rf"$\displaystyle\begin{{aligned}} {body} \end{{aligned}}$" if latex else ""


def _source(theory: Theory) -> str:
    """The function as it stands in its file. One of ours comes ready to paste into a cell."""
    function = theory.update
    try:
        source = textwrap.dedent(inspect.getsource(function))
    except OSError:
        return f"# Python kept no source for {function.__name__}."
    node, lines = ast.parse(source).body[0], source.splitlines()
    if not (isinstance(node, ast.FunctionDef) and function.__module__.startswith("fomlab.")):
        return "\n".join(lines[node.lineno - 1 :])
    for argument in *node.args.args, *node.args.kwonlyargs:
        argument.annotation = None
    used = {n.id for line in node.body for n in ast.walk(line) if isinstance(n, ast.Name)}
    imports, own = defaultdict(list), function.__code__.co_varnames
    for name in sorted(used & function.__globals__.keys() - set(own)):
        imports[_home(name, function.__globals__[name])].append(name)
    head = [
        home if home.startswith("import") else f"from {home} import {', '.join(names)}"
        for home, names in sorted(imports.items(), key=lambda pair: "fomlab" in pair[0])
    ]
    kind = "player" if node.args.args[0].arg == "n" else "method"
    flow = f"(flow=fl.{theory.flow.__name__})" if theory.flow else ""
    signature = ast.unparse(node.args).replace("'", '"')
    body = lines[node.body[0].lineno - 1 :]
    return "\n".join([*head, "", f"@fl.{kind}{flow}", f"def {node.name}({signature}):", *body])


def _home(name: str, thing: Any) -> str:
    """The public module to import a name from, or for a module, the line that imports it."""
    if inspect.ismodule(thing):
        if name == thing.__name__:
            return f"import {name}"
        return f"import {thing.__name__} as {name}"
    if not thing.__module__.startswith("fomlab"):
        return thing.__module__
    return "fomlab" if name in dir(sys.modules["fomlab"]) else "fomlab.parts"
