"""How long a figure's function takes, which decides whether it is called ahead of time."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

# It brings in the other parts of SciPy too. If they were loaded during a figure's first call,
# the figure would count as slow, and its neighboring states would not be computed ahead.
import scipy.integrate  # noqa: F401
from numba.core.event import install_timer


class Stopwatch:
    """`seconds` is the length of the latest call. Compiling happens once, so it is left out."""

    def __init__(self) -> None:
        self.seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        start = perf_counter()
        seconds_compiling: list[float] = []
        try:
            with install_timer("numba:compiler_lock", seconds_compiling.append):
                yield
        finally:
            self.seconds = perf_counter() - start - sum(seconds_compiling)
