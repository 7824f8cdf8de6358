"""Refuse a table that has two readings, and name only the options that truly pick one."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from fomlab.problems.games import MatrixGame
from fomlab.problems.markets import FisherMarket
from fomlab.readers.files import Refusal
from fomlab.readers.options import Options
from fomlab.readers.wording import option

Problem = TypeVar("Problem")


class Choice(NamedTuple):
    """A value for one of the `Options`."""

    name: str
    value: Any


class Reading(NamedTuple):
    """One way to understand a table.

    aim: what it does, to begin a sentence: "To read every number as data".
    choices: the options that may each pick it, with the best first.
    shape: the rows and columns of the payoffs or values that it gives, or None for any.
    by_hand: how to edit the file, in case no option picks it.
    """

    aim: str
    choices: list[Choice]
    shape: tuple[int, int] | None = None
    by_hand: str = ""


ALL_DATA = Reading("To read every number as data", [Choice("all_data", True)])


class TwoReadings(Refusal):
    """A refusal that still lacks its advice, which `read_or_advise` adds."""

    def __init__(self, cause: str, readings: list[Reading]) -> None:
        super().__init__(cause)
        self.readings = readings


def read_or_advise(read: Callable[[Options], Problem], options: Options) -> Problem:
    """`read(options)`. If the table has two readings, refuse it and say how to get each.

    A range can cut off labels that its cells need, so each option is tried before it is named.
    """
    try:
        return read(options)
    except TwoReadings as doubt:
        advice = [_advice(reading, read, options) for reading in doubt.readings]
        sentences = [str(doubt), *filter(None, advice)]
        raise Refusal(" ".join(sentences)) from None


def _advice(reading: Reading, read: Callable[[Options], Any], options: Options) -> str:
    for name, value in reading.choices:
        shape = _shape_read(read, options._replace(**{name: value}))
        if shape is not None and reading.shape in (None, shape):
            return f"{reading.aim}, use {option(name, value)}."
    return f"{reading.aim}, {reading.by_hand}." if reading.by_hand else ""


def _shape_read(read: Callable[[Options], Any], options: Options) -> tuple[int, ...] | None:
    """The shape of the table that these options give, or None if they are refused."""
    with warnings.catch_warnings(action="ignore"):
        try:
            problem: MatrixGame | FisherMarket = read(options)
        except ValueError:
            return None
    table = problem.payoffs if isinstance(problem, MatrixGame) else problem.values
    return tuple(table.shape)
