"""Each command finishes on random files, and prints what the library itself finds."""

import json

import numpy as np
import pytest
from PIL import Image

import fomlab as fl
from fomlab.cli import main
from tests.reports import drawn, printed, truth

SEEDS = drawn.EVERY_PAIR
STEPS = [1, 5000]


def run(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def assert_command(capsys, command, file, problem, steps, *options):
    """Its status, first line and JSON agree with `solve`. Returns its report and the answer."""
    solution = fl.solve(problem, steps=steps)
    expected_status = 0 if solution.converged else 1
    arguments = [command, file, "--steps", steps, *options]

    status, out, err = run(capsys, *arguments, "--json")
    assert (status, err) == (expected_status, f"{problem}\n")
    answer = strict_json(out)
    assert answer["converged"] is solution.converged
    for key, value in answer.items():
        assert np.array_equal(value, getattr(solution, key)), key

    status, out, err = run(capsys, *arguments)
    assert (status, err) == (expected_status, "")
    description, report = out.rstrip("\n").split("\n", 1)
    assert description == repr(problem)
    return report, solution


def write_table(file, rows):
    file.write_text("\n".join(",".join(map(str, row)) for row in rows))


@pytest.mark.parametrize("seed", SEEDS)
def test_solve_on_a_table(seed, tmp_path, capsys):
    game = drawn.game(seed)
    file = tmp_path / "game.csv"
    header = ["", *"WXYZ"[: len(game.columns)]]
    rows = [["ABCD"[i], *payoffs] for i, payoffs in enumerate(game.payoffs)]
    write_table(file, [header, *rows])
    read = fl.read_game(file, all_data=True)
    assert np.array_equal(read.payoffs, game.payoffs)
    for steps in STEPS:
        report, solution = assert_command(capsys, "solve", file, read, steps, "--all-data")
        printed.assert_game_report(report, solution, truth.matrix_value(game.payoffs))


def efg_lines(node, numbers):
    """A tree in Gambit's format. `numbers` gives each information set and outcome its own."""
    if isinstance(node, fl.Chance):
        chances = " ".join(f'"deal {k}" {p}' for k, (p, _) in enumerate(node.outcomes))
        yield f'c "" 1 "" {{ {chances} }} 0'
        for _, child in node.outcomes:
            yield from efg_lines(child, numbers)
    elif isinstance(node, fl.Move):
        number = numbers.setdefault(node.knows, len(numbers) + 1)
        actions = " ".join(f'"{action}"' for action in node.actions)
        yield f'p "" {node.player + 1} {number} "{node.knows}" {{ {actions} }} 0'
        for child in node.actions.values():
            yield from efg_lines(child, numbers)
    else:
        number = numbers.setdefault(node, len(numbers) + 1)
        yield f't "" {number} "" {{ {node}, {-node} }}'


@pytest.mark.parametrize("seed", SEEDS)
def test_solve_on_a_tree(seed, tmp_path, capsys):
    root = drawn.tree_root(seed)
    file = tmp_path / "tree.efg"
    file.write_text("\n".join(['EFG 2 R "tree" { "A" "B" }', *efg_lines(root, {})]))
    for steps in STEPS:
        report, solution = assert_command(capsys, "solve", file, fl.read_game(file), steps)
        printed.assert_game_report(report, solution, truth.tree_value(root))


@pytest.mark.parametrize("seed", SEEDS)
def test_market(seed, tmp_path, capsys):
    market = drawn.market(seed)
    rows = [["buyer", *market.goods, "budget"]]
    for buyer, values, budget in zip(market.buyers, market.values, market.budgets, strict=True):
        rows.append([buyer, *values, budget])
    rows.append(["supply", *market.supplies, ""])
    file = tmp_path / "market.csv"
    write_table(file, rows)
    read = fl.read_market(file, all_data=True)
    best = fl.solve(market)
    truth.assert_equilibrium(read, best.prices, best.allocation)
    for steps in STEPS:
        report, solution = assert_command(capsys, "market", file, read, steps, "--all-data")
        printed.assert_market_report(report, solution, best.prices)


@pytest.mark.parametrize("seed", SEEDS)
def test_denoise(seed, tmp_path, capsys):
    noisy, cleaned = tmp_path / "in.png", tmp_path / "out.png"
    Image.fromarray(np.rint(255 * drawn.pixels(seed)).astype(np.uint8)).save(noisy)
    problem = fl.Denoising(fl.read_image(noisy), name="in.png")
    for steps in STEPS:
        solution = fl.solve(problem, steps=steps)
        status, out, err = run(capsys, "denoise", noisy, cleaned, "--steps", steps)
        assert (status, err) == (0 if solution.converged else 1, "")
        description, headline = out.splitlines()
        assert description == repr(problem)
        printed.assert_headline(headline, solution)
        assert np.abs(fl.read_image(cleaned) - solution.image).max() <= 0.501 / 255
