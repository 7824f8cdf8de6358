"""Refuse a table that has two readings, and name only the options that truly pick one."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from fomlab.problems.games import MatrixGame
from fomlab.problems.markets import FisherMarket
from fomlab.readers.files import Refusal, option

Read = TypeVar("Read")


class Reading(NamedTuple):
    """One way to understand a table.

    aim: what it does, to begin a sentence: "To read every number as data".
    shape: the rows and columns of the payoffs or values that it gives, or None for any.
    options: the options that may pick it, as (name, value), with the best first.
    by_hand: how to edit the file, in case none of them does.
    """

    aim: str
    shape: tuple[int, int] | None
    options: list[tuple[str, Any]]
    by_hand: str = ""


ALL_DATA = Reading("To read every number as data", None, [("all_data", True)])


class TwoReadings(Refusal):
    """A refusal that still lacks its advice, which `read_or_advise` adds."""

    def __init__(self, cause: str, readings: list[Reading]) -> None:
        super().__init__(cause)
        self.readings = readings


def read_or_advise(read: Callable[..., Read], **given: Any) -> Read:
    """`read(**given)`. If the table has two readings, refuse it and say how to get each.

    A range can cut off labels that its cells need, so each option is tried before it is named.
    """
    try:
        return read(**given)
    except TwoReadings as doubt:
        advice = [_advice(reading, read, given) for reading in doubt.readings]
        raise Refusal(" ".join(filter(None, [str(doubt), *advice]))) from None


def _advice(reading: Reading, read: Callable[..., Any], given: dict[str, Any]) -> str:
    for name, value in reading.options:
        shape = _shape_read(read, given | {name: value})
        if shape is not None and reading.shape in (None, shape):
            return f"{reading.aim}, use {option(name, value)}."
    return f"{reading.aim}, {reading.by_hand}." if reading.by_hand else ""


def _shape_read(read: Callable[..., Any], options: dict[str, Any]) -> tuple[int, ...] | None:
    """The shape of the table that these options give, or None if they are refused."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            problem: MatrixGame | FisherMarket = read(**options)
        except ValueError:
            return None
    table = problem.payoffs if isinstance(problem, MatrixGame) else problem.values
    return tuple(table.shape)
