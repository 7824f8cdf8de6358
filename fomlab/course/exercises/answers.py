"""Read a learner's answer, in whatever form it comes: numbers, functions, methods, players."""

import inspect
import reprlib
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from fomlab import inputs
from fomlab.dynamics.method import Method, Step
from fomlab.inputs import Array
from fomlab.learning.player import Play, Player
from fomlab.problems.objective import Objective

Function = Callable[..., Any]

MOST_ENTRIES = 10_000  # read from an iterator, which may be endless


class NotTried(Exception):
    """The answer is still the `...` that the lesson came with."""


class Miss(Exception):
    """The answer is wrong. The message is a hint."""


def expect(condition: object, hint: str) -> None:
    if not condition:
        raise Miss(hint)


def tried(value: Any) -> Any:
    """`value`, unless it is missing or still holds a `...`."""
    parts = value if isinstance(value, tuple | list) else [value]
    if any(part is ... for part in parts):
        raise NotTried
    expect(value is not None, "Your answer came out as None. Is a `return` missing?")
    return value


def as_numbers(value: Any) -> Array:
    """A copy of `value` as an array, be it a number, a fraction, a list or an iterator."""
    value = tried(value)
    if isinstance(value, Iterator):
        value = list(islice(value, MOST_ENTRIES))
    quoted = reprlib.repr(value)
    expect(not isinstance(value, str), f"{quoted} is text. Give a number, without quotes.")
    expect(not callable(value), "That is a function, where a number is wanted.")
    try:
        values = np.real_if_close(value)  # np.roots and eigvals give real numbers as complex
        if values.dtype == bool:
            return values.copy()
        return inputs.floats("The answer", values)
    except (TypeError, ValueError):
        raise Miss(f"{quoted} is neither a real number nor an array of them.") from None


def call(function: Any, *arguments: Any) -> Any:
    """What the function returns. It gets copies of arrays, so it may work in place."""
    expect(callable(function), "Give the check your function itself, without calling it.")
    copies = [each.copy() if isinstance(each, np.ndarray) else each for each in arguments]
    return tried(function(*copies))


def entrywise(function: Any) -> Function:
    """A function of vectors, from one that was written either for vectors or for numbers."""

    def on_vectors(*arguments: Any) -> Any:
        try:
            return call(function, *arguments)
        except (TypeError, ValueError) as error_on_vectors:
            entries = np.column_stack(np.broadcast_arrays(*arguments)).tolist()
            try:
                return [as_numbers(call(function, *entry)) for entry in entries]
            except (TypeError, AttributeError, IndexError):  # so it did want vectors
                raise error_on_vectors from None

    return on_vectors


def built_objective(build: Any, *arguments: Any) -> Objective:
    """The objective that a learner's function returns."""
    problem = call(build, *arguments)
    expect(isinstance(problem, Objective), "Return fl.Objective(value, gradient, start, ...).")
    return problem


def as_point(yielded: Any) -> Array:
    """One flat vector, from a `Step`, a `Play`, a bare point, or a pair (x, y)."""
    if isinstance(yielded, Step | Play):
        yielded = yielded[0]
    expect(yielded is not None, "It yielded None. Put the point after `yield`.")
    if isinstance(yielded, tuple | list):
        return np.concatenate([as_numbers(part).ravel() for part in yielded])
    return as_numbers(yielded).ravel()


def start_method(method: Any, *arguments: Any) -> Method:
    """A learner's method on a problem, with its settings."""
    ready = call(method, *arguments)
    expect(not inspect.isgenerator(ready), "Keep the line `@fl.method` above your generator.")
    expect(isinstance(ready, Method), "Write a generator that yields, under `@fl.method`.")
    return ready


def points(method: Method, steps: int) -> Array:
    """The first points of a method, one in each row."""
    rows = [as_point(step) for step in islice(method, steps)]
    expect(len(rows) == steps, "Your method stopped. Yield inside an endless loop.")
    return np.array(rows)


def oracle_calls(method: Method, steps: int) -> int:
    """How many calls of the oracle a method makes in its first steps."""
    problem = method.problem.fork(method.problem.start)
    list(islice(method.steps_on(problem), steps))
    return problem.meter.calls


def start_player(player: Any, n: int, G: float) -> Any:
    """The generator of a learner's player, given with or without its parentheses."""
    if not isinstance(player, Player):
        expect(hasattr(player, "theory"), "Keep the line `@fl.player` above your generator.")
        player = player()
    return player.start(n, G)


def replies(moves: Any, losses: Array) -> Iterator[Any]:
    """What a player's generator plays at first, and then after each of these losses."""
    try:
        yield next(moves)
        for loss in losses:
            yield moves.send(loss.copy())
    except StopIteration:
        return
