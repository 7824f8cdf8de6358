"""Results that survive `pickle`, although their problems hold lambdas and closures."""

import copy
import io
import pickle
from typing import Any

import cloudpickle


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

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, Fields):
            return dict, (dict(thing),)
        return super().reducer_override(thing)
