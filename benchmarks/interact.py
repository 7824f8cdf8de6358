"""Live figures beside the same experiments through `interact` and pyplot, in Chromium.

The sample is the first control of the first figure in every third lesson.
"""

from collections import defaultdict
from statistics import geometric_mean, median

import nbformat
from playwright.sync_api import Locator

from benchmarks.sliders import NOTHING_AHEAD, look_at, presses
from tools.browser import Lab, open_lab

# The same function and the same marks, on a new pyplot figure for every move.
PLAIN = """
import ipywidgets
from matplotlib import pyplot

from fomlab.display.live import LiveFigure
from fomlab.display.marks import draw

live = next(thing for thing in list(globals().values()) if isinstance(thing, LiveFigure))
name, control = next(iter(live.controls.items()))


def redraw(stop):
    panels = live(**live.defaults | {name: control.options[stop]})
    _, axes = pyplot.subplots(1, len(panels), figsize=(8.8, 4), squeeze=False)
    for ax, panel, frame in zip(axes.flat, panels, live.frames):
        ax.set(xscale="log" if "x" in panel.log else "linear", xlim=frame.limits[0])
        ax.set(yscale="log" if "y" in panel.log else "linear", ylim=frame.limits[1])
        ax.set(xlabel=panel.xlabel, ylabel=panel.ylabel)
        draw(ax, panel, frame)
        if ax.get_legend_handles_labels()[1]:
            ax.legend()
    pyplot.show()


stop = ipywidgets.SelectionSlider(options=list(control.options), index=live.home[0])
ipywidgets.interactive(redraw, stop=stop).add_class("plain")
"""


def one_stop(lab: Lab, figure: Locator) -> float:
    return median(presses(lab, figure, lab.controls(figure)[0]))


def far_jump(lab: Lab, figure: Locator) -> float:
    """The milliseconds to the first control's farther end, after two seconds in view."""
    look_at(lab, figure)
    control = lab.controls(figure)[0]
    handle = control.locator(".noUi-handle")
    if not handle.count():
        return lab.time(figure, lab.moves(control)[-1])
    now = float(handle.get_attribute("aria-valuenow"))
    last = float(handle.get_attribute("aria-valuemax"))
    return lab.time(figure, lambda: handle.press("End" if now < last / 2 else "Home"))


# Each case has its move, its delay in milliseconds, and the code that prepares the kernel.
CASES = {
    "one stop": (one_stop, 0, ""),
    "one stop, 150 ms of delay": (one_stop, 150, ""),
    "far end": (far_jump, 0, ""),
    "far end, nothing ahead": (far_jump, 0, NOTHING_AHEAD),
}


def main() -> None:
    ours: dict[str, list[float]] = defaultdict(list)
    theirs: dict[str, list[float]] = defaultdict(list)
    with open_lab() as lab:
        for lesson in sorted(lab.folder.glob("[0-9]*.ipynb"))[:15:3]:
            notebook = nbformat.read(lesson, as_version=4)
            first = next(i for i, c in enumerate(notebook.cells) if "@fl.explore(" in c.source)
            notebook.cells[first + 1 :] = [nbformat.v4.new_code_cell(PLAIN)]
            nbformat.write(notebook, lesson)
            live = lab.run(lesson.name)[0]
            plain = lab.page.locator(".plain")
            for case, (move, delay, code) in CASES.items():
                lab.execute(code)
                lab.delay(delay)
                ours[case].append(median(move(lab, live) for _ in range(3)))
                theirs[case].append(median(move(lab, plain) for _ in range(3)))
                lab.delay(0)
                times = f"{ours[case][-1]:4.0f} ms, interact {theirs[case][-1]:.0f} ms"
                print(f"{lesson.stem:22}{case:28}{times}", flush=True)
            lab.finish()
    for case in CASES:
        our_mean = geometric_mean(ours[case])
        their_mean = geometric_mean(theirs[case])
        times = f"{our_mean:.0f} ms, interact {their_mean:.0f} ms, {their_mean / our_mean:.0f}×"
        print(f"{case}, in the geometric mean: {times}")


if __name__ == "__main__":
    main()
