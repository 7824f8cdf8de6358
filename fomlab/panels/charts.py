"""The two panels that the course draws most: gaps under their bounds, and paths."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.learning.match import Match
from fomlab.panels.groups import (
    Entry,
    draw_mean,
    grouped,
    labeled_lists,
    note_early_end,
    shared_clock,
)
from fomlab.panels.panel import Limits, Panel
from fomlab.panels.scenery import set_scene
from fomlab.running.driver import exponents
from fomlab.running.trace import Curve, Trace
from fomlab.support import hooks

CLOCKS = {"steps": "step k", "time": "time t", "calls": "oracle calls"}
MOST_MARKERS = 401  # the start and 400 steps. More would blot out the path


def gaps(
    *traces: Entry,
    x: str | None = None,
    title: str = "",
    log: str | None = None,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    bounds: bool = True,
    last: bool = True,
    q: float | Sequence[float] | None = None,
) -> Panel:
    """A panel of gaps, each under its theorem's bound where it has one.

    Pass traces, or a dict from labels to traces. A list of runs of one method, such as one
    for each seed, is drawn as its mean inside a band from its least to its greatest gap.
    Different methods in a list are drawn apart, each under its own name.

    x: "steps", "time" or "calls". The default is time if a flow is shown, or else steps.
    last: set it to False to leave out the iterates of a trace that has averages.
    q: which of the traces' averages to show, if not all.
    """
    lists = labeled_lists(traces)
    if q is not None:
        lists = [(label, [_with_averages(t, q) for t in runs]) for label, runs in lists]
    every = [trace for _, runs in lists for trace in runs]
    has_flow = any(trace.calls is None for trace in every)
    x = inputs.one_of(
        "x", x or ("time" if has_flow else "steps"), ["time"] if has_flow else CLOCKS
    )
    measures = list(dict.fromkeys(trace.measure for trace in every))
    if log is None:
        log = "x" if "f(x)" in measures else "xy"
    clock_name = "round t" if all(isinstance(t, Match) for t in every) else CLOCKS[x]
    panel = Panel(title, clock_name, ", ".join(measures), log=log, xlim=xlim, ylim=ylim)
    groups = grouped(lists, same_times=x == "time")
    drawn_bounds: list[Array] = []
    for label, like, group in groups:
        shortest, clock = shared_clock(panel, label, group, x)
        is_clutter = shortest.calls is None and len(groups) > 1  # a flow's bound beside methods
        show_bounds = bounds and len(group) == 1 and not is_clutter
        curves_by_trace = [_curves(trace, label, like, last) for trace in group]
        for same_curves in zip(*curves_by_trace, strict=True):
            name, look, curve = same_curves[0]
            rows = [each.gap for _, _, each in same_curves]
            draw_mean(panel, shortest, clock, rows, name, look)
            if show_bounds and curve.bound is not None:
                _draw_bound(panel, clock, curve.bound, look, drawn_bounds)
    return panel


def _draw_bound(
    panel: Panel, clock: Array, bound: Array, like: str, drawn: list[Array]
) -> None:
    """Draw a bound and add it to `drawn`, unless it is there. Only the first gets a label."""
    if not any(np.array_equal([clock, bound], earlier) for earlier in drawn):
        panel.line(clock, bound, "" if drawn else "bound", kind="bound", like=like)
        drawn.append(np.array([clock, bound]))


def paths(
    *traces: Entry, title: str = "", xlim: Limits | None = None, ylim: Limits | None = None
) -> Panel:
    """A panel of paths over the problem's level curves, from runs with `path=True`.

    Pass traces, lists of them, or a dict from labels to either. In a list, the runs of one
    method share a name and a color.

    A problem in two dimensions is drawn in its plane and a simplex with three corners as a
    triangle. Any other shows its first two entries. A saddle problem shows x's triangle if it
    has one, or else y₁ against x₁.
    """
    lines = []
    groups = grouped(labeled_lists(traces))
    for label, like, group in groups:
        for trace in group:
            for name, look, curve in _curves(trace, label, like):
                if curve.path is None:
                    raise ValueError(
                        f"paths needs the points: run {trace.name} with path=True."
                    )
                lines.append((trace, curve, name if trace is group[0] else "", look))
    panel = Panel(title, xlim=xlim, ylim=ylim, equal=True)
    steady = [curve.path for trace, curve, _, _ in lines if not trace.diverged]
    flatten = set_scene(panel, groups[0].traces[0].problem, steady)
    for trace, curve, name, look in lines:
        x, y = np.vstack([flatten(trace.problem.start), flatten(curve.path)]).T
        kind = "steps" if len(x) <= MOST_MARKERS else "line"
        if trace.calls is None:
            kind = "flow"
        panel.line(x, y, name, kind=kind, like=look, time=trace.time)
        panel._marks[-1] = panel._marks[-1]._replace(data=np.r_[np.nan, curve.gap])  # for hover
    for label, _, group in groups:
        note_early_end(panel, label, group)
    return panel


def _with_averages(trace: Trace, q: float | Sequence[float]) -> Trace:
    """The trace with only these of its averages."""
    return replace(
        trace, average={exponent: trace.average[exponent] for exponent in exponents(q)}
    )


def _curves(
    trace: Trace, label: str, like: str, last: bool = True
) -> Iterator[tuple[str, str, Curve]]:
    """The label, the look and the numbers of each curve of a trace."""
    if last or not trace.average:
        yield label, like, trace.last
    for q, curve in trace.average.items():
        name = f"{label}, q = {q:g}"
        yield name, name if last or len(trace.average) > 1 else like, curve


hooks.plot.register(Trace, lambda trace, ax: hooks.plot(gaps(trace), ax))
