"""How `solve` steps on an image, in as little memory as it can."""

import math
from typing import Any

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.denoising import GRADIENT_NORM_SQUARED, Denoising
from fomlab.problems.problem import Point
from fomlab.solving.fused import image_gap, image_steps, relaxations
from fomlab.solving.plan import EPSILON, STEP_SHARE, Answer, Candidate, Plan

LARGE_IMAGE = 2e6  # numbers. A larger one steps in float32, which halves the memory traffic,
FINEST_FLOAT32_TOL = 1e-6  # unless the tolerance asks for more digits than that has
STEPS_PER_PASS = 8  # each step keeps a few rows in use, and all of them should fit the cache


class ImagePlan(Plan):
    """A photograph leaves no room for averages or for copies of a point.

    So this plan steps in place, and keeps only its best picture. Its candidates hold samples
    of their points, which serve to measure travel and nothing else. A restart therefore only
    changes τ and σ, and the answer is always the best picture.
    """

    has_exact_finish = False

    def __init__(self, problem: Denoising, tol: float) -> None:
        self.problem = problem
        image = problem.noisy_image
        self.noisy: Array = image.reshape(len(image), -1)  # flat rows, as the kernels take them
        self.channels = image[0, 0].size
        self.low, self.high = problem.pixel_range
        self.unit = image.size // self.channels * (self.high - self.low)

        self.contrast = (self.high - self.low) or 1  # the unit of u, while arrows have none
        self.x_weights = 1 / self.contrast
        self.first_ratio = problem.ratio
        # A sample has under 300,000 numbers, once the image has a million. The spacing shares
        # no factor with 2, 3 or 4 channels, so the sample visits them all.
        self.sample_spacing = 1 + 6 * (image.size // 10**6)

        is_single = image.size > LARGE_IMAGE and tol >= FINEST_FLOAT32_TOL
        self.float_type: Any = np.float32 if is_single else np.float64
        self.picture: Array = self.noisy.astype(self.float_type)
        self.across = np.zeros(self.noisy.shape, self.float_type)  # the arrows' two parts
        self.down = np.zeros(self.noisy.shape, self.float_type)
        self.best_picture = self.noisy.astype(self.float_type)
        self.best_gap = math.inf
        self.start = self._take_stock()

    def _take_stock(self) -> Candidate:
        """The present point as a candidate. Its picture is kept, if it is the best so far."""
        gap = image_gap(
            self.picture,
            self.across,
            self.down,
            self.noisy,
            self.channels,
            self.problem.fidelity,
            self.low,
            self.high,
        )
        if gap < self.best_gap:
            np.copyto(self.best_picture, self.picture)
            self.best_gap = gap

        sample = slice(None, None, self.sample_spacing)
        pixels = self.picture.ravel()[sample].copy()
        arrows = np.concatenate([self.across.ravel()[sample], self.down.ravel()[sample]])
        return Candidate(gap / (self.unit or 1), (pixels, arrows))

    def restart(self, point: Point, ratio: float) -> None:
        self.tau = STEP_SHARE * math.sqrt(ratio / GRADIENT_NORM_SQUARED) * self.contrast
        self.sigma = STEP_SHARE / math.sqrt(ratio * GRADIENT_NORM_SQUARED) / self.contrast

    def advance(self, steps: int) -> list[Candidate]:
        rounded = self.float_type  # one float64 among its numbers would slow the whole kernel
        passes = math.ceil(steps / STEPS_PER_PASS)
        for rhos in np.array_split(relaxations(steps).astype(self.float_type), passes):
            image_steps(
                self.picture,
                self.across,
                self.down,
                self.noisy,
                self.channels,
                rounded(self.problem.fidelity),
                rounded(self.low),
                rounded(self.high),
                rounded(self.tau),
                rounded(self.sigma),
                rhos,
            )
        return [self._take_stock()]

    def answer(self, point: Point) -> Answer:
        """The best picture. This ends the plan, whose state must make room for the result."""
        del self.picture, self.across, self.down
        roundings = 4 + 3 * sum(self.noisy.shape)  # the gap adds up each row, and then the rows
        gap = max(self.best_gap, 0) + self.unit * EPSILON * roundings
        shape = self.problem.noisy_image.shape
        image = self.best_picture.astype(float, copy=False).reshape(shape)
        np.clip(image, self.low, self.high, out=image)  # float32 may have rounded the ends
        return Answer(gap, stakes=math.inf, exact=False, fields={"image": image})
