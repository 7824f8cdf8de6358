"""A mark: one thing that a panel holds, such as a line, and when Play reaches its points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.support.clocks import Clock, clock_of
from fomlab.support.text import brief

BAR_HEIGHT = 0.8  # so that bars on successive whole numbers do not touch
TIE_BREAKER = 1e-9  # so that a width such as 0.125 rounds the same way on every processor


class Mark(NamedTuple):
    """One thing to draw. `display/marks.py` and `display/primitives.py` each draw every shape.

    shape: "line", "bubbles", "band", "bar", "image", "guide", "contours", "heatmap" or "text".
    x, y: where it lies. A band's y is its top, and a guide has NaN along its own direction.
    data: the areas of bubbles, the bottom of a band, the pixels of an image, the values of
        contours or of a heatmap, or the words of a text.
    options: its look, in matplotlib's terms.
    clock: for a mark that can be played, when each point is reached.
    film: for a mark that changes whole, a line's x and y with a row for each time, or an
        image's pixels at each time. The other fields hold the last of these.
    gap: for a path, the gap at each point, which is shown under the pointer.
    """

    shape: str
    x: Array
    y: Array
    data: Any
    options: dict[str, Any]
    label: str = ""
    clock: Clock | None = None
    film: Sequence[Array] = ()
    gap: Array | None = None

    def summary(self, early_only: bool) -> str:
        """A few of its numbers, or "" if it has none worth printing."""
        if self.shape == "heatmap":
            return f"from {brief(self.data.min())} to {brief(self.data.max())}"
        if self.shape == "image":
            return f"mean {self.data.mean():.3f}, deviation {self.data.std():.3f}"
        if self.shape == "bar":
            width = self.x[1] - self.x[0]
            return f"{self.label} {width + TIE_BREAKER:.2f}"
        if self.shape == "line" and self.label and self.x.size:
            early = int(self.x.size**0.5) - 1  # about halfway along a log axis
            last = self.x.size - 1
            picks = [early] if early_only or early == last else [early, last]
            points = [f"({brief(self.x[i])}, {brief(self.y[i])})" for i in picks]
            return f"{self.label}: " + " … ".join(points)
        return ""


def given_clock(time: ArrayLike, size: int) -> Clock:
    """The clock for `size` points from a caller's `time=`.

    With one point more than times, the first point is the start, at time 0.
    """
    clock = clock_of(time)
    if clock is None:
        clock = Clock.without_steps(np.ravel(inputs.floats("time", time)))
    if len(clock.time) + 1 == size:
        first_step = np.nan if np.isnan(clock.steps).any() else 0
        clock = Clock(np.r_[0, clock.time], np.r_[first_step, clock.steps])
    if len(clock.time) != size:
        raise ValueError(f"time should have {size} entries, not {len(clock.time)}.")
    return _never_backward(clock)


def inherited_clock(mark: Mark, columns: Sequence[Any]) -> Clock | None:
    """The clock of the first of these arrays that is a run's record, if it fits the mark."""
    for column in columns:
        clock = clock_of(column)
        if clock is not None:
            return _never_backward(clock) if clock.time.shape == mark.x.shape else None
    return None


def _never_backward(clock: Clock) -> Clock:
    """Play shows a mark up to its first point whose time has not come, so times cannot fall."""
    return clock._replace(time=np.maximum.accumulate(np.nan_to_num(clock.time)))
