"""The `fomlab` command. Its status is 0 for a result, 1 for a rough one, 2 for bad input."""

import argparse
import inspect
import json
import sys
import warnings
from contextlib import suppress
from typing import Any

from fomlab.course.lab import lab
from fomlab.problems.denoising import Denoising
from fomlab.readers.games import read_game
from fomlab.readers.images import open_picture, output_format, write_whole
from fomlab.readers.markets import read_market
from fomlab.solving.solution import Solution
from fomlab.solving.solver import solve
from fomlab.support.paths import user_path
from fomlab.support.text import Text, printable

JSON_KEYS = {
    "solve": ["value", "gap", "converged", "row", "column"],
    "market": ["prices", "allocation", "gap", "converged"],
}
READERS: dict[str, Any] = {"solve": read_game, "market": read_market}
READING = {
    "sheet": ("NAME", "the workbook's sheet to read"),
    "range": ("CELLS", "the cells to read, such as B2:D4"),
    "budget": ("COLUMN", "the label or letter of the budget column"),
    "supply": ("ROW", "the label or number of the supply row"),
    "all_data": ("", "take every number as data, even a total or an index"),
    "pairs": ("", "read 3,7 as two payoffs"),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fomlab", description="A live course on first-order methods."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser(
        "lab",
        usage="fomlab lab [DIR] [--copy-only] [--no-solutions] [--update] [JupyterLab options]",
        help="open the lessons in JupyterLab",
        description="Copy the lessons that DIR lacks (default: fomlab-lessons) and open the "
        "first. A notebook that is already there is never overwritten. With --copy-only, as "
        "on a JupyterHub, start no server. --no-solutions leaves the worked solutions out of "
        "new copies. --update moves outdated copies into DIR/earlier-versions, and puts the "
        "current lessons in their place.",
    )
    for name, what, relative_to in [
        ("solve", "solve a game: a table, .nfg or .efg", "the payoffs' spread (default: 1e-6)"),
        (
            "market",
            "clear a market: a table with buyers in rows",
            "the total budget (default: 1e-6)",
        ),
        (
            "denoise",
            "remove specks from a picture",
            "the pixel count times the range (default: 1e-4)",
        ),
    ]:
        command = commands.add_parser(name, help=what, description=what)
        command.add_argument(
            "file", type=user_path, metavar="IN" if name == "denoise" else "FILE"
        )
        command.add_argument(
            "--tol", type=float, metavar="T", help=f"the gap to reach, over {relative_to}"
        )
        command.add_argument(
            "--steps", type=int, default=1_000_000, metavar="N", help="the most steps to take"
        )
        # A released abbreviation, which --sheet would make ambiguous.
        command.add_argument("--s", dest="steps", type=int, help=argparse.SUPPRESS)
        if name == "denoise":
            command.add_argument("out", type=user_path, metavar="OUT")
            command.add_argument(
                "--fidelity",
                type=float,
                default=1.5,
                metavar="F",
                help="lower removes larger specks (default: 1.5)",
            )
        else:
            command.add_argument("--json", action="store_true", help="print JSON")
            for key, (value, words) in READING.items():
                if key in inspect.signature(READERS[name]).parameters:
                    how: Any = {"metavar": value} if value else {"action": "store_true"}
                    command.add_argument(f"--{key.replace('_', '-')}", help=words, **how)
    return parser


def _solve(options: argparse.Namespace) -> Solution:
    if options.command != "denoise":
        choices = {key: value for key, value in vars(options).items() if key in READING}
        return solve(
            READERS[options.command](options.file, **choices), options.tol, steps=options.steps
        )
    picture = open_picture(options.file)
    kind = output_format(options.file, options.out)
    problem = Denoising(picture.pixels, options.fidelity, name=options.file.name)
    solution = solve(problem, options.tol, steps=options.steps)
    assert solution.image is not None
    write_whole(options.out, picture.encoded(solution.image, kind, options.out))
    return solution


def main(argv: list[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    if argv[:1] == ["lab"] and not {"-h", "--help"} & set(argv):
        return lab(argv[1:])
    options = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", UserWarning)
            solution = _solve(options)
    except (ValueError, OSError, MemoryError, KeyboardInterrupt) as error:
        words = str(error) or (
            "out of memory." if isinstance(error, MemoryError) else "interrupted."
        )
        if isinstance(error, OSError) and error.filename:
            words = f"{error.filename}: {error.strerror}."
        print(printable(f"fomlab: {words}"), file=sys.stderr)
        return 2
    for notice in notices:
        print(printable(f"fomlab: {notice.message}"), file=sys.stderr)
    if getattr(options, "json", False):
        fields = {key: getattr(solution, key) for key in JSON_KEYS[options.command]}
        report = json.dumps(fields, default=lambda array: array.tolist())
        print(solution.problem, file=sys.stderr)
    else:
        report = Text(f"{solution.problem}\n{solution.report()}")
    with suppress(BrokenPipeError):
        print(report, flush=True)
    return 0 if solution.converged else 1
