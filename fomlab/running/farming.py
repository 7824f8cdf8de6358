"""Call a function with many settings, here or on an executor, and keep each failure."""

import copy
import reprlib
import traceback
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from queue import SimpleQueue
from typing import Any, NamedTuple

import cloudpickle
from threadpoolctl import threadpool_limits

from fomlab.support.progress import quietly
from fomlab.support.text import legible

Settings = dict[str, Any]
Results = Generator[
    tuple[int, Any], None, None
]  # a place in the list of settings, and a result


class Failure(NamedTuple):
    """A cell of the grid that gave no result: its settings, the error, and its traceback."""

    settings: Settings
    error: str
    traceback: str = ""

    @legible
    def __str__(self) -> str:
        words = (f"{name}={short(value)}" for name, value in self.settings.items())
        return f"{', '.join(words)}: {self.error}"


def short(value: Any) -> str:
    """A setting in a few characters. A float loses its last digits, which are rounding."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return getattr(value, "__name__", None) or reprlib.repr(value)


def call_here(function: Callable[..., Any], all_settings: list[Settings]) -> Results:
    """Each result in turn, computed in this process."""
    for i, settings in enumerate(all_settings):
        yield i, _attempt(function, settings)


def farm_out(
    executor: Executor, function: Callable[..., Any], all_settings: list[Settings]
) -> Results:
    """Each result as it arrives. Closing the generator cancels what has not begun."""
    code = cloudpickle.dumps(function)  # plain pickle cannot send a notebook's function
    pending: dict[Future[bytes], int] = {}
    ended: SimpleQueue[Future[bytes]] = SimpleQueue()
    try:
        for i, settings in enumerate(all_settings):
            try:
                future = executor.submit(_work, code, cloudpickle.dumps(settings))
            except Exception as error:  # these settings cannot travel, or the pool has broken
                yield i, _failure(settings, error)
            else:
                pending[future] = i
                # `as_completed` would wait forever on a pool that has shut down.
                future.add_done_callback(ended.put)
        while pending:
            future = ended.get()
            i = pending.pop(future)
            yield i, _result_of(future, all_settings[i])
    finally:
        for future in pending:
            future.cancel()


def _work(function: bytes, settings: bytes) -> bytes:
    """One call, on a worker."""
    with threadpool_limits(1):  # the number of BLAS threads would change the rounding
        result = _attempt(cloudpickle.loads(function), cloudpickle.loads(settings))
    return cloudpickle.dumps(result)


def _result_of(future: Future[bytes], settings: Settings) -> Any:
    try:
        result = cloudpickle.loads(future.result())
    except Exception as error:  # cancelled, the worker died, or the result cannot travel
        return _failure(settings, error)
    if isinstance(result, Failure):
        return result._replace(settings=settings)  # the caller's own, and not the worker's copy
    return result


def _attempt(function: Callable[..., Any], settings: Settings) -> Any:
    try:
        with quietly():
            return function(**copy.deepcopy(settings))  # no call may change another's
    except Exception as error:
        return _failure(settings, error)


def _failure(settings: Settings, error: BaseException) -> Failure:
    story = "".join(traceback.format_exception(error))
    return Failure(settings, f"{type(error).__name__}: {error}", story)
