"""Every plot can be drawn, in a still or a live figure, and shows its result's own numbers."""

import io
import json
import re

import numpy as np
import pytest
from PIL import Image

import fomlab as fl
from fomlab.display.limits import DRAWABLE, ORDINARY
from fomlab.display.state import describe, encode
from tests.reports import drawn
from tests.reports.printed import assert_brief, parse

SEEDS = range(2 * len(drawn.KINDS))  # drawing is slow
pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # matplotlib's complaints


def assert_drawable(*panels):
    still = fl.show(*panels)
    assert repr(still) == "\n".join(map(repr, panels))
    picture = Image.open(io.BytesIO(still._repr_png_()[0]))
    assert np.ptp(picture) > 0
    for described in json.loads(encode(describe(panels, ())))["panels"]:
        for axis in described["x"], described["y"]:
            first, second = axis["limits"]
            assert first != second
            labels = [label for _, label in axis["ticks"]]
            assert described["bare"] or len(set(labels)) == len(labels), labels


def assert_ends_at(panel, label, x, y):
    """The panel's text gives this last point for the curve with this label."""
    line = next(line for line in repr(panel).splitlines() if line.startswith(f"  {label}: "))
    last_x, last_y = parse(r".*\((\S+), (\S+)\)", line)
    assert_brief(last_x, x)
    assert_brief(last_y, y)


def assert_plotted(ax, label, values):
    """The axes hold the curve, and only a blow-up leaves them at the top."""
    (line,) = (line for line in ax.lines if line.get_label() == label)
    assert len(line.get_ydata()) == len(values)
    low, high = ax.get_ylim()
    inside = (low <= values) & (values <= high)
    assert np.array_equal(line.get_ydata()[inside], values[inside])
    assert np.all(values[values < ORDINARY] <= high)
    ax.figure.draw_without_rendering()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_traces_plots(seed):
    trace = drawn.trace(seed)
    gaps = fl.gaps({"run": trace})
    assert_drawable(gaps, fl.paths(trace), fl.gaps(trace, x="time", log=""))
    is_flow = trace.calls is None
    assert_plotted(trace.plot(), "flow" if is_flow else trace.name, trace.last.gap)
    if len(trace.steps):
        end = trace.time[-1] if is_flow else trace.steps[-1]
        assert_ends_at(gaps, "run", end, trace.last.gap[-1])
        for q, curve in trace.average.items():
            assert_ends_at(gaps, f"run, q = {q:g}", end, curve.gap[-1])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_matchs_plots(seed):
    match = drawn.match(seed)
    rounds = match.steps[-1]
    regrets = fl.regrets({"row": match})
    assert_drawable(regrets, fl.timeline(match), fl.paths(match))
    assert_ends_at(regrets, "row", rounds, match.regret[-1])
    assert_ends_at(fl.gaps({"match": match}), "match", rounds, match.gap[-1])
    assert_plotted(match.plot(), "column's regret", match.column.regret)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shares_of_an_allocation(seed):
    market = drawn.market(seed)
    allocation = fl.solve(market).allocation
    rows = {}
    for buyer, bundle in zip(market.buyers, allocation, strict=True):
        rows[buyer] = dict(zip(market.goods, bundle, strict=True))
    panel = fl.shares(rows)
    assert_drawable(panel, fl.Panel().image(drawn.pixels(seed)))
    widths = np.array(re.findall(r"good \d (\S+)", repr(panel)), float)
    for printed, bundle in zip(widths.reshape(allocation.shape), allocation, strict=True):
        assert np.abs(printed * bundle.sum() - bundle).max() <= 0.00501 * bundle.sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_any_numbers_fit_on_a_panel(seed):
    rng = np.random.default_rng(seed)
    x, y = drawn.entries(rng, seed, (2, drawn.shape(rng, seed)[0]))
    panels = [fl.Panel(log=log).line(x, y, "curve") for log in ("", "xy")]
    assert_drawable(*panels)
    for panel in panels:
        assert_ends_at(panel, "curve", x[-1], y[-1])
        (described,) = describe([panel], ())["panels"]
        for axis, values in (described["x"], x), (described["y"], y):
            low, high = axis["limits"]
            if 1 / DRAWABLE < values.max() < DRAWABLE:
                assert low <= values.max() <= high
                assert axis["ticks"]


@pytest.mark.parametrize("scale", [1e-200, 1e-13, 1e200])
def test_a_game_in_extreme_units_has_its_gaps_in_view(scale):
    trace = fl.run(fl.cfr_plus(fl.MatrixGame(scale * np.array([[5, -1], [0, 1]]))), 5)
    low, high = trace.plot().get_ylim()
    assert low <= trace.last.gap.min() <= trace.last.gap.max() <= high


def test_a_path_that_stands_still_far_from_the_origin():
    far = np.full(2, 1e20)
    bowl = fl.Objective(lambda x: (x - far) @ (x - far) / 2, lambda x: x - far, far)
    assert_drawable(fl.paths(fl.run(fl.gd(bowl, 1), 2, path=True)))


def test_a_negative_share_does_not_inflate_the_others():
    words = repr(fl.shares({"x": {"a": 3, "b": -1, "c": 1}})).split()
    assert words[2::2] == ["0.75", "0.00", "0.25"]
