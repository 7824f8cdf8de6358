"""What the checks of a user's claims cost, as a share of a run of 1000 steps.

The checks are timed where they run, since the difference of two whole runs drowns in noise.
"""

from collections.abc import Callable, Iterator
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import benchmarks.timing  # noqa: F401  (it hides the progress bars)
import fomlab as fl
from fomlab.dynamics.method import Method
from fomlab.running.audit import Audit
from fomlab.running.straying import Strays

CHECKS = {
    Audit: ["test_claims", "test_domain", "test_minimum", "certified", "test_bound"],
    Strays: ["__init__", "add", "outside"],
}
REPEATS = 41
seconds_in_checks: list[float] = []


def timed(check: Callable[..., Any]) -> Callable[..., Any]:
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        start = perf_counter()
        result = check(*arguments, **keywords)
        seconds_in_checks.append(perf_counter() - start)
        return result

    return wrapper


@fl.method
def descent(problem: fl.Objective) -> Iterator[Any]:
    x = problem.start
    while True:
        x = problem.domain.project(x - problem.gradient(x))
        yield x


def methods() -> dict[str, Method]:
    """The cheapest runs come first, since the checks weigh most on them."""
    rng = np.random.default_rng(0)
    A = rng.normal(size=(200, 50))
    b = rng.normal(size=200)
    c = np.array([0.5, 0.4, -0.1])

    def bowl(**facts: Any) -> fl.Objective:
        return fl.Objective(
            lambda x: (x - c) @ (x - c) / 2,
            lambda x: x - c,
            [0.2, 0.3, 0.5],
            smoothness=1,
            **facts,
        )

    def regression(**facts: Any) -> fl.Objective:
        return fl.Objective(
            lambda x: np.sum((A @ x - b) ** 2) / 2,
            lambda x: (A @ x - b) @ A,
            np.zeros(50),
            smoothness=np.linalg.norm(A, 2) ** 2,
            **facts,
        )

    def shrink(v: Any, t: float) -> Any:
        return np.sign(v) * np.maximum(np.abs(v) - t, 0)

    box = fl.Box(1, -1, 1)
    spin = fl.ConvexConcave(lambda x, y: (y, -x), box, box, start=([0.5], [0.3]), smoothness=1)
    photo = fl.Denoising(fl.salt_and_pepper(fl.sample_image(size=128)))
    return {
        "gd, 3 variables": fl.gd(bowl()),
        "gd, 3 variables, known minimizer": fl.gd(bowl(minimizer=c)),
        "gd, 3 variables, in a box": fl.gd(bowl(domain=fl.Box(3))),
        "gd, 3 variables, on the simplex": fl.gd(bowl(domain=fl.Simplex(3))),
        "a learner's descent, on the simplex": descent(bowl(domain=fl.Simplex(3))),
        "axgd, 3 variables, on the simplex": fl.axgd(bowl(domain=fl.Simplex(3))),
        "gd, 200 × 50 regression, in a ball": fl.gd(regression(domain=fl.Ball(50))),
        "fista, that regression, own prox": fl.fista(
            regression(penalty=(lambda x: np.abs(x).sum(), shrink))
        ),
        "pda, that lasso as a Saddle": fl.pda(
            fl.Saddle(A, shrink, lambda v, t: (v - t * b) / (1 + t))
        ),
        "mirror_prox, own field": fl.mirror_prox(spin),
        "pda, 2 × 2 game": fl.pda(fl.small_game("lopsided")),
        "cfr_plus, Leduc": fl.cfr_plus(fl.leduc()),
        "pda, 128 × 128 image": fl.pda(photo),
    }


def main() -> None:
    for owner, names in CHECKS.items():
        for name in names:
            setattr(owner, name, timed(getattr(owner, name)))
    for work, method in methods().items():
        totals = []
        shares = []
        for _ in range(REPEATS):
            seconds_in_checks.clear()
            start = perf_counter()
            trace = fl.run(method, 1000)
            totals.append(perf_counter() - start)
            shares.append(sum(seconds_in_checks) / totals[-1])
        assert not trace.doubts
        print(f"{work}: {median(totals) * 1e3:.3g} ms, of which checks {median(shares):.1%}")


if __name__ == "__main__":
    main()
