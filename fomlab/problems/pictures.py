"""Images as arrays of floats in [0, 1]: samples, noise, and a measure of quality."""

from __future__ import annotations

import gzip
import math
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fomlab import inputs
from fomlab.inputs import Array


def as_image(name: str, image: ArrayLike) -> Array:
    """A read-only float copy of a gray or color image.

    Integers are scaled to [0, 1]: 16-bit ones from 65535, and any others from 255.
    """
    values = inputs.floats(name, image)
    if values.ndim not in (2, 3) or not values.size:
        raise ValueError(
            f"{name} should have shape (rows, columns) or (rows, columns, channels), "
            f"not {values.shape}."
        )
    if values.ndim == 3 and len(values) in (1, 3, 4) and values.shape[2] > 4:
        raise ValueError(
            f"{name} has shape {values.shape}, but its channels should come last. "
            f"np.moveaxis({name}, 0, -1) puts them there."
        )
    inputs.finite(name, values)
    values.flags.writeable = True
    kind = np.asarray(image).dtype
    white = _white(kind)
    if white > 1 and values.max() == 1:
        warnings.warn(
            f"{name} holds integers, so its 1 is read as 1/{white}. Use floats for white.",
            stacklevel=3,
        )
    if values.min() < -1e-9 or values.max() > white + 1e-9:  # more than rounding
        raise ValueError(
            f"{name} should lie between 0 and {white}, as its type is {kind}, but runs from "
            f"{values.min():g} to {values.max():g}. Scale it to floats in [0, 1]."
        )
    values /= white  # in place, as a photograph takes hundreds of megabytes
    np.clip(values, 0, 1, out=values)
    values.flags.writeable = False
    return values


def _white(kind: np.dtype[Any]) -> int:
    """The value of a white pixel, in an array of this type."""
    if kind.kind == "u" and kind.itemsize == 2:
        return 65535
    return 255 if kind.kind in "iu" else 1


def salt_and_pepper(image: ArrayLike, share: float = 0.25, seed: int = 0) -> Array:
    """Add salt-and-pepper noise to an image: turn some of its pixels black or white.

    Parameters
    ----------
    image : array
        A gray or color image, as floats in [0, 1] or as integers.
    share : float, optional
        The probability that a pixel is hit.
    seed : int, optional
        The same seed hits the same pixels.

    Returns
    -------
    array
        A noisy copy, as floats in [0, 1].

    Examples
    --------
    >>> noisy = fl.salt_and_pepper(np.full((100, 100), 0.5), share=0.2)
    >>> np.unique(noisy).tolist(), round(float(np.mean(noisy != 0.5)), 1)
    ([0.0, 0.5, 1.0], 0.2)
    """
    noisy = as_image("image", image).copy()
    share = inputs.number("share", share, "between 0 and 1", lambda v: 0 <= v <= 1)
    rng = np.random.default_rng(inputs.whole("seed", seed, 0))
    hit, salt = rng.random((2, *noisy.shape[:2]))
    noisy[hit < share] = 0
    noisy[(hit < share) & (salt < 0.5)] = 1
    return noisy


def psnr(image: ArrayLike, clean: ArrayLike) -> float:
    """The peak signal-to-noise ratio (PSNR) of an image, against a clean one.

    Parameters
    ----------
    image, clean : array
        Two images of one shape, as floats in [0, 1] or as integers.

    Returns
    -------
    float
        The ratio in decibels. Ten more means a tenth of the mean squared error. It is infinite
        if the images are equal.

    Examples
    --------
    >>> round(fl.psnr(np.full((4, 4), 0.1), np.zeros((4, 4))), 1)
    20.0
    """
    a, b = as_image("image", image), as_image("clean", clean)
    if a.shape != b.shape:
        raise ValueError(f"image and clean should have one shape, not {a.shape} and {b.shape}.")
    error = np.mean((a - b) ** 2)
    return -10 * math.log10(error) if error else math.inf


def sample_image(name: str = "portrait", size: int = 256) -> Array:
    """A square gray picture to experiment on.

    Parameters
    ----------
    name : str, optional
        "portrait" is a photograph of Grace Hopper, and "mri" a slice of a scan. Both are
        matplotlib's sample data. "shapes" has discs of several sizes, a square and a thin bar.
    size : int, optional
        The number of pixels along each side.

    Returns
    -------
    array
        The picture, as floats in [0, 1].

    Examples
    --------
    >>> fl.sample_image("shapes", 64).shape
    (64, 64)
    """
    size = inputs.whole("size", size)
    if inputs.one_of("name", name, ["portrait", "mri", "shapes"]) == "shapes":
        return _shapes(size)
    from PIL import Image  # here, since it is slow to load

    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    folder = Path(matplotlib.origin).parent / "mpl-data" / "sample_data"
    if name == "portrait":
        with Image.open(folder / "grace_hopper.jpg") as photo:
            picture = photo.crop((56, 10, 456, 410))  # a square around the face
    else:
        scan = np.frombuffer(gzip.decompress((folder / "s1045.ima.gz").read_bytes()), ">u2")
        picture = Image.fromarray((scan.reshape(256, 256) / scan.max() * 255).astype(np.uint8))
    resized = picture.convert("L").resize((size, size), Image.Resampling.BOX)
    return np.asarray(resized) / 255


def _shapes(size: int) -> Array:
    """Discs whose radii are 1, 2, 3, 4, 6, 8 and 16 parts in 128, a square and a thin bar."""
    down, across = (np.indices((size, size)) + 0.5) * 128 / size
    image = np.full((size, size), 0.2)
    for radius, x in zip((1, 2, 3, 4, 6, 8), (10, 22, 37, 55, 78, 106), strict=True):
        image[np.hypot(across - x, down - 22) <= radius] = 0.9
    image[np.hypot(across - 34, down - 68) <= 16] = 0.9
    image[(abs(across - 92) < 16) & (abs(down - 68) < 16)] = 0.6
    image[(abs(across - 64) < 50) & (abs(down - 108) < 2)] = 0.75
    return image
