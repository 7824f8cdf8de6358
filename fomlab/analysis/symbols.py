"""Vectors that can be added and scaled, and that refuse all else with the reason.

A `Symbol` stands for a vector of any dimension. When NumPy gathers symbols into an array, each
becomes a row of `Entry` objects, on which means, sums and products with weights work as usual.
`as_symbol` turns such a row back, if all of its entries were treated alike.
"""

import operator
from collections.abc import Callable
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fomlab.inputs import Array

ENTRIES = 2  # the fewest that tell a mean over iterates from a mean over one vector's entries
MIXES_ENTRIES = "picks out or mixes a vector's entries"
NEEDS_FLOATS = (
    "needs a vector's entries as floats (keep iterates in a list, and leave out dtype=float)"
)

# NumPy's functions that only arrange a vector's entries, or ask how they are arranged.
ARRANGING = {np.stack, np.vstack, np.column_stack, np.atleast_2d, np.shape, np.size, np.ndim}


class Unanalyzable(Exception):
    """The message says what the method does that fixed steps cannot."""


def refusing(reason: str) -> Callable[..., NoReturn]:
    """A function that refuses every call, for this reason."""

    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise Unanalyzable(reason)

    return refuse


class Linear:
    """Something known only by its weights. Its other arithmetic follows from + and ×."""

    def __init__(self, weights: Array) -> None:
        self.weights = weights

    def __add__(self, other: Any) -> Any:
        if type(other) is type(self):
            return type(self)(self.weights + other.weights)
        if isinstance(other, Linear):
            raise Unanalyzable(MIXES_ENTRIES)
        if np.any(other):
            raise Unanalyzable("adds a constant to a point")
        return type(self)(self.weights)

    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, Real):
            return type(self)(float(factor) * self.weights)
        if type(factor) is type(self):
            raise Unanalyzable("multiplies two vectors")
        raise Unanalyzable(MIXES_ENTRIES)

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rmul__(self, factor: Any) -> Any:
        return self * factor

    def __sub__(self, other: Any) -> Any:
        return self + -1 * other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self * 1

    def __truediv__(self, divisor: Any) -> Any:
        return self * (1 / divisor)

    __matmul__ = __rmatmul__ = refusing("takes a dot product or a norm")
    __pow__ = __abs__ = refusing("takes a power or a norm of a vector")
    __rtruediv__ = refusing("divides by a vector")
    __float__ = refusing(NEEDS_FLOATS)


class Entry(Linear):
    """One number. Its weight [i, j] is on entry i of the start (j = 0) or of answer j."""

    __bool__ = __eq__ = refusing("branches on a vector's entries")
    __lt__ = __le__ = __gt__ = __ge__ = __eq__


class Symbol(Linear):
    """A vector, known only by its weights on the start and on each answer so far."""

    size = ENTRIES
    shape = (ENTRIES,)
    ndim = 1

    def __add__(self, other: Any) -> Any:
        if not _holds_entries(other):
            return super().__add__(other)
        if other.shape == self.shape:
            return self + as_symbol(other)
        return self._entries() + other

    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, np.ndarray):
            return self._entries() * factor
        return super().__mul__(factor)

    # These change the vector in place, as an array's do, under every name that it has.

    def __iadd__(self, other: Any) -> "Symbol":
        return self._become(self + other)

    def __isub__(self, other: Any) -> "Symbol":
        return self._become(self - other)

    def __imul__(self, factor: Any) -> "Symbol":
        return self._become(self * factor)

    def __itruediv__(self, divisor: Any) -> "Symbol":
        return self._become(self / divisor)

    def __setitem__(self, key: Any, value: Any) -> None:
        entries = self._entries()
        entries[key] = value
        self._become(entries)

    def _become(self, vector: Any) -> "Symbol":
        self.weights = as_symbol(vector).weights
        return self

    def __len__(self) -> int:
        return ENTRIES

    def __getitem__(self, key: Any) -> Any:
        return self._entries()[key]

    def copy(self) -> "Symbol":
        return Symbol(self.weights)

    def _entries(self) -> NDArray[Any]:
        return np.array([Entry(np.outer(unit, self.weights)) for unit in np.eye(ENTRIES)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if dtype is not None and np.dtype(dtype).kind != "O":
            raise Unanalyzable(NEEDS_FLOATS)
        return self._entries()

    def __array_function__(self, function: Any, _: Any, args: Any, kwargs: Any) -> Any:
        if function is np.zeros_like:
            return 0 * self
        if function is np.copy:
            return self.copy()
        if function in ARRANGING:
            return function(np.asarray(args[0]), *args[1:], **kwargs)
        raise Unanalyzable(f"calls NumPy's {function.__name__} on a vector")

    def __array_ufunc__(self, function: Any, way: str, *args: Any, **kwargs: Any) -> Any:
        """NumPy's arithmetic, as in np.subtract(x, g) and in np.float64(2) * x."""
        if function not in OPERATORS or way != "__call__":
            raise Unanalyzable(f"calls NumPy's {function.__name__} on a vector")
        forward, reflected = OPERATORS[function]
        if isinstance(args[0], Symbol):
            result = forward(*args)
        else:
            result = getattr(self, reflected)(args[0])
        for target in kwargs.get("out", ()):
            # An array of floats cannot hold the result, but += rebinds its name to it.
            if isinstance(target, Symbol) or _holds_entries(target):
                target[...] = result
                return target
        return result

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise Unanalyzable(f"uses a vector's {name}")

    __bool__ = __eq__ = refusing("branches on a vector")
    __lt__ = __le__ = __gt__ = __ge__ = __eq__


# For each of NumPy's functions, Python's operator, and the method for a symbol on its right.
OPERATORS: dict[Any, tuple[Callable[..., Any], str]] = {
    np.add: (operator.add, "__radd__"),
    np.subtract: (operator.sub, "__rsub__"),
    np.multiply: (operator.mul, "__rmul__"),
    np.divide: (operator.truediv, "__rtruediv__"),
    np.matmul: (operator.matmul, "__rmatmul__"),
    np.negative: (operator.neg, ""),
}


def _holds_entries(thing: Any) -> bool:
    return isinstance(thing, np.ndarray) and thing.dtype == object


def as_symbol(vector: Any) -> Symbol:
    """A new symbol for a vector that a method made: a symbol, or a row of entries."""
    if isinstance(vector, Symbol):
        return vector.copy()
    entries = np.asarray(vector)
    if not any(isinstance(entry, Entry) for entry in entries.flat):
        raise Unanalyzable("uses a point that does not depend on its start")
    if entries.shape != (ENTRIES,) or not all(isinstance(entry, Entry) for entry in entries):
        raise Unanalyzable(MIXES_ENTRIES)
    weights = entries[0].weights[0]
    for entry, unit in zip(entries, np.eye(ENTRIES), strict=True):
        alike = np.outer(unit, weights)
        # Weights that have overflowed are refused later, and for that reason.
        if np.isfinite(weights).all() and not np.array_equal(entry.weights, alike):
            raise Unanalyzable(MIXES_ENTRIES)
    return Symbol(weights)
