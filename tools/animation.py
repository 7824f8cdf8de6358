"""Film Play and a slider in real JupyterLab, for the README: `python -m tools.animation`."""

import io
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from playwright.sync_api import Locator

from tools.browser import Lab, open_lab

TARGET = Path(__file__).parents[1] / "docs" / "slider.gif"
# Positions of Play's slider: the early ones, in which most happens, and then its end.
EARLY_MOMENTS = range(0, 110, 4)
LAST_MOMENT = 200
STEPS_TO_THE_RIGHT = 20
COLORS = 64


class Frame(NamedTuple):
    picture: Image.Image
    milliseconds: int


def photograph(figure: Locator, milliseconds: int) -> Frame:
    picture = Image.open(io.BytesIO(figure.screenshot())).convert("RGB")
    return Frame(picture, milliseconds)


def film(lab: Lab) -> list[Frame]:
    """Play lesson 00's figure, and then lengthen its step. Linger where a scene ends."""
    (figure,) = lab.run("00_start_here.ipynb")
    handle = lab.controls(figure)[0].locator(".noUi-handle")
    clock = figure.get_by_label("time", exact=True)
    frames = []
    for moment in EARLY_MOMENTS:
        clock.fill(str(moment))
        frames.append(photograph(figure, milliseconds=110))
    clock.fill(str(LAST_MOMENT))
    frames.append(photograph(figure, milliseconds=900))

    lab.time(figure, partial(handle.press, "Home"))
    frames.append(photograph(figure, milliseconds=700))
    for _ in range(STEPS_TO_THE_RIGHT):
        lab.time(figure, partial(handle.press, "ArrowRight"))
        frames.append(photograph(figure, milliseconds=200))
    frames[-1] = frames[-1]._replace(milliseconds=1200)
    return frames


def save(frames: list[Frame]) -> None:
    # With one palette for all the frames, only what moves has to be stored.
    palette = frames[-1].picture.quantize(COLORS)
    first, *rest = (
        frame.picture.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames
    )
    durations = [frame.milliseconds for frame in frames]
    first.save(TARGET, save_all=True, append_images=rest, duration=durations, loop=0)


if __name__ == "__main__":
    with open_lab() as lab:
        frames = film(lab)
    save(frames)
