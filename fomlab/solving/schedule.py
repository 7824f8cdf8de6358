"""When `solve` tries an exact finish. A try can cost as much as all the steps before it."""

import math

MARGIN = 0.99  # of the tolerance, since an answer's gap also has an allowance for rounding
FIRST_STALL = 4096  # steps after which the finish is tried, however large the gap still is
GAP_FALL = 4  # after a try that fails, the next waits for a gap this many times smaller,
STEPS_GROWTH = 2  # or for this many times as many steps


class FinishSchedule:
    """It is time for a try when the gap is small, or when the search seems to have stalled.

    Gaps are relative, as `tol` is. A plan's `early_gap` brings the first try forward.
    """

    def __init__(self, tol: float, early_gap: float) -> None:
        self.next_gap = max(MARGIN * tol, early_gap)
        self.next_steps = FIRST_STALL

    def is_near(self, gap: float) -> bool:
        """Whether the search has reached the gap that it was waiting for."""
        return gap <= self.next_gap

    def is_time(self, gap: float, steps: int) -> bool:
        """Whether to try now, with this gap after so many steps."""
        return self.is_near(gap) or steps >= self.next_steps

    def postpone(self, gap: float, steps: int) -> None:
        """Put off the next try, as the one at this gap and step has failed."""
        self.next_steps = max(self.next_steps, STEPS_GROWTH * steps)
        self.next_gap = min(self.next_gap, gap / GAP_FALL)
        if self.next_gap == 0:  # a gap of 0 would call for a try after every stride
            self.next_gap = -math.inf
