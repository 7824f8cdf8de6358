"""A method's source, as its card shows it."""

import ast
import inspect
import re
import sys
import textwrap
from collections import defaultdict
from typing import Any

from fomlab.dynamics.method import Theory
from fomlab.support.origins import defined_in


def source_of(theory: Theory) -> str:
    """A learner's function as it was written, or one of ours, ready to paste into a cell."""
    function = theory.update
    try:
        source = textwrap.dedent(inspect.getsource(function))
    except OSError:
        return f"# Python kept no source for {function.__name__}."
    definition = ast.parse(source).body[0]
    lines = source.splitlines()
    is_ours = defined_in("fomlab", function)
    if not is_ours or not isinstance(definition, ast.FunctionDef):
        return "\n".join(lines[definition.lineno - 1 :])  # all that follows the decorators
    return "\n".join(
        [
            *_imports(definition, function),
            "",
            _decorator(definition, theory),
            _signature(definition),
            *_body(definition, lines),
        ]
    )


def _imports(definition: ast.FunctionDef, function: Any) -> list[str]:
    """The lines that import the global names in the function's body, with fomlab's last."""
    nodes = [node for statement in definition.body for node in ast.walk(statement)]
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    used -= set(function.__code__.co_varnames)
    names_by_opening = defaultdict(list)
    for name in sorted(used & function.__globals__.keys()):
        names_by_opening[_import_opening(name, function.__globals__[name])].append(name)
    openings = sorted(names_by_opening, key=lambda opening: "fomlab" in opening)
    return [f"{opening} {', '.join(names_by_opening[opening])}" for opening in openings]


def _import_opening(name: str, thing: Any) -> str:
    """What stands before the name in its import, such as "import numpy as"."""
    if inspect.ismodule(thing):
        return "import" if name == thing.__name__ else f"import {thing.__name__} as"
    if not thing.__module__.startswith("fomlab"):
        return f"from {thing.__module__} import"
    if name in dir(sys.modules["fomlab"]):
        return "from fomlab import"
    return "from fomlab.parts import"


def _decorator(definition: ast.FunctionDef, theory: Theory) -> str:
    is_player = definition.args.args[0].arg == "n"  # a method takes a problem first
    decorator = "@fl.player" if is_player else "@fl.method"
    if theory.flow and theory.flow.__name__ in dir(sys.modules["fomlab"]):  # if it is public
        decorator += f"(flow=fl.{theory.flow.__name__})"
    return decorator


def _signature(definition: ast.FunctionDef) -> str:
    """The `def` line without annotations, since a cell has not imported their names."""
    for argument in *definition.args.args, *definition.args.kwonlyargs:
        argument.annotation = None
    arguments = ast.unparse(definition.args).replace("'", '"')
    return f"def {definition.name}({arguments}):"


def _body(definition: ast.FunctionDef, lines: list[str]) -> list[str]:
    """The lines under the `def`, with the docstring shortened."""
    first = definition.body[0]
    if ast.get_docstring(definition) is None:
        return lines[first.lineno - 1 :]
    docstring = "\n".join(lines[first.lineno - 1 : first.end_lineno])
    return [_shortened(docstring), *lines[first.end_lineno :]]


def _shortened(docstring: str) -> str:
    """A docstring's source, closed above "Parameters", or failing that above "Returns"."""
    for section in "Parameters", "Returns":
        heading = re.search(rf"^( +){section}\n +-+$", docstring, flags=re.MULTILINE)
        if heading is None:
            continue
        summary = docstring[: heading.start()].rstrip()
        if "\n" in summary or summary.endswith('"'):
            indent = heading[1]
            return f'{summary}\n{indent}"""'
        return f'{summary}"""'
    return docstring
