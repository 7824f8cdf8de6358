"""Answers to exercises, made by editing the lessons' own solutions."""

from functools import cache
from pathlib import Path

import nbformat
import numpy as np

import fomlab as fl
from fomlab.learning.player import Play
from tests.course.notebooks import exercises

LESSONS = sorted((Path(__file__).parents[2] / "lessons").glob("[0-9]*.ipynb"))


class Edit:
    """The lesson's solution, after some replacements: Edit(old, new, old, new, ...)."""

    def __init__(self, *texts):
        self.replacements = list(zip(texts[::2], texts[1::2], strict=True))


@cache
def solutions():
    """For each exercise, its call of the check and its solution."""
    found = {}
    for lesson in LESSONS:
        for name, check, solution in exercises(nbformat.read(lesson, as_version=4).cells):
            found[name] = check, solution
    return found


def verdict_on(name, answer):
    if not isinstance(answer, Edit):
        return fl.check(name, answer)
    check, source = solutions()[name]
    for old, new in answer.replacements:
        assert old in source
        source = source.replace(old, new)
    source = source.replace("(flow=rolling)", "")  # that flow is defined in its lesson
    names = {"np": np, "fl": fl, "Play": Play}
    exec(source, names)
    return eval(check, names)
