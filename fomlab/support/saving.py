"""Results that survive `pickle`, although their problems hold lambdas and closures."""

import copy
import io
import pickle
import reprlib
import sys
import threading
import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from types import GeneratorType
from typing import Any

import cloudpickle

CACHED: Any = type(cache(abs))
LOCKS = type(threading.Lock()), type(threading.RLock())


class Savable:
    """A base class for results. Their fields are pickled with the code of any function."""

    def __getstate__(self) -> "Fields":
        return Fields(vars(self))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)


class Fields(dict[str, Any]):
    """A dict that hands itself to cloudpickle, whichever pickler meets it."""

    def __reduce__(self) -> tuple[Any, ...]:
        file = io.BytesIO()
        CodePickler(file).dump(self)
        return pickle.loads, (file.getvalue(),)

    def __deepcopy__(self, memo: dict[int, Any]) -> dict[str, Any]:
        return copy.deepcopy(dict(self), memo)


class CodePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It writes nested results in line, since a user's function may lead back to its result."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Fields):
            return dict, (dict(thing),)
        if isinstance(thing, CACHED) and thing.__module__ == "__main__":
            # It would be saved by name, which another process does not know.
            return _cache_again, (thing.__wrapped__, thing.cache_parameters())
        if _is_running(thing):
            warnings.warn(
                f"A function of this result uses {reprlib.repr(thing)}, which cannot be saved. "
                "All numbers are kept, but that function will fail once it is loaded.",
                stacklevel=1,
            )
            return type(None), ()
        return super().reducer_override(thing)


def _cache_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _is_running(thing: object) -> bool:
    """Whether it belongs to this process alone: a generator, a lock or an open file."""
    if (
        thing is sys.stdout
        or thing is sys.stderr
        or isinstance(thing, io.StringIO | io.BytesIO)
    ):
        return False  # cloudpickle knows these
    return isinstance(thing, (GeneratorType, io.IOBase, *LOCKS))
