"""Panels as plain numbers and words, which `script/draw.js` turns into a picture.

Places run from 0 to 1 across each axis, and sizes are in CSS pixels.
"""

import base64
import io
import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D
from PIL import Image

from fomlab.display.frame import Frame, across
from fomlab.display.marks import cells, spots
from fomlab.inputs import Array
from fomlab.panels import style
from fomlab.panels.panel import Mark, Panel

POINT = 100 / 72
LAYERS = {"image": 0, "line": 2, "guide": 2, "text": 3}  # matplotlib's. The rest lie at 1
DASHES = {":": (1, 1.65), style.KINDS["bound"]["linestyle"]: (5, 3)}
MOST_POINTS, MOST_PIXELS = 2000, 1000
Json = dict[str, Any]


def describe(panels: Sequence[Panel], home: Sequence[Frame]) -> Json:
    """The panels, on axes that keep the limits of `home` for as long as the data fits."""
    homes = home if len(home) == len(panels) else [None] * len(panels)
    pairs = [(p, Frame.around(p, h)) for p, h in zip(panels, homes, strict=True)]
    return {
        "panels": [_panel(panel, frame) for panel, frame in pairs],
        "across": across(len(panels)),
        "clock": _clock(pairs),
    }


def encode(state: Json) -> str:
    """The state as JSON, with its arrays as 32-bit floats in base 64."""

    def pack(array: Array) -> Json:
        with np.errstate(over="ignore"):
            return {"floats": base64.b64encode(array.astype("<f4").tobytes()).decode()}

    return json.dumps(state, default=pack, separators=(",", ":"), allow_nan=False)


def _panel(panel: Panel, frame: Frame) -> Json:
    marks: list[tuple[float, Json]] = []
    lines = 0
    for mark in panel._marks:
        layer = mark.options.get("zorder", LAYERS.get(mark.shape, 1))
        marks += [(layer, part) for part in _parts(mark, frame, lines)]
        if mark.shape in ("line", "guide"):
            lines += 1
    x, y = (
        {
            "label": str(frame.labels[i]),
            "limits": [float(limit) for limit in frame.limits[i]],
            "log": "xy"[i] in frame.log,
            "ticks": frame.tick_marks(i),
        }
        for i in (0, 1)
    )
    return {
        "title": str(panel.title), "notes": list(map(str, panel._notes)), "x": x, "y": y,
        "equal": bool(frame.equal), "bare": bool(frame.bare), "grid": frame.has_grid,
        "filled": any(mark.shape in ("image", "heatmap") for mark in panel._marks),
        "legend": [[str(label), _pen(options)] for label, options in frame.legend.items()],
        "marks": [part for _, part in sorted(marks, key=lambda pair: pair[0])],
    }  # fmt: skip


def _parts(mark: Mark, frame: Frame, lines_before: int) -> Iterator[Json]:
    """A mark as lines, bubbles, bands, boxes, images and texts."""

    def part(shape: str, x: Any, y: Any, **more: Any) -> Json:
        places = {"x": frame.place(0, np.ravel(x)), "y": frame.place(1, np.ravel(y))}
        common = {"shape": shape, "label": str(mark.label), "pen": _pen(mark.options)}
        if mark.clock is not None:
            common |= {"time": mark.clock[0], "step": mark.clock[1]}
        return common | places | more

    x, y, data = mark.x, mark.y, mark.data
    match mark.shape:
        case "line":
            line = part("line", *mark.film or (x, y), film=bool(mark.film))
            if data is not None:
                line["gap"] = data
            if len(line["x"]) > MOST_POINTS and not mark.film:
                line = _thinned(line)
            if "markevery" in mark.options:
                line["spots"] = spots(line["x"][-x.size :], lines_before)
            yield line
        case "guide":
            ends = np.array([0.0, 1.0])
            yield part("line", [*x, *x], [*y, *y]) | {"x" if np.isnan(x[0]) else "y": ends}
        case "contours":
            tracer = contour_generator(x, y, np.ma.masked_invalid(data), line_type="Separate")
            levels: list[Any] = [tracer.lines(level) for level in mark.options["levels"]]
            gap = np.full((1, 2), np.nan)
            points = np.vstack(
                [gap, *(part for line in chain(*levels) for part in (line, gap))]
            )
            pen = _pen({"color": mark.options["colors"], "linewidth": 0.9})
            yield part("line", *points.T, pen=pen)
        case "bubbles":
            yield part("bubbles", x, y, size=np.sqrt(np.resize(data, x.size).clip(0)) * POINT)
        case "band":
            yield part("band", x, y, low=frame.place(1, np.resize(data, x.size)))
        case "bar":
            yield part("box", x, [y[0] - 0.4, y[0] + 0.4])
        case "text":
            yield part("text", x[0], y[0], words=str(data), align=mark.options["ha"])
        case "image":
            height, width = data.shape[:2]
            pictures = [_png(pixels) for pixels in mark.film or [data]]
            yield part("image", [-0.5, width - 0.5], [-0.5, height - 0.5], pictures=pictures)
        case "heatmap":
            for i, j, color, words, ink in cells(mark):
                yield part("box", [i - 0.5, i + 0.5], [j - 0.5, j + 0.5], pen={"color": color})
                yield part("text", i, j, words=words, align="center", pen={"color": ink})


def _thinned(line: Json) -> Json:
    """The line without those points that lie within a pixel or so of the one before."""
    pixels = np.round(np.array([line["x"], line["y"]]) * 1000)
    keep = np.r_[True, (np.diff(pixels) != 0).any(axis=0)[:-1], True]
    return {key: v[keep] if isinstance(v, np.ndarray) else v for key, v in line.items()}


def _png(pixels: Array) -> Json:
    picture, file = Image.fromarray((255 * pixels).round().astype(np.uint8)), io.BytesIO()
    picture.thumbnail((MOST_PIXELS, MOST_PIXELS))
    picture.save(file, "PNG", compress_level=1)
    return {"png": base64.b64encode(file.getvalue()).decode()}


def _pen(options: Json) -> Json:
    """matplotlib's options, for SVG. A dark page sets --lift, which lightens every color."""
    color, line = options.get("color", style.INK), options.get("linestyle")
    themed = {style.INK: "currentColor", style.FAINT: "var(--faint)"}
    width = 0 if line == "none" else options.get("linewidth", 0) * POINT
    return {
        "color": themed.get(color) or f"color-mix(in srgb, {color}, white var(--lift))",
        "opacity": options.get("alpha", 1),
        "width": round(width, 2),
        "dashes": " ".join(f"{width * dash:.1f}" for dash in DASHES.get(line, ())),
        "marker": _marker(options.get("marker", ""), options.get("markersize", 0) * POINT),
    }


@cache
def _marker(name: str, size: float) -> str:
    """The marker's outline as an SVG path, relative to its center."""
    if name in ("", "o"):
        arcs = (f"a{size / 2:.2f},{size / 2:.2f} 0 1 0 {way * size:.2f},0" for way in (1, -1))
        return name and f"m{-size / 2:.2f},0" + "".join(arcs)
    marker, path, here = MarkerStyle(name), "", np.zeros(2)
    scale = marker.get_transform() + Affine2D().scale(size, -size)
    for outline in map(np.asarray, marker.get_path().to_polygons(scale, closed_only=False)):
        moves = np.diff([here, *outline], axis=0)
        path, here = path + "m" + " ".join(f"{x:.2f},{y:.2f}" for x, y in moves), outline[-1]
    return path


def _clock(pairs: Sequence[tuple[Panel, Frame]]) -> Json | None:
    """The times through which Play runs: until nearly all that can be seen has been drawn.

    Its pace is logarithmic if every panel of moving curves has such a horizontal axis.
    """
    starts, ends, logs = [], [], []
    for panel, frame in pairs:
        for mark in panel._marks:
            if mark.clock is None or (time := mark.clock[0]).size < 2:
                continue
            if mark.film or mark.shape == "bar":
                seen, end = time, time[-1]
            else:
                page = np.array([frame.place(0, mark.x), frame.place(1, mark.y)])
                inside = np.abs(page - 0.5).max(axis=0) <= 0.501
                strides = np.nan_to_num(np.hypot(*np.diff(page.clip(0, 1))))
                walked = np.cumsum(strides * (inside[1:] | inside[:-1]))
                seen, end = time[inside], time[1 + np.searchsorted(walked, 0.995 * walked[-1])]
            starts += list(seen[seen > 0][:1])
            ends.append(float(end))
            logs += [] if mark.shape == "image" else ["x" in frame.log]
    if not starts or max(ends) <= 0:
        return None
    start, end = float(min(starts)), max(ends)
    log = bool(logs and all(logs) and start < end)
    return {"start": start if log or end / 2 < start < end else 0, "end": end, "log": log}
