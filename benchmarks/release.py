"""Today's library beside a released commit's: the import, a first picture, and the solvers.

python -m benchmarks.release [commit]

Each side has a process of its own. They take turns on one core, so that a busy spell slows
both alike.
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[1]
LAST_RELEASE = "c3bded7"
STARTS = 15  # of a new process on each side
TURNS = 40  # at each piece of work
ENVIRONMENT = os.environ | {"TQDM_DISABLE": "1", "MPLBACKEND": "Agg"}

# It prints the seconds that each line of its input takes to run.
WORKER = """
import contextlib, io, json, sys, time
names = {}
for line in sys.stdin:
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        exec(json.loads(line), names)
    print(time.perf_counter() - start, flush=True)
"""
PROBLEMS = """
import fomlab as fl
small, large, leduc = fl.random_game(100, 100), fl.random_game(600, 600), fl.leduc()
market = fl.random_market(200, 100)
image = fl.Denoising(fl.salt_and_pepper(fl.sample_image()))
tiny = fl.small_game("lopsided")
ring = fl.cycle(100)
"""
SOLVERS = [
    "fl.solve(small)",
    "fl.solve(large)",
    "fl.solve(leduc, 1e-4)",
    "fl.solve(market)",
    "fl.solve(image, 1e-6)",
    "fl.run(fl.gd(ring), 2000)",
    "fl.run(fl.axgd(ring), 2000)",
    "fl.run(fl.pda(small), 2000, q=[0, 1, 2])",
    "fl.run(fl.cfr_plus(leduc), 1000, q=1)",
    "fl.run(fl.pda(image), 300, q=2)",
    "fl.play(tiny, fl.omd(), fl.romd(), 3000)",
]


class Worker:
    """A Python process that imports fomlab from one folder."""

    def __init__(self, folder: Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", WORKER],
            cwd=folder,
            env=ENVIRONMENT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def seconds(self, code: str) -> float:
        print(json.dumps(code), file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())

    def close(self) -> None:
        self.process.communicate()


def in_a_new_process(folder: Path, code: str) -> float:
    worker = Worker(folder)
    seconds = worker.seconds(code)
    worker.close()
    return seconds


def up_to_the_first_figure() -> str:
    """The code of lesson 00, up to and with its first live figure."""
    notebook = json.loads((ROOT / "lessons/00_start_here.ipynb").read_text(encoding="utf-8"))
    cells = [
        "".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"
    ]
    first = next(i for i, code in enumerate(cells) if "@fl.explore" in code)
    return "\n".join(cells[: first + 1])


def report(work: str, pairs: list[list[float]]) -> None:
    """Print each side's median, and the median of their ratios. The first pair is a warm-up."""
    then, now = zip(*pairs[1:], strict=True)
    ratio = median(new / old for old, new in pairs[1:])
    times = f"{median(then) * 1e3:.0f} ms then, {median(now) * 1e3:.0f} ms now"
    print(f"{work}: {times}, ×{ratio:.2f}", flush=True)


def compare(folders: list[Path]) -> None:
    for work, code in {
        "import": "import fomlab",
        "lesson 00": up_to_the_first_figure(),
    }.items():
        report(work, [[in_a_new_process(f, code) for f in folders] for _ in range(STARTS + 1)])
    workers = [Worker(folder) for folder in folders]
    for worker in workers:
        worker.seconds(PROBLEMS)
    for code in SOLVERS:
        report(code, [[worker.seconds(code) for worker in workers] for _ in range(TURNS + 1)])
    for worker in workers:
        worker.close()


def main(commit: str = LAST_RELEASE) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as name:
        release = Path(name)
        archive = release / "release.zip"
        subprocess.run(
            ["git", "archive", "-o", archive, commit, "fomlab"], cwd=ROOT, check=True
        )
        shutil.unpack_archive(archive, release)
        for folder in release, ROOT:  # as an installation does
            compileall.compile_dir(folder / "fomlab", quiet=1)
        compare([release, ROOT])


if __name__ == "__main__":
    main(*sys.argv[1:])
