"""A learner's own figures, in real JupyterLab in real Chromium."""

import io
import re

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.ndimage import distance_transform_edt

import fomlab as fl
from fomlab.display.canvas import figure_of

pytestmark = pytest.mark.slow

VALLEY = """
import time, warnings
import numpy as np
import fomlab as fl

calls, started, cost, name = [], [], 0, "first"

@fl.explore(
    h=fl.slider("h", 0.1, 1.9, by=0.1),
    start=fl.point("start", fl.Box(2, -1, 1)),
    presets=[fl.preset("far", h=1.5, start=(0.5, -0.5))],
)
def valley(h=0.5, start=(-1, 0.6)):
    calls.append((h, start))
    started.append(time.time())
    time.sleep(cost)
    problem = fl.quadratic(start=start)
    steps = fl.run(fl.gd(problem, h), round(20 / h), path=True)
    flow = fl.follow(fl.gradient_flow(problem), 20)
    view = {"xlim": (-1.2, 1.2), "ylim": (-1.2, 1.2)}
    paths = fl.paths(flow, steps, title=f"{name} {h} {start}", **view)
    return paths, fl.gaps(flow, steps, log="y", xlim=(0, 20), ylim=(1e-4, 1))
"""
LOOP = """
for word in "<img src=x onerror=alert(1)> $a$", "other":
    @fl.explore(k=[1, 2, 3])
    def twin(k=1, word=word):
        print(word, k)
        if k == 2:
            warnings.warn(word)
        if k == 3:
            raise ValueError(word)
        return fl.Panel(word, word).line([0, 1], [0, k], word).note(word).text(0.5, 0.5, word)
"""
SHAPES = {
    "line": "line([0.1, 0.5, 0.9], [0.2, 0.9, 0.4], 'a')",
    "steps": "line([0.1, 0.5, np.nan, 0.7, 0.9], [0.2, 0.9, 0, 0.1, 0.4], 'gd', kind='steps')",
    "bound": "line([0.1, 0.9], [0.9, 0.1], kind='bound')",
    "goal": "line([0.2, 0.6], [0.7, 0.3], kind='goal')",
    "bubbles": "bubbles([0.3, 0.7], [0.3, 0.6], [2000, 500])",
    "band": "band([0.1, 0.5, 0.9], [0.1, 0.3, 0.2], [0.5, 0.9, 0.3], like='axgd')",
    "bar": "bar(0.2, 0.7, 0.55, 'bet')",
    "guide": "guide(x=0.3).guide(y=0.8)",
    "contours": "contours([0, 1], [0, 1], [[0, 1], [2, 3]], [1, 2.2], like='gd')",
    "text": "text(0.3, 0.7, 'word', align='left')",
    "image": "image(np.kron([[0, 1, 1], [0, 0, 1]], np.ones((40, 40))))",
    "heatmap": "heatmap([[1, 1e-9], [1e-9, 1e-9]], ['a', 'b'], ['c', 'd'], limits=(1e-9, 1))",
}
GALLERY = f"""
SHAPES = {SHAPES!r}

@fl.explore(shape=list(SHAPES), log=["", "y"])
def gallery(shape, log):
    panel = fl.Panel(xlim=(0, 1), ylim=(0.05, 1), log=log, bare=True)
    return eval("panel." + SHAPES[shape])
"""


@pytest.fixture(scope="module")
def figures(lab):
    cells = [nbformat.v4.new_code_cell(code) for code in (VALLEY, LOOP, GALLERY)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), lab.folder / "own.ipynb"
    )
    lab.run("own.ipynb")
    expect(lab.page.locator(".fomlab-figure")).to_have_count(4)
    return lab.page.locator(".fomlab-figure").all()


@pytest.fixture
def valley(lab, figures):
    lab.controls(figures[0])
    lab.execute("cost, name = 0, 'first'")
    lab.reset(figures[0])
    figures[0].get_by_label("time", exact=True).fill("200")
    shows(figures[0], "first 0.5 (-1.0, 0.6)")
    return figures[0]


def shows(figure, words):
    label = re.compile(re.escape(words))
    expect(figure.get_by_role("img")).to_have_attribute("aria-label", label, timeout=20_000)


def start_cell(lab, code):
    lab.start(code)
    lab.page.wait_for_timeout(500)


def pixel(figure, panel, u, v):
    """The place on the screen of a panel's point, given from 0 to 1 on each axis."""
    find = "(figure, i) => figure.querySelectorAll('.fomlab-axes')[i].getBoundingClientRect()"
    box = figure.evaluate(find, panel)  # its ticks stick out
    return box["x"] + 4 + u * (box["width"] - 4), box["y"] + (1 - v) * (box["height"] - 4)


def drawn(figure):
    """How many points the curves of each panel have."""
    return [
        sum(path.get_attribute("d").count("L") for path in panel.locator("svg svg path").all())
        for panel in figure.locator(".fomlab-panel").all()
    ]


def test_play_reveals_every_panel_while_sliders_work_and_ends_complete(lab, valley):
    whole, scrubber = drawn(valley), valley.get_by_label("time", exact=True)
    expect(valley.locator(".fomlab-head")).to_have_count(0)
    scrubber.fill("100")
    assert all(part < each for part, each in zip(drawn(valley), whole, strict=True))
    expect(valley.locator(".fomlab-head")).to_have_count(4)
    time = scrubber.get_attribute("aria-valuetext")
    assert lab.nudge(valley, lab.controls(valley)[0])
    assert scrubber.get_attribute("aria-valuetext") == time
    valley.get_by_role("button", name="Play").press("Enter")
    lab.controls(valley)[0].locator(".noUi-handle").press("ArrowLeft")
    shows(valley, "first 0.5")
    expect(valley.get_by_role("button", name="Pause")).to_be_visible()
    expect(valley.get_by_role("button", name="Play")).to_be_visible(timeout=60_000)
    assert drawn(valley) == whole


def test_hover_and_the_arrow_keys_name_a_curve_and_its_numbers(lab, valley):
    lab.page.mouse.move(*pixel(valley, 0, (1.2 - 0.95) / 2.4, (1.2 + 0.3) / 2.4))
    words = "gd step k = 1 time t = 0.5 x₁ = −0.95 x₂ = 0.3 gap = 0.0901"  # (0.95²/10 + 0.3²)/2
    expect(tip := valley.get_by_role("status")).to_have_text(words)
    valley.locator('[data-label="gd"]').first.hover()
    expect(valley.locator('.fomlab-behind[data-label="flow"]')).to_have_count(2)
    expect(valley.locator("g.fomlab-behind + g path")).to_have_count(4)  # lines and markers
    lab.page.mouse.move(0, 0)
    expect(valley.locator(".fomlab-behind")).to_have_count(0)
    for key in "ArrowDown", "ArrowDown", "ArrowRight":
        valley.get_by_role("img").press(key)
    expect(tip).to_have_text(words)


def test_a_point_follows_the_pointer_the_keys_and_a_preset(lab, valley):
    (ring := valley.locator(".fomlab-handle")).hover()
    lab.page.mouse.down()
    lab.page.mouse.move(*pixel(valley, 0, (1.2 + 0.31) / 2.4, (1.2 - 0.79) / 2.4), steps=10)
    lab.page.mouse.up()
    shows(valley, "(0.3, -0.8)")
    ring.press("ArrowUp")
    shows(valley, "(0.3, -0.7)")
    valley.get_by_role("button", name="far").press("Enter")
    shows(valley, "1.5 (0.5, -0.5)")
    expect(ring).to_have_attribute("aria-label", re.compile(r"start \(0.5, −0.5\)"))


@pytest.mark.parametrize(("typed", "stop"), [("1.234", "1.2"), ("99", "1.9"), ("words", "0.5")])
def test_a_typed_number_goes_to_the_nearest_stop(valley, typed, stop):
    (readout := valley.locator(".widget-readout")).fill(typed)
    readout.press("Enter")
    shows(valley, f"first {stop}")
    expect(readout).to_have_text(stop)


def test_no_picture_is_stale_after_a_cell_has_run(lab, valley):
    handle = valley.locator(".noUi-handle")
    for key, h in ("ArrowRight", 0.6), ("ArrowLeft", 0.5):
        handle.press(key)
        shows(valley, f"first {h}")
    lab.execute("name = 'second'")
    lab.time(valley, lambda: handle.press("ArrowRight"))
    assert "second 0.6" in valley.get_by_role("img").get_attribute("aria-label")
    lab.execute("name = 'third'")
    shows(valley, "third 0.6")  # with no move at all


def test_a_very_slow_figure_says_that_it_is_stale_and_waits_to_be_asked(lab, valley):
    lab.execute("cost, name = 2.1, 'second'")
    shows(valley, "second")
    lab.execute("cost, name = 0, 'third'")
    expect(redraw := valley.get_by_role("button", name="Redraw")).to_be_visible()
    shows(valley, "second")
    redraw.click()
    shows(valley, "third")
    expect(redraw).to_be_hidden()


def test_neighbors_are_ready_while_the_kernel_is_busy(lab, valley):
    (handle := valley.locator(".noUi-handle")).focus()
    lab.page.wait_for_timeout(3000)
    start_cell(lab, "time.sleep(3); name = 'second'")
    handle.press("ArrowRight")
    shows(valley, "first 0.6")
    shows(valley, "second 0.6")


def test_a_drag_builds_no_queue_and_a_cell_waits_for_one_state_at_most(lab, valley):
    lab.execute("cost = 0.2; calls.clear()")
    valley.locator(".noUi-handle").hover()
    box = valley.locator(".noUi-base").bounding_box()
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + box["width"], box["y"], steps=14)
    lab.page.mouse.up()
    released = lab.page.evaluate("Date.now() / 1000")
    shows(valley, "first 1.9")
    before = "started[-len(calls):][:calls.index((1.9, (-1, 0.6)))]"
    lab.execute(f"assert sum(start > {released} for start in {before}) <= 1, calls")
    lab.page.wait_for_timeout(700)  # by now it works ahead, with many states to go
    sent = lab.page.evaluate("Date.now() / 1000")
    lab.execute(f"assert sum(start > {sent} + 0.1 for start in started) == 0 < len(started)")


def test_a_figure_never_runs_in_the_middle_of_a_cell(lab, valley):
    start_cell(lab, "calls.clear(); time.sleep(1.5); during = len(calls)")
    valley.locator(".noUi-handle").press("End")
    shows(valley, "first 1.9")
    lab.execute("assert during == 0")


def test_twins_both_work_and_their_words_stay_text(lab, figures):
    for figure, word in zip(
        figures[1:3], ["<img src=x onerror=alert(1)> $a$", "other"], strict=True
    ):
        (slider,) = lab.controls(figure)
        printed, error = figure.locator("pre").all()
        expect(printed).to_have_text(f"{word} 1")
        lab.nudge(figure, slider)
        expect(printed).to_have_text(f"{word} 2 UserWarning: {word}")
        expect(figure.get_by_text(word, exact=True)).to_have_count(5)
        lab.nudge(figure, slider)
        expect(error).to_have_text(f"ValueError: {word}")
        expect(figure.locator("img, mjx-container")).to_have_count(0)
        lab.reset(figure)
        expect(error).to_be_hidden()


def test_panels_stack_in_a_narrow_window(lab, valley):
    lab.page.set_viewport_size({"width": 520, "height": 900})
    try:
        left, right = valley.locator(".fomlab-panel").all()
        lab.page.wait_for_timeout(1000)
        assert left.bounding_box()["x"] == right.bounding_box()["x"]
        for part in *lab.controls(valley), right:
            assert part.bounding_box()["x"] + part.bounding_box()["width"] <= 520
    finally:
        lab.page.set_viewport_size({"width": 1100, "height": 900})


def test_the_browser_and_matplotlib_draw_each_shape_alike(lab, figures):
    gallery = figures[3]
    lab.controls(gallery)
    for log, shapes in ("", SHAPES), ("y", ["line", "band"]):
        gallery.locator(".widget-toggle-buttons").nth(1).locator("button").nth(len(log)).click()
        for shape in shapes:
            gallery.get_by_role("button", name=shape, exact=True).click()
            state = f"{list(SHAPES).index(shape)},{len(log)}"
            area = gallery.locator(f'[data-state="{state}"] .fomlab-panel svg svg')
            clip = area.evaluate("""area => {
                const {e: x, f: y} = area.parentNode.getScreenCTM();
                const {width, height} = area;
                return {x, y, width: width.baseVal.value, height: height.baseVal.value};
            }""")
            ours = Image.open(io.BytesIO(lab.page.screenshot(clip=clip))).convert("RGB")

            panel = fl.Panel(xlim=(0, 1), ylim=(0.05, 1), log=log, bare=True)
            figure = figure_of([eval("panel." + SHAPES[shape], {"panel": panel, "np": np})])
            figure.savefig(file := io.BytesIO())
            (left, low), (right, high) = figure.axes[0].bbox.get_points()
            top = figure.bbox.height
            theirs = Image.open(file).convert("RGB").crop((left, top - high, right, top - low))

            a, b = (
                np.array(p.resize(ours.size))[3:-3, 3:-3].astype(int) for p in (ours, theirs)
            )
            ink_a, ink_b = a.min(axis=2) < 225, b.min(axis=2) < 225
            for one, other in (
                (ink_a, ink_b),
                (ink_b, ink_a),
            ):  # within a few pixels of each other
                assert one.any() and distance_transform_edt(~other)[one].max() < 6, shape
            assert (
                np.abs(np.percentile(a[ink_a], 5, 0) - np.percentile(b[ink_b], 5, 0)).max() < 60
            )
