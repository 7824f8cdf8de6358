"""A mark as what the browser can draw: lines, bubbles, bands, boxes, images and texts."""

import base64
import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from contourpy import contour_generator
from PIL import Image

from fomlab.display import Json
from fomlab.display.frame import Frame
from fomlab.display.marks import cells, marked_points
from fomlab.display.pens import PIXELS_PER_POINT, pen
from fomlab.inputs import Array
from fomlab.panels.mark import BAR_HEIGHT, Mark

PANEL_PIXELS = 1000  # no panel is shown wider, so finer detail would not be seen
MOST_POINTS = 2 * PANEL_PIXELS  # a line with more is worth thinning


def primitives(mark: Mark, frame: Frame, lines_before: int) -> Iterator[Json]:
    """The primitives that make up a mark, each placed in shares of its panel, from 0 to 1.

    `lines_before` counts the panel's earlier lines, so that their markers can be staggered.
    """

    def primitive(shape: str, x: Any, y: Any, **more: Any) -> Json:
        return _placed(mark, frame, shape, x, y) | more

    x, y = mark.x, mark.y
    match mark.shape:
        case "line":
            yield _line(mark, frame, lines_before)
        case "guide":  # it has one point, with NaN along the direction in which it runs
            line = primitive("line", [*x, *x], [*y, *y])
            direction = "x" if np.isnan(x[0]) else "y"
            line[direction] = np.array([0.0, 1.0])  # from edge to edge
            yield line
        case "contours":
            points = _level_curves(mark)
            thin = pen({"color": mark.options["colors"], "linewidth": 0.9})
            yield primitive("line", points[:, 0], points[:, 1], pen=thin)
        case "bubbles":
            areas = np.resize(mark.data, x.size).clip(0)
            yield primitive("bubbles", x, y, size=np.sqrt(areas) * PIXELS_PER_POINT)
        case "band":
            yield primitive("band", x, y, low=frame.y.place(np.resize(mark.data, x.size)))
        case "bar":
            yield primitive("box", x, [y[0] - BAR_HEIGHT / 2, y[0] + BAR_HEIGHT / 2])
        case "text":
            yield primitive("text", x[0], y[0], words=str(mark.data), align=mark.options["ha"])
        case "image":
            height, width = mark.data.shape[:2]
            pngs = [_png(pixels) for pixels in mark.film or [mark.data]]
            yield primitive("image", [-0.5, width - 0.5], [-0.5, height - 0.5], pictures=pngs)
        case "heatmap":
            for column, row, color, words, ink in cells(mark):
                left_and_right = [column - 0.5, column + 0.5]
                bottom_and_top = [row - 0.5, row + 0.5]
                yield primitive("box", left_and_right, bottom_and_top, pen={"color": color})
                yield primitive(
                    "text", column, row, words=words, align="center", pen={"color": ink}
                )


def _placed(mark: Mark, frame: Frame, shape: str, x: Any, y: Any) -> Json:
    """The fields that every primitive has."""
    fields: Json = {"shape": shape, "label": str(mark.label), "pen": pen(mark.options)}
    if mark.clock is not None:
        fields["time"] = mark.clock.time
        fields["step"] = mark.clock.steps
    fields["x"] = frame.x.place(np.ravel(x))
    fields["y"] = frame.y.place(np.ravel(y))
    return fields


def _line(mark: Mark, frame: Frame, lines_before: int) -> Json:
    """A line. One with a film holds its points at all times, one time after another."""
    x, y = mark.film or (mark.x, mark.y)
    line = _placed(mark, frame, "line", x, y)
    line["film"] = bool(mark.film)
    if mark.gap is not None:
        line["gap"] = mark.gap
    if len(line["x"]) > MOST_POINTS and not mark.film:
        line = _thinned(line)
    if "markevery" in mark.options:
        at_the_last_time = line["x"][-mark.x.size :]
        line["spots"] = marked_points(at_the_last_time, lines_before)
    return line


def _thinned(line: Json) -> Json:
    """The line without those points that lie in the same pixel as the one before."""
    pixels = np.round(np.array([line["x"], line["y"]]) * PANEL_PIXELS)
    has_moved = (np.diff(pixels) != 0).any(axis=0)
    keep = np.r_[True, has_moved[:-1], True]  # both ends stay
    return {
        name: value[keep] if isinstance(value, np.ndarray) else value
        for name, value in line.items()
    }


def _level_curves(mark: Mark) -> Array:
    """The points of all the curves, one in each row, with a row of NaN to lift the pen."""
    values = np.ma.masked_invalid(mark.data)
    tracer = contour_generator(mark.x, mark.y, values, line_type="Separate")
    lift = np.full((1, 2), np.nan)
    pieces: list[Any] = [lift]
    for level in mark.options["levels"]:
        for curve in tracer.lines(level):
            pieces += [curve, lift]
    return np.vstack(pieces)


def _png(pixels: Array) -> Json:
    picture = Image.fromarray((255 * pixels).round().astype(np.uint8))
    picture.thumbnail((PANEL_PIXELS, PANEL_PIXELS))
    file = io.BytesIO()
    picture.save(file, "PNG", compress_level=1)  # the fastest
    return {"png": base64.b64encode(file.getvalue()).decode()}
