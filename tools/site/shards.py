"""Pack a figure's states into small files, called shards, which `static/shards.js` unpacks.

A shard is gzipped: four bytes for the length of its JSON, the JSON, and then all its arrays, as
the differences between successive float32 bit patterns, with each of the four bytes in a plane.
Neighbors on a curve differ little, so the planes of the high bytes compress to almost nothing.
"""

import base64
import gzip
import io
import json
from typing import Any

import numpy as np
from PIL import Image

from tools.site.folder import digest

SHARD_BYTES = 400_000  # before compression; a reader waits for a whole shard to see one state
GRAIN = 2.0**-16  # places are rounded to this share of their panel, far less than a pixel
GAP_BITS = 14  # enough, since a gap is only ever shown to three digits


def compact_json(value: Any, **options: Any) -> str:
    return json.dumps(value, separators=(",", ":"), **options)


class Shard:
    """Some states, in which equal arrays are stored once."""

    def __init__(self) -> None:
        self.states: dict[str, str] = {}  # the JSON of each state, by its key
        self.offsets: dict[bytes, int] = {}  # where each array starts, counted in numbers
        self.numbers = 0
        self.size = 0  # in bytes, before compression

    def add(self, state: dict[str, Any]) -> None:
        text = compact_json(state, default=self._store_array, allow_nan=False)
        self.states[state["key"]] = text
        self.size += len(text)

    def _store_array(self, values: np.ndarray) -> dict[str, list[int]]:
        """Keep an array's numbers, and return what stands for it in the JSON."""
        with np.errstate(over="ignore"):
            data = values.astype("<f4").tobytes()
        if data not in self.offsets:
            self.offsets[data] = self.numbers
            self.numbers += values.size
            self.size += len(data)
        start = self.offsets[data]
        return {"span": [start, start + values.size]}

    def packed(self) -> bytes:
        text = compact_json(self.states).encode()
        patterns = np.frombuffer(b"".join(self.offsets), "<u4")
        differences = np.diff(patterns, prepend=np.uint32(0))
        planes = differences.view(np.uint8).reshape(-1, 4).T.tobytes()
        data = len(text).to_bytes(4, "little") + text + planes
        return gzip.compress(data, compresslevel=6, mtime=0)  # undated, so builds are equal


class Packer:
    """Takes a figure's states one by one, and makes the files of its shards and pictures."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.shard_numbers: dict[str, int] = {}  # which shard holds each state, by its key
        self._shard = Shard()
        self._number = 0

    def add(self, state: dict[str, Any]) -> None:
        """Store a state. It is changed in place: rounded, and with files for its pictures."""
        if self._shard.size > SHARD_BYTES:
            self.close_shard()
        for panel in state["panels"]:
            # The page must know the rounding, or the pointer would read it out as digits.
            panel["x"]["grain"] = GRAIN
            panel["y"]["grain"] = GRAIN
            for mark in panel["marks"]:
                _round_numbers(mark)
                if "pictures" in mark:
                    mark["pictures"] = [self._save(each["png"]) for each in mark["pictures"]]
        self._shard.add(state)
        self.shard_numbers[state["key"]] = self._number

    def close_shard(self) -> None:
        """Write the open shard, and begin the next."""
        self.files[f"{self._number}.bin"] = self._shard.packed()
        self._shard = Shard()
        self._number += 1

    def _save(self, png: str) -> dict[str, str]:
        """Keep a picture as a file, and return what stands for it in the state."""
        name = f"{digest(png.encode())}.webp"
        if name not in self.files:
            webp = io.BytesIO()
            picture = Image.open(io.BytesIO(base64.b64decode(png)))
            picture.save(webp, "WEBP", lossless=True, method=1)  # a low method is a quick one
            self.files[name] = webp.getvalue()
        return {"file": name}


def _round_numbers(mark: dict[str, Any]) -> None:
    """Clear the low bits that no reader could see, since they do not compress."""
    for key in mark.keys() & {"x", "y", "low"}:
        mark[key] = np.round(mark[key] / GRAIN) * GRAIN
    if "gap" in mark:
        fraction, exponent = np.frexp(mark["gap"])
        rounded = np.round(fraction * 2**GAP_BITS) / 2**GAP_BITS
        mark["gap"] = np.ldexp(rounded, exponent)
