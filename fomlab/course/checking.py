"""Instant feedback on an exercise."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from fomlab import inputs
from fomlab.course.exercises.answers import Miss, NotTried, tried
from fomlab.course.exercises.judging import JUDGES
from fomlab.course.exercises.wording import raised
from fomlab.support.progress import quietly
from fomlab.support.text import Text, legible


@dataclass(frozen=True, repr=False)
class Verdict:
    """`passed` is True or False, or None if the exercise has not been tried."""

    passed: bool | None
    remark: str

    def __bool__(self) -> bool:
        return bool(self.passed)

    @legible
    def __repr__(self) -> str:
        opening = {True: "✓ Right.", False: "✗ Not yet.", None: "○ Exercise not tried yet."}
        return f"{opening[self.passed]} {self.remark}"


def check(exercise: str, answer: Any) -> Verdict:
    """Judge an answer to the lesson exercise of this name. A wrong one gets a hint."""
    judge = JUDGES[inputs.one_of("exercise", exercise, JUDGES)]
    try:
        # A wrong answer may set off warnings, which would only bury its hint.
        with quietly(), np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return Verdict(True, Text(judge(tried(answer))))
    except NotTried:
        return Verdict(None, "Replace the ... and run the cell again.")
    except Miss as hint:
        return Verdict(False, Text(hint))
    except Exception as error:
        return Verdict(False, Text(f"Trying it {raised(error)}"))
