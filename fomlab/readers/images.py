"""Pictures from files, and back. Pillow is slow to load, so it is imported where it is used."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fomlab.inputs import Array
from fomlab.problems.pictures import as_image
from fomlab.readers.files import (
    MOST_PIXELS,
    TOO_MANY_PIXELS,
    FilePath,
    Refusal,
    notice,
    reading,
)

if TYPE_CHECKING:
    from PIL.Image import Image as PillowImage

FORMATS_WITH_ALPHA = ("PNG", "TIFF", "WEBP")
FORMATS_WITH_16_BITS = ("PNG", "TIFF")
JPEG_QUALITY = 95  # Pillow's default of 75 would add visible noise of its own
GRAY_MODES = ("1", "L", "LA")
WHITE_IN_8_BITS = 255
WHITE_IN_16_BITS = 65535
ORIENTATION = 0x0112  # EXIF's tag
SIDEWAYS = (5, 6, 7, 8)  # the orientations that exchange the width and the height
# How a decoder's arguments show 16 bits: "RGB;16B" for PNG and TIFF, or a PPM file's maximum.
DECODES_16_BITS = re.compile(r";16[BLN]|, 65535")


@dataclass(frozen=True)
class Picture:
    """A file's picture, with what a copy of it should keep.

    pixels: gray or RGB, as the file's integers or as floats in [0, 1].
    alpha: the opacity, if it has any.
    is_deep: whether it is gray with more than 8 bits.
    metadata: its color profile and its resolution, as options for Pillow's `save`.
    """

    pixels: Any
    alpha: PillowImage | None
    is_deep: bool
    metadata: dict[str, Any]

    def lay_on_white(self, values: Array) -> None:
        """Blend these floats with white where the picture is transparent, in place."""
        if self.alpha is None:
            return
        opacity = np.asarray(self.alpha) / WHITE_IN_8_BITS
        if values.ndim == 3:
            opacity = opacity[..., None]
        values -= 1
        values *= opacity
        values += 1

    def encoded(self, values: Array, kind: str, target: Path) -> bytes:
        """A file of these floats in Pillow's format `kind`, with all that it can keep."""
        from PIL import Image

        keeps_depth = self.is_deep and kind in FORMATS_WITH_16_BITS
        if self.is_deep and not keeps_depth:
            notice(target, "it is written with 8 bits. A .png or .tif would keep 16.")
        alpha = self.alpha if kind in FORMATS_WITH_ALPHA else None

        levels: Any = values.astype(np.float32)  # a copy, which is then changed in place
        if alpha is None:
            self.lay_on_white(levels)
        levels *= WHITE_IN_16_BITS if keeps_depth else WHITE_IN_8_BITS
        np.rint(levels, out=levels)
        image = Image.fromarray(levels.astype(np.uint16 if keeps_depth else np.uint8))
        if alpha is not None:
            image.putalpha(alpha)

        options = dict(self.metadata)
        if kind == "JPEG":
            options["quality"] = JPEG_QUALITY
        stream = io.BytesIO()
        image.save(stream, kind, **options)
        return stream.getvalue()


def read_image(path: FilePath) -> Array:
    """Read a picture as an array of gray or RGB values from 0 (black) to 1 (white).

    The picture is turned upright by its EXIF tag, and any transparent parts are laid on white.
    Of an animation, only the first frame is read.

    Parameters
    ----------
    path : str or path-like
        A file in any format that Pillow opens, such as PNG, JPEG or TIFF. It may begin with
        ``~`` for your home folder.

    Returns
    -------
    ndarray
        Floats of shape (height, width) for a gray picture, or (height, width, 3) for one in
        color. It can be passed to `Denoising`.

    Raises
    ------
    ValueError
        If the file is not a picture, is damaged, or is over 200 MB or 50 megapixels.

    Examples
    --------
    A gray picture of three pixels, in the PGM format, which is plain text:

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "ramp.pgm")
    ...     _ = file.write_text("P2 3 1 255  0 51 255 ")
    ...     image = fl.read_image(file)
    >>> image.round(3).tolist()
    [[0.0, 0.2, 1.0]]
    """
    picture = open_picture(path)
    values = as_image("the picture", picture.pixels)
    values.flags.writeable = True
    picture.lay_on_white(values)
    return values


def open_picture(path: FilePath) -> Picture:
    from PIL import Image, ImageOps

    with reading(path) as (file, data):
        with _pillows_errors_as_refusals():
            image: PillowImage = Image.open(io.BytesIO(data))
            if image.width * image.height > MOST_PIXELS:
                raise Refusal(TOO_MANY_PIXELS)
            is_deep = _is_deep(image)
            # These two must come first: turning a picture decodes it, and drops its EXIF tag.
            losses = _losses(image)
            metadata = _metadata(image)
            ImageOps.exif_transpose(image, in_place=True)
            if not is_deep:
                image = image.convert(_plain_mode(image))
            pixels = np.asarray(image)
        for loss in losses:
            notice(file, loss)

        alpha = image.getchannel("A") if image.mode.endswith("A") else None
        if image.mode == "LA":
            pixels = pixels[..., 0]
        elif image.mode == "RGBA":
            pixels = pixels[..., :3]
        elif image.mode == "I":  # 16 bits, which Pillow holds in 32
            pixels = as_image("the picture", pixels / WHITE_IN_16_BITS)
        elif image.mode == "F":
            pixels = as_image("the picture", pixels)
        return Picture(pixels, alpha, is_deep, metadata)


@contextmanager
def _pillows_errors_as_refusals() -> Iterator[None]:
    from PIL import Image, UnidentifiedImageError

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Image.DecompressionBombError:
        raise Refusal(TOO_MANY_PIXELS) from None
    except UnidentifiedImageError:
        raise Refusal("unknown format: this is not a picture that Pillow can open.") from None
    except Refusal:
        raise
    except Exception as error:  # each of Pillow's decoders has its own
        raise Refusal(f"the picture is cut off or damaged ({error}).") from None


def _is_deep(image: PillowImage) -> bool:
    return image.mode.startswith("I") or image.mode == "F"


def _plain_mode(image: PillowImage) -> str:
    """Pillow's name for 8-bit gray or RGB, with an alpha channel if the picture needs one."""
    mode = "L" if image.mode in GRAY_MODES else "RGB"
    return mode + "A" if image.has_transparency_data else mode


def _losses(image: PillowImage) -> list[str]:
    """A notice for each part of the file that will not be read."""
    losses = []
    # A camera's MPO file is a single photo, although Pillow counts its previews as frames.
    if getattr(image, "is_animated", False) and image.format != "MPO":
        losses.append("only its first frame is read.")
    tiles = getattr(image, "tile", None)
    if tiles and not _is_deep(image):
        *_, decoder_arguments = tiles[0]
        if DECODES_16_BITS.search(repr(decoder_arguments)):
            losses.append("it has 16 bits a channel, of which only the first 8 are read.")
    return losses


def _metadata(image: PillowImage) -> dict[str, Any]:
    """The color profile and the resolution, as they will be once the picture is upright."""
    metadata = {}
    profile = image.info.get("icc_profile")
    if profile and image.mode not in ("CMYK", "LAB"):  # whose profile does not describe RGB
        metadata["icc_profile"] = profile
    dpi = image.info.get("dpi")
    if dpi:
        is_sideways = image.getexif().get(ORIENTATION) in SIDEWAYS
        metadata["dpi"] = dpi[::-1] if is_sideways else dpi
    return metadata


def output_format(source: Path, target: Path) -> str:
    """Pillow's name for the target's format, if it is a place where a result may be written."""
    from PIL import Image

    kind = Image.registered_extensions().get(target.suffix.lower(), "")
    if kind not in Image.SAVE:
        raise ValueError(
            f"{target.name}: unknown format. End its name with .png, .tif or .jpg."
        )
    if target.exists() and target.samefile(source):
        raise ValueError(f"{target.name} is the input. Choose another name for the result.")
    if target.is_dir() or not target.parent.is_dir():
        raise ValueError(f"{target} should be a file in a folder that exists.")
    return kind


def write_whole(target: Path, data: bytes) -> None:
    """Write beside the target and then rename, so that it is never left half-written."""
    draft = target.with_name(f".fomlab-{os.getpid()}.part")
    try:
        stream = draft.open("xb")
        try:
            with stream:
                stream.write(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        # The user knows the target's name, and not the draft's.
        raise OSError(error.errno, error.strerror, str(target)) from None
