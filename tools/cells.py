"""Read and run a notebook's cells without a kernel."""

import ast
import re
from typing import Any

EXPLORE = "@fl.explore("


def has_live_figure(code: str) -> bool:
    """Whether this cell has a function under `explore`, or a line that calls `compare`."""
    return EXPLORE in code or bool(re.search(r"^fl\.compare\(", code, re.M))


def run_cell(code: str, variables: dict[str, Any]) -> Any:
    """Run a cell, and return the value of its last line if that is an expression."""
    cell = ast.parse(code)
    ends_in_a_value = bool(cell.body) and isinstance(cell.body[-1], ast.Expr)
    ending = ast.Expression(cell.body.pop().value) if ends_in_a_value else None
    exec(compile(cell, "<cell>", "exec"), variables)
    return eval(compile(ending, "<cell>", "eval"), variables) if ending else None
