"""Read and run a notebook's cells without a kernel."""

import re
from itertools import pairwise

from tools.cells import run_cell


def code_of(cells):
    return [cell.source for cell in cells if cell.cell_type == "code"]


def run_cells(cells):
    """The names that the cells leave behind, with each cell's value as _1, _2, and so on."""
    names = {}
    for number, code in enumerate(code_of(cells), 1):
        names[f"_{number}"] = run_cell(code, names)
    return names


def exercises(cells):
    """Each exercise's name, its call of the check, and its worked solution."""
    for cell, after in pairwise(cells):
        if cell.cell_type == "code" and (
            call := re.search(r'fl\.check\("(.+?)".*', cell.source)
        ):
            solution = re.match(r"<details>.*?```python\n(.*?)```", after.source, re.S)
            yield call[1], call[0], solution[1]
