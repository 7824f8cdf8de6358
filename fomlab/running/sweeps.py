"""Run one function over a grid of settings, here or on any executor."""

import copy
import inspect
import reprlib
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from queue import SimpleQueue
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from threadpoolctl import threadpool_limits

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.support.progress import progress, quietly, until_interrupted
from fomlab.support.saving import Savable
from fomlab.support.text import legible

Settings = dict[str, Any]


class Failure(NamedTuple):
    """A cell of the grid that gave no result: its settings, the error, and its traceback."""

    settings: Settings
    error: str
    traceback: str = ""

    @legible
    def __str__(self) -> str:
        words = (f"{name}={_word(value)}" for name, value in self.settings.items())
        return f"{', '.join(words)}: {self.error}"


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Savable):
    """What a function returned in each cell of a grid.

    grid: each parameter's values, in the order in which the parameters were given.
    """

    grid: dict[str, list[Any]]
    _cells: Any  # an array of objects, with one axis for each parameter

    @property
    def failures(self) -> list[Failure]:
        """The cells that raised an error or never ran."""
        return [cell for cell in self._cells.flat if isinstance(cell, Failure)]

    def select(self, /, **fixed: Any) -> list[Any]:
        """The results at these settings, less any failures. `gaps` draws a list of traces."""
        return [cell for cell in self._at(fixed).flat if not isinstance(cell, Failure)]

    def array(self, /, **fixed: Any) -> Array:
        """Numeric results, with one leading axis for each parameter that is not fixed.

        A failed cell holds NaN.
        """
        cells = self._at(fixed)
        good = np.array([not isinstance(cell, Failure) for cell in cells.flat])
        if not good.any():
            raise ValueError(f"Every one of these cells failed. The first is {cells.flat[0]}")
        if any(cell is None for cell in cells.flat):
            raise TypeError("A result is None. Is the function's `return` missing?")
        found = inputs.floats("The results, all of one shape,", self.select(**fixed))
        table = np.full((good.size, *found.shape[1:]), np.nan)
        table[good] = found
        return table.reshape(cells.shape + found.shape[1:])

    def mean(self, over: str, /, **fixed: Any) -> Array:
        """`array`, averaged over one parameter. It is NaN wherever a cell failed."""
        free = [name for name in self.grid if name not in fixed]
        return self.array(**fixed).mean(axis=free.index(inputs.one_of("over", over, free)))

    def _at(self, fixed: Settings) -> Any:
        place: dict[str, Any] = dict.fromkeys(self.grid, slice(None))
        for name, value in fixed.items():
            values = self.grid[inputs.one_of("A fixed parameter", name, self.grid)]
            hits = [i for i, v in enumerate(values) if v is value or np.array_equal(v, value)]
            if not hits and isinstance(value, float):  # np.linspace's 0.3 is not quite 0.3
                hits = [i for i, v in enumerate(values) if _word(v) == _word(value)]
            if not hits:
                listed = ", ".join(map(_word, values))
                raise ValueError(f"{name} should be one of [{listed}], not {_word(value)}.")
            place[name] = hits[0]
        return self._cells[(*place.values(), ...)]

    @legible
    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(values)} {name}" for name, values in self.grid.items())
        failures = self.failures
        lines = [f"sweep over {sizes}: {len(failures) or 'none'} failed", *failures[:5]]
        return "\n  ".join(map(str, lines + ["…"] * (len(failures) > 5)))


def sweep(
    function: Callable[..., Any], /, *, executor: Executor | None = None, **grid: Iterable[Any]
) -> Sweep:
    """Call `function` with every combination of the keywords' values, and return a `Sweep`.

    executor: any `concurrent.futures.Executor`, such as a process pool or Dask's
        `client.get_executor()`. It changes no number, so long as the function depends on its
        arguments alone, randomness included. The function may be a notebook's own.

    A cell that fails is named in a warning and kept in `failures`, and the others go on.
    Ctrl-C returns the cells that have finished.
    """
    axes = {name: _axis(name, values) for name, values in grid.items()}
    if not axes:
        raise TypeError("sweep needs a parameter to vary, such as seed=range(10).")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor should be a concurrent.futures.Executor. For Dask, pass "
            f"client.get_executor(), not a {type(executor).__name__}."
        )
    with suppress(ValueError):  # some built-in functions have no signature
        inspect.signature(inputs.function("function", function)).bind(**axes)
    everything = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    cells = np.fromiter((Failure(settings, "interrupted") for settings in everything), object)
    futures: dict[Future[bytes], int] = {}
    done: Iterator[tuple[int, Any]]
    with threadpool_limits(1), until_interrupted():
        try:
            if executor is None:
                done = enumerate(_attempt(function, settings) for settings in everything)
            else:
                done = _farm_out(executor, function, everything, futures)
            for i, result in progress(done, len(everything), "sweep"):
                cells[i] = result
        finally:
            for future in futures:
                future.cancel()
    swept = Sweep(axes, cells.reshape([len(values) for values in axes.values()]))
    if swept.failures:
        warnings.warn(repr(swept), stacklevel=2)
    return swept


def _axis(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not np.iterable(values) or not (listed := list(values)):
        raise TypeError(f"{name} should be a list of one or more values, not {_word(values)}.")
    return listed


def _word(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return getattr(value, "__name__", None) or reprlib.repr(value)


def _failure(settings: Settings, error: BaseException) -> Failure:
    story = "".join(traceback.format_exception(error))
    return Failure(settings, f"{type(error).__name__}: {error}", story)


def _attempt(function: Callable[..., Any], settings: Settings) -> Any:
    try:
        with quietly():
            return function(**copy.deepcopy(settings))  # no cell may change another's
    except Exception as error:
        return _failure(settings, error)


def _work(function: bytes, settings: bytes) -> bytes:
    """One cell on a worker. Plain pickle cannot send a notebook's function."""
    with threadpool_limits(1):  # the number of BLAS threads would change the rounding
        result = _attempt(cloudpickle.loads(function), cloudpickle.loads(settings))
    return cloudpickle.dumps(result)


def _farm_out(
    executor: Executor,
    function: Callable[..., Any],
    everything: list[Settings],
    futures: dict[Future[bytes], int],
) -> Iterator[tuple[int, Any]]:
    code = cloudpickle.dumps(function)
    for i, settings in enumerate(everything):
        try:
            futures[executor.submit(_work, code, cloudpickle.dumps(settings))] = i
        except Exception as error:  # these settings cannot travel, or the pool has broken
            yield i, _failure(settings, error)
    ended: SimpleQueue[Future[bytes]] = SimpleQueue()
    for future in futures:  # as_completed would wait forever on a pool that has shut down
        future.add_done_callback(ended.put)
    while futures:
        settings = everything[i := futures.pop(future := ended.get())]
        try:
            result = cloudpickle.loads(future.result())
        except Exception as error:  # cancelled, the worker died, or the result cannot travel
            result = _failure(settings, error)
        yield i, result._replace(settings=settings) if isinstance(result, Failure) else result
