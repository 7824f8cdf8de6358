"""Pictures from files, and back."""

import io
import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from fomlab.inputs import Array
from fomlab.problems.pictures import as_image
from fomlab.readers.files import MOST_PIXELS, FilePath, Refusal, notice, reading
from fomlab.support.paths import user_path

TOO_LARGE = "the picture has more than the limit of 50 megapixels."


@dataclass(frozen=True)
class Picture:
    """Gray or RGB pixels as the file has them, any opacity, and what a copy should keep."""

    pixels: Any
    alpha: Image.Image | None
    deep: bool
    info: dict[str, Any]

    def _on_white(self, values: Array) -> Array:
        """Lay these floats on white, in place."""
        if self.alpha is not None:
            opacity = np.asarray(self.alpha) / 255
            values -= 1
            values *= opacity[..., None] if values.ndim == 3 else opacity
            values += 1
        return values

    def encoded(self, values: Array, kind: str, target: Path) -> bytes:
        """A file of these floats in Pillow's format `kind`, with all that it can keep."""
        keeps_alpha = self.alpha is not None and kind in ("PNG", "TIFF", "WEBP")
        depth = np.uint16 if self.deep and kind in ("PNG", "TIFF") else np.uint8
        if self.deep and depth is np.uint8:
            notice(target, "it is written with 8 bits. A .png or .tif would keep 16.")
        levels: Any = values.astype(np.float32)
        levels = levels if keeps_alpha else self._on_white(levels)
        levels *= np.iinfo(depth).max
        image = Image.fromarray(np.rint(levels, out=levels).astype(depth))
        if self.alpha and keeps_alpha:
            image.putalpha(self.alpha)
        options = self.info | ({"quality": 95} if kind == "JPEG" else {})
        image.save(file := io.BytesIO(), kind, **options)
        return file.getvalue()


def open_picture(path: FilePath) -> Picture:
    with reading(user_path(path)) as (file, data):
        try:
            with warnings.catch_warnings(action="ignore"):
                image: Image.Image = Image.open(io.BytesIO(data))
                if image.width * image.height > MOST_PIXELS:
                    raise Refusal(TOO_LARGE)
                frames = getattr(image, "is_animated", False) and image.format != "MPO"
                deep = image.mode.startswith("I") or image.mode == "F"
                layout = str([tile[3] for tile in getattr(image, "tile", None) or ()][:1])
                cut = not deep and re.search(r";16[BLN]|, 65535", layout)
                info = {key: v for key in ("icc_profile", "dpi") if (v := image.info.get(key))}
                if image.mode in ("CMYK", "LAB"):  # whose profile does not describe RGB
                    info.pop("icc_profile", None)
                if "dpi" in info and image.getexif().get(0x0112, 1) in (5, 6, 7, 8):
                    info["dpi"] = info["dpi"][::-1]
                ImageOps.exif_transpose(image, in_place=True)
                if not deep:
                    colors = "L" if image.mode in ("1", "L", "LA") else "RGB"
                    if image.has_transparency_data:
                        colors += "A"
                    image = image.convert(colors)
                raw = np.asarray(image)
        except Image.DecompressionBombError:
            raise Refusal(TOO_LARGE) from None
        except UnidentifiedImageError:
            raise Refusal(
                "unknown format: this is not a picture that Pillow can open."
            ) from None
        except Refusal:
            raise
        except Exception as error:  # each of Pillow's decoders has its own
            raise Refusal(f"the picture is cut off or damaged ({error}).") from None
        if frames:
            notice(file, "only its first frame is read.")
        if cut:
            notice(file, "it has 16 bits a channel, of which only the first 8 are read.")
        alpha = image.getchannel("A") if image.mode.endswith("A") else None
        if alpha:
            raw = raw[..., 0] if image.mode == "LA" else raw[..., :3]
        if image.mode in ("I", "F"):
            raw = as_image("the picture", raw / 65535 if image.mode == "I" else raw)
        return Picture(raw, alpha, deep, info)


def read_image(path: FilePath) -> Array:
    """Any picture that Pillow opens, as gray or RGB floats in [0, 1], ready for `Denoising`.

    It is turned upright by its EXIF tag, and any transparent parts are laid on white.
    """
    picture = open_picture(path)
    values = as_image("the picture", picture.pixels)
    values.flags.writeable = True
    return picture._on_white(values)


def output_format(source: Path, target: Path) -> str:
    """Pillow's name for the target's format, if it is a place where a result may be written."""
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
        file = draft.open("xb")
        try:
            with file:
                file.write(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(
            error.errno, error.strerror, str(target)
        ) from None  # not the draft's name
