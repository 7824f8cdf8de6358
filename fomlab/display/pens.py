"""A mark's color, width, dashes and marker, translated from matplotlib's terms to SVG's."""

from functools import cache

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from fomlab.display import Json
from fomlab.panels import style

PIXELS_PER_POINT = 100 / 72
DASHES = {":": (1, 1.65), style.KINDS["bound"]["linestyle"]: (5, 3)}  # in widths of the line


def pen(options: Json) -> Json:
    """How the browser draws a mark that has these matplotlib options."""
    linestyle = options.get("linestyle")
    width = 0 if linestyle == "none" else options.get("linewidth", 0) * PIXELS_PER_POINT
    marker_size = options.get("markersize", 0) * PIXELS_PER_POINT
    return {
        "color": _css_color(options.get("color", style.INK)),
        "opacity": options.get("alpha", 1),
        "width": round(width, 2),
        "dashes": " ".join(f"{width * dash:.1f}" for dash in DASHES.get(linestyle, ())),
        "marker": _marker_path(options.get("marker", ""), marker_size),
    }


def _css_color(color: str) -> str:
    """The color, suited to the page's theme. A dark page sets --lift, which lightens it."""
    if color == style.INK:
        return "currentColor"
    if color == style.FAINT:
        return "var(--faint)"
    return f"color-mix(in srgb, {color}, white var(--lift))"


@cache
def _marker_path(name: str, size: float) -> str:
    """The marker's outline as an SVG path, relative to its center."""
    if name == "":
        return ""
    if name == "o":
        radius = size / 2
        half_circle = f"a{radius:.2f},{radius:.2f} 0 1 0"
        return f"m{-radius:.2f},0{half_circle} {size:.2f},0{half_circle} {-size:.2f},0"
    marker = MarkerStyle(name)
    scale = marker.get_transform() + Affine2D().scale(size, -size)  # SVG's y points down
    path = ""
    position = np.zeros(2)
    for polygon in marker.get_path().to_polygons(scale, closed_only=False):
        corners = np.asarray(polygon)
        moves = np.diff([position, *corners], axis=0)
        path += "m" + " ".join(f"{x:.2f},{y:.2f}" for x, y in moves)
        position = corners[-1]
    return path
