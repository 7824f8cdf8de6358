"""Panels as plain numbers and words, which `script/draw.js` turns into a picture.

Places run from 0 to 1 across each axis, and sizes are in CSS pixels. `script/types.d.ts` lists
every field.
"""

import base64
import json
from collections.abc import Sequence

import numpy as np

from fomlab.display import Json
from fomlab.display.axis import Axis
from fomlab.display.frame import Frame, frames_around, panels_per_row
from fomlab.display.pens import pen
from fomlab.display.playback import playback
from fomlab.display.primitives import primitives
from fomlab.inputs import Array
from fomlab.panels.panel import Panel

LAYERS = {"image": 0, "line": 2, "guide": 2, "text": 3}  # matplotlib's. The rest lie at 1


def describe(panels: Sequence[Panel], home: Sequence[Frame]) -> Json:
    """The panels, on axes that keep the limits of `home` for as long as the data fits."""
    frames = frames_around(panels, home)
    return {
        "panels": list(map(_panel, panels, frames)),
        "across": panels_per_row(len(panels)),
        "clock": playback(panels, frames),
    }


def key_of(stops: Sequence[int]) -> str:
    """The name of the state at these stops, such as "3,0,12"."""
    return ",".join(map(str, stops))


def encode(state: Json) -> str:
    """The state as JSON, with its arrays as 32-bit floats in base 64."""

    def pack(array: Array) -> Json:
        with np.errstate(over="ignore"):
            return {"floats": base64.b64encode(array.astype("<f4").tobytes()).decode()}

    return json.dumps(state, default=pack, separators=(",", ":"), allow_nan=False)


def _panel(panel: Panel, frame: Frame) -> Json:
    return {
        "title": str(panel.title),
        "notes": [str(note) for note in panel.notes],
        "x": _axis(frame.x),
        "y": _axis(frame.y),
        "equal": bool(frame.equal),
        "bare": bool(frame.bare),
        "grid": frame.has_grid,
        "filled": any(mark.shape in ("image", "heatmap") for mark in panel.marks),
        "legend": [[str(label), pen(options)] for label, options in frame.legend.items()],
        "marks": _marks_from_back_to_front(panel, frame),
    }


def _axis(axis: Axis) -> Json:
    return {
        "label": str(axis.label),
        "limits": [float(limit) for limit in axis.limits],
        "log": axis.is_log,
        "ticks": axis.ticks(),
    }


def _marks_from_back_to_front(panel: Panel, frame: Frame) -> list[Json]:
    layers: dict[float, list[Json]] = {}
    lines_before = 0
    for mark in panel.marks:
        layer = mark.options.get("zorder", LAYERS.get(mark.shape, 1))
        layers.setdefault(layer, []).extend(primitives(mark, frame, lines_before))
        if mark.shape in ("line", "guide"):  # matplotlib counts both as lines
            lines_before += 1
    return [primitive for layer in sorted(layers) for primitive in layers[layer]]
