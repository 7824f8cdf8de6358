"""Time from key press to picture in Chromium, for every control in the course.

python -m benchmarks.sliders [lesson numbers] [--screenshots FOLDER] [--dark] [--untimed]
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import median

from playwright.sync_api import Locator

from tools.browser import Lab, open_lab

PAUSE = 250  # milliseconds before each press, as from a learner who looks at each picture
IN_VIEW = 2000  # milliseconds for which a figure is on the screen before it is touched
INSTANT = 33  # milliseconds: two frames of the screen
# It counts the frames of one second in which the picture changed. It watches the whole stage,
# since a new state replaces the panels.
FRAME_RATE = """figure => new Promise(resolve => {
    let [frames, changed] = [0, false];
    const stage = figure.querySelector('.fomlab-stage');
    const watcher = new MutationObserver(() => { changed = true; });
    watcher.observe(stage, {childList: true, subtree: true});
    const end = performance.now() + 1000;
    function count() {
        frames += changed;
        changed = false;
        if (performance.now() < end) requestAnimationFrame(count);
        else resolve(frames);
    }
    figure.querySelector('.fomlab-play').click();
    requestAnimationFrame(count);
})"""


def presses(lab: Lab, figure: Locator, control: Locator) -> list[float]:
    """The milliseconds of up to three moves, each to a stop that has not been on show."""
    lab.execute("pass")  # which empties the caches
    control.hover()
    times = []
    for move in lab.moves(control)[:3]:
        lab.page.wait_for_timeout(PAUSE)
        times.append(lab.time(figure, move))
    if None in times:
        raise SystemExit(f"{control.inner_text()} did not change its figure")
    return times


def jump(lab: Lab, figure: Locator, handle: Locator) -> float:
    """The milliseconds to a slider's farther end, with nothing in the cache."""
    now, top = (float(handle.get_attribute(f"aria-value{key}")) for key in ("now", "max"))
    lab.page.wait_for_timeout(PAUSE)
    lab.page.mouse.move(0, 0)
    handle.blur()
    lab.execute("pass")
    lab.page.wait_for_timeout(PAUSE)
    return lab.time(figure, lambda: handle.press("End" if now < top / 2 else "Home"))


def measure(lab: Lab, figure: Locator, name: str, results: dict[str, list[float]]) -> None:
    for control in lab.controls(figure):
        found = {}
        for case, delay in ("a stop, ms", 0), ("a stop with 150 ms of delay, ms", 150):
            lab.delay(delay)
            found[case] = median(presses(lab, figure, control))
        lab.delay(0)
        if (handle := control.locator(".noUi-handle")).count():
            found["a far jump, ms"] = jump(lab, figure, handle)
        lab.reset(figure)
        for case, value in found.items():
            results[case].append(value)
        label = (control.inner_text() or "point").splitlines()[0]
        print(f"{name:26}{label:22}", *(f"{v:5.0f}" for v in found.values()), flush=True)
    if figure.locator(".fomlab-play").is_visible():
        results["Play, pictures a second"].append(figure.evaluate(FRAME_RATE))
        figure.get_by_label("time", exact=True).fill("200")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", default=[""])
    parser.add_argument(
        "--screenshots", type=Path, help="save each figure, at rest and in play"
    )
    parser.add_argument("--dark", action="store_true", help="use JupyterLab's dark theme")
    parser.add_argument("--untimed", action="store_true", help="only take the screenshots")
    options = parser.parse_args()
    results: dict[str, list[float]] = defaultdict(list)
    with open_lab(theme="Dark" if options.dark else "Light") as lab:
        for lesson in sorted(lab.folder.glob("[0-9]*.ipynb")):
            if not lesson.name.startswith(tuple(options.lessons)):
                continue
            for number, figure in enumerate(lab.run(lesson.name), 1):
                name = f"{lesson.stem}_{number}"
                if options.screenshots:
                    lab.controls(figure)
                    figure.screenshot(path=options.screenshots / f"{name}.png")
                    if (scrubber := figure.get_by_label("time", exact=True)).is_visible():
                        scrubber.fill("70")
                        figure.screenshot(path=options.screenshots / f"{name}_playing.png")
                        scrubber.fill("200")
                if not options.untimed:
                    measure(lab, figure, name, results)
            lab.finish()
    for case, values in results.items():
        spread = f"from {min(values):.0f} to {max(values):.0f}"
        quick = f", {sum(v <= 33 for v in values)} within 33" if "stop" in case else ""
        print(f"{case}: median {median(values):.0f} of {len(values)}, {spread}{quick}")


if __name__ == "__main__":
    main()
