"""Which arrays are the records of a run, so that a line drawn from them can be played.

Lessons draw plain columns of a trace, as in `panel.line(path[:, 0], path[:, 1])`, and Play must
know when each point was reached. A NumPy array cannot carry that, and a subclass would spread
into all of a learner's arithmetic. So a result registers the memory of its records with
`stamp`, and `clock_of` recognizes any column or slice that shares this memory.

The limit is that a copy has other memory, and so has any result of arithmetic. A line drawn
only from such arrays needs `time=` to be played.
"""

import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Clock(NamedTuple):
    """The time and the step number of each record. Step numbers are NaN if there are none."""

    time: Array
    steps: Array

    @classmethod
    def without_steps(cls, time: Array) -> "Clock":
        return cls(time, np.full(len(time), np.nan))


class Registration(NamedTuple):
    """How a block of memory divides into records, and when each was made."""

    clock: Clock
    bytes_per_record: int


# The keys are the ids of the arrays that own the memory, since an array cannot be hashed.
_registry: dict[int, Registration] = {}


def stamp(time: Array, steps: Array | None, *records: Any) -> None:
    """Remember, while they live, that these arrays have a row for each of these moments."""
    if len(time) < 2:
        return  # there is nothing to play
    # The clock holds copies, or the registry would keep these arrays alive forever.
    clock = Clock.without_steps(np.array(time, dtype=float))
    if steps is not None:
        clock = clock._replace(steps=np.array(steps, dtype=float))
    for array in time, steps, *records:
        if isinstance(array, np.ndarray) and len(array) == len(time):
            _register(array, clock)


def clock_of(array: Any) -> Clock | None:
    """The clock of this array's entries, if it is all or part of a column of records."""
    if not isinstance(array, np.ndarray) or array.ndim != 1:
        return None
    owner = _owner(array)
    known = _registry.get(id(owner))
    if known is None or array.strides[0] != known.bytes_per_record:
        return None  # its entries do not come from successive records
    bytes_before = array.ctypes.data - owner.ctypes.data
    first = bytes_before // known.bytes_per_record
    rows = slice(first, first + len(array))
    return Clock(known.clock.time[rows], known.clock.steps[rows])


def _register(array: Array, clock: Clock) -> None:
    owner = _owner(array)
    bytes_per_record = array.strides[0]
    fills_its_owner = bytes_per_record * len(array) == owner.nbytes
    if fills_its_owner and id(owner) not in _registry:
        _registry[id(owner)] = Registration(clock, bytes_per_record)
        weakref.finalize(owner, _registry.pop, id(owner))  # before a new array gets this id


def _owner(array: Array) -> Array:
    """The array that holds the memory of this one, which may be a view."""
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array
