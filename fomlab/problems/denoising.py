"""Removing specks from an image by total variation."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.geometry.discs import Discs, lengths
from fomlab.geometry.pairs import Penalized, Product
from fomlab.inputs import Array
from fomlab.problems.operator import Operator
from fomlab.problems.pictures import as_image
from fomlab.problems.problem import Meter, Point
from fomlab.problems.saddle import Saddle
from fomlab.support.compiled import kernel, summing_kernel

GRADIENT_NORM_SQUARED = 8  # a bound on ‖∇‖², as each of its two directions has a norm under 2
DEFAULT_TAU = 0.02
DEFAULT_STEP_SHARE = 0.99  # a primal-dual method's default √(τσ) is this share of 1/‖∇‖

# The kernels see an image as flat rows of `width` numbers, in which the next pixel lies
# `channels` further on. A field of arrows holds all the parts across, and then all those down.
# The kernels fill arrays from NumPy, which unlike Numba asks for huge pages. They reach a
# neighbor through a shifted view, since a loop with one plain index vectorizes.


@kernel
def _differences(u: Array, arrows: Array, width: int, channels: int) -> Array:
    """∇u: the forward differences across and then down, which are zero at the far borders."""
    right = u[channels:]
    under = u[width:]
    down = arrows[u.size :]
    for i in range(u.size - channels):
        arrows[i] = right[i] - u[i]
    for i in range(u.size - width):
        down[i] = under[i] - u[i]
    for end in range(width, u.size + 1, width):
        arrows[end - channels : end] = 0
    down[u.size - width :] = 0
    return arrows


@kernel
def _inflow(arrows: Array, total: Array, width: int, channels: int) -> Array:
    """∇ᵀp = −div p: what the arrows bring into each pixel, less what they take out."""
    size = total.size
    blank = np.zeros(width)
    for start in range(0, size, width):
        row = total[start:]
        across = arrows[start:]
        from_above = arrows[size + start - width :] if start != 0 else blank
        down = arrows[size + start :] if start + width < size else blank
        for j in range(width):
            row[j] = from_above[j] - down[j]
        for j in range(width - channels):
            row[j] -= across[j]
        right = row[channels:]
        for j in range(width - channels):
            right[j] += across[j]
    return total


@kernel
def _pull(
    x: Array, slope: Array, step: float, noisy: Array, fidelity: float, low: float, high: float
) -> Array:
    """The proximal step of the fidelity term.

    It moves x − step·slope toward the noisy image by at most step·fidelity, and keeps it in
    [low, high].
    """
    if not x.size == slope.size == noisy.size:
        raise ValueError("x and slope should have one entry for each pixel.")
    u = np.empty(x.size)
    reach = step * fidelity
    for i in range(x.size):
        moved = x[i] - step * slope[i]
        pulled = min(max(noisy[i], moved - reach), moved + reach)
        u[i] = min(max(pulled, low), high) + 0 * moved  # min and max alone would lose a NaN
    return u


@summing_kernel
def _duality_gap(
    u: Array,
    differences: Array,
    slope: Array,
    noisy: Array,
    fidelity: float,
    low: float,
    high: float,
) -> float:
    """The loss of u, less the least loss against the arrows whose inflow is `slope`."""
    total = 0.0
    down = differences[u.size :]
    for i in range(u.size):
        variation = math.sqrt(differences[i] ** 2 + down[i] ** 2)
        total += variation + fidelity * abs(u[i] - noisy[i])
        # A pixel's best reply is its noisy value, or an end of the range if the slope is
        # steeper than the fidelity.
        darker = (fidelity - slope[i]) * (noisy[i] - low)
        lighter = (fidelity + slope[i]) * (high - noisy[i])
        total -= slope[i] * noisy[i] + min(darker, lighter, 0.0)
    return total


class Denoising(Saddle):
    """Total variation denoising with an ℓ1 fit (TV-ℓ1), which removes specks and keeps edges.

    It minimizes ``Σ ‖∇u‖ + fidelity · Σ |u − image|`` over images u. Each color channel is
    cleaned on its own. As a saddle problem, x is u as a flat vector, K = ∇, and y holds an
    arrow of length at most 1 for each pixel. The optimum lies between the image's least and
    greatest values. Keeping u there makes the duality gap finite, so the gap certifies the
    loss. Like the loss, it is a sum over pixels.

    Parameters
    ----------
    image : array_like
        The noisy picture, of shape (rows, columns) or (rows, columns, channels). It holds
        floats in [0, 1], or integers, which are scaled to that: 16-bit unsigned ones from
        65535, and any others from 255.
    fidelity : float, optional
        The weight on staying near the noisy picture. A lower one removes larger specks.
    name : str, optional
        What reprs and reports call the problem.

    Attributes
    ----------
    noisy_image : array
        The image that was given, as floats in [0, 1].

    Examples
    --------
    A white speck on a gray ground is removed, unless the fidelity is high.

    >>> speckled = np.full((5, 5), 0.5)
    >>> speckled[2, 2] = 1
    >>> fl.solve(fl.Denoising(speckled)).image[2].round(2).tolist()
    [0.5, 0.5, 0.5, 0.5, 0.5]
    >>> fl.solve(fl.Denoising(speckled, fidelity=5)).image[2].round(2).tolist()
    [0.5, 0.5, 1.0, 0.5, 0.5]
    """

    kind = "an image to denoise"
    vouched = True

    def __init__(self, image: ArrayLike, fidelity: float = 1.5, *, name: str = "image") -> None:
        self.noisy_image = as_image("image", image)
        self.fidelity = inputs.positive("fidelity", fidelity)
        noisy = self.noisy_image.ravel()
        low = float(noisy.min())
        high = float(noisy.max())
        self.pixel_range = low, high

        def pull(x: Array, slope: Array, step: float) -> Array:
            return _pull(x, slope, step, noisy, self.fidelity, low, high)

        no_arrows = np.zeros(2 * noisy.size)
        no_arrows.flags.writeable = False

        # Saddle's own set-up would check all this, on copies that a photograph has no room for.
        self.K = self._gradient_operator()
        self.f = None
        self._norm = GRADIENT_NORM_SQUARED**0.5
        self._gap = None
        self._bounded = True
        self.domain = Product(Penalized(noisy.size, pull, low, high), Discs(noisy.size))
        self.name = name
        self.meter = Meter()
        self.start = noisy, no_arrows
        # The τ/σ at which the default step has this τ.
        self.ratio = GRADIENT_NORM_SQUARED * (DEFAULT_TAU / DEFAULT_STEP_SHARE) ** 2

    def _gradient_operator(self) -> Operator:
        """∇, from flat images to fields of arrows."""
        size = self.noisy_image.size
        width = self.noisy_image[0].size
        channels = self.noisy_image[0, 0].size

        def forward(u: Array) -> Array:
            return _differences(self._flat(u, 1), np.empty(2 * size), width, channels)

        def adjoint(arrows: Array) -> Array:
            return _inflow(self._flat(arrows, 2), np.empty(size), width, channels)

        return Operator((2 * size, size), forward, adjoint)

    def _flat(self, values: Array, per_pixel: int) -> Array:
        """`values` as a kernel needs them. Kernels do not check bounds, but `reshape` does."""
        return np.ascontiguousarray(values).reshape(per_pixel * self.noisy_image.size)

    def image(self, point: Point) -> Array:
        """The picture that a method's point stands for.

        Parameters
        ----------
        point : pair of arrays
            A point (x, y) of this problem, such as a trace's `last.point`.

        Returns
        -------
        ndarray
            Floats in [0, 1], in the shape of the noisy image.
        """
        u, _ = self.unpack(self.pack(point))
        return np.clip(u, 0, 1).reshape(self.noisy_image.shape)

    def loss(self, image: ArrayLike) -> float:
        """An image's total variation, plus `fidelity` × its ℓ1 distance from the noisy one.

        Parameters
        ----------
        image : array_like
            A picture in the shape of the noisy one.

        Returns
        -------
        float
            The quantity that this problem minimizes.
        """
        u = as_image("image", image)
        if u.shape != self.noisy_image.shape:
            raise ValueError(
                f"image should have shape {self.noisy_image.shape}, not {u.shape}."
            )
        variation = lengths(self.K.forward(u.ravel())).sum()
        return float(variation + self.fidelity * np.abs(u - self.noisy_image).sum())

    def gap(self, point: Point) -> float:
        u, arrows = self.unpack(self.pack(point))
        differences = self.K.forward(u)
        slope = self.K.adjoint(arrows)
        noisy = self.noisy_image.ravel()
        low, high = self.pixel_range
        return float(_duality_gap(u, differences, slope, noisy, self.fidelity, low, high))

    def _facts(self) -> list[str]:
        shape = " × ".join(map(str, self.noisy_image.shape))
        return [f"{shape} to denoise", f"fidelity {self.fidelity:g}"]
