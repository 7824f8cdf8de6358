"""The two panels that the course draws most: gaps under their bounds, and paths."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fomlab import inputs
from fomlab.inputs import Array
from fomlab.learning.match import Match
from fomlab.panels.groups import (
    Entry,
    Group,
    LabeledList,
    draw_mean,
    grouped,
    is_flow,
    labeled_lists,
    note_early_end,
    shared_clock,
)
from fomlab.panels.panel import Limits, Panel
from fomlab.panels.scenery import ToPage, set_scene
from fomlab.running.driver import exponents
from fomlab.running.trace import Curve, Trace

CLOCKS = {"steps": "step k", "time": "time t", "calls": "oracle calls"}
MOST_MARKERS = 401  # the start and 400 steps. More would blot out the path


class NamedCurve(NamedTuple):
    """One curve of a trace, with its label and the name whose color it takes."""

    trace: Trace
    curve: Curve
    label: str
    like: str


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
    """A convergence plot: a panel of gaps, each under its theorem's bound where it has one.

    Parameters
    ----------
    *traces : Trace, list of Trace, or dict
        Results of `run`, `follow` or `play`, or dicts from labels to them. A list of runs of
        one method, such as one for each seed, is drawn as its mean, inside a band from its
        least to its greatest gap. Different methods in a list are drawn apart.
    x : {"steps", "time", "calls"}, optional
        What the horizontal axis counts. The default is steps. If a flow is shown, it is time,
        which is all that a flow has.
    title : str, optional
        The words above the axes.
    log : {"", "x", "y", "xy"}, optional
        Which axes are logarithmic. By default both are, or only x if a curve shows f(x) itself,
        which may be negative.
    xlim, ylim : pair of float, optional
        Fixed limits. Without them, the limits follow the data.
    bounds : bool, optional
        Whether to draw the bounds, as dashed lines. A mean has none, and a flow's is left out
        when other traces are shown.
    last : bool, optional
        Set it to False to leave out the iterates of a trace that has averages.
    q : float or sequence of float, optional
        Which of the traces' averages to show. By default, all are shown.

    Returns
    -------
    Panel
        More marks can be added to it.

    Examples
    --------
    >>> problem = fl.cycle(100)
    >>> plain = fl.run(fl.gd(problem), steps=100)
    >>> fast = fl.run(fl.axgd(problem), steps=100)
    >>> fl.gaps(plain, fast, title="Acceleration", bounds=False)
    Acceleration
      gd: (10, 0.0577) … (100, 0.0149)
      axgd: (10, 0.0406) … (100, 0.00033)
    """
    lists = labeled_lists(traces)
    if q is not None:
        lists = [_with_averages(each, q) for each in lists]
    every_trace = [trace for each in lists for trace in each.traces]
    x = _chosen_clock(x, every_trace)
    only_matches = all(isinstance(trace, Match) for trace in every_trace)
    xlabel = "round t" if only_matches else CLOCKS[x]
    measures = list(dict.fromkeys(trace.measure for trace in every_trace))
    if log is None:
        log = "x" if "f(x)" in measures else "xy"  # unlike a gap, f(x) may be negative
    panel = Panel(title, xlabel, ", ".join(measures), log=log, xlim=xlim, ylim=ylim)

    groups = grouped(lists, same_times=x == "time")
    drawn_bounds: list[Array] = []
    for group in groups:
        shortest, clock = shared_clock(panel, group.label, group.traces, x)
        is_flow_among_others = is_flow(shortest) and len(groups) > 1
        show_bounds = bounds and len(group.traces) == 1 and not is_flow_among_others
        curves_by_trace = [_curves(trace, group, last) for trace in group.traces]
        for same_curves in zip(*curves_by_trace, strict=True):
            first = same_curves[0]
            rows = [each.curve.gap for each in same_curves]
            draw_mean(panel, shortest, clock, rows, first.label, first.like)
            if show_bounds and first.curve.bound is not None:
                _draw_bound(panel, clock, first.curve.bound, first.like, drawn_bounds)
    return panel


def _chosen_clock(x: str | None, traces: Sequence[Trace]) -> str:
    if any(is_flow(trace) for trace in traces):
        return inputs.one_of("x", x or "time", ["time"])
    return inputs.one_of("x", x or "steps", CLOCKS)


def _with_averages(given: LabeledList, q: float | Sequence[float]) -> LabeledList:
    """The same traces, with only these of their averages."""
    traces = []
    for trace in given.traces:
        kept = {exponent: trace.average[exponent] for exponent in exponents(q)}
        traces.append(replace(trace, average=kept))
    return LabeledList(given.label, traces)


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
    """A panel of the points that runs went through, over the problem's level curves.

    A problem in two dimensions is drawn in its plane, and a simplex with three corners as a
    triangle. Any other shows its first two entries, without level curves. A saddle problem
    shows x's triangle if it has one, or else y₁ against x₁.

    Parameters
    ----------
    *traces : Trace, list of Trace, or dict
        Runs with `path=True`, lists of them, or dicts from labels to either. In a list, the
        runs of one method share a name and a color. The first run's problem sets the scene.
    title : str, optional
        The words above the axes.
    xlim, ylim : pair of float, optional
        Fixed limits. By default the view holds every run that did not diverge.

    Returns
    -------
    Panel
        In a live figure, Play moves along its paths.

    Examples
    --------
    >>> trace = fl.run(fl.gd(fl.quadratic(), step=0.5), steps=15, path=True)
    >>> fl.paths(trace, title="Down the valley")
    Down the valley
      gd: (0.857, 0.125) … (0.463, 3.05e-05)
    """
    groups = grouped(labeled_lists(traces))
    curves = [curve for group in groups for curve in _curves_with_paths(group)]
    panel = Panel(title, xlim=xlim, ylim=ylim, equal=True)
    paths_to_fit = [each.curve.path for each in curves if not each.trace.diverged]
    to_page = set_scene(panel, curves[0].trace.problem, paths_to_fit)
    for each in curves:
        _draw_path(panel, each, to_page)
    for group in groups:
        note_early_end(panel, group.label, group.traces)
    return panel


def _curves_with_paths(group: Group) -> list[NamedCurve]:
    """Every curve of the group. Only those of its first trace get a label in the legend."""
    curves = []
    for trace in group.traces:
        for each in _curves(trace, group):
            if each.curve.path is None:
                raise ValueError(f"paths needs the points: run {trace.name} with path=True.")
            curves.append(each if trace is group.traces[0] else each._replace(label=""))
    return curves


def _draw_path(panel: Panel, named: NamedCurve, to_page: ToPage) -> None:
    trace = named.trace
    x, y = np.vstack([to_page(trace.problem.start), to_page(named.curve.path)]).T
    if is_flow(trace):
        kind = "flow"
    elif len(x) <= MOST_MARKERS:
        kind = "steps"
    else:
        kind = "line"
    panel.line(x, y, named.label, kind=kind, like=named.like, time=trace.time)
    panel.amend_last(gap=np.r_[np.nan, named.curve.gap])  # no gap is recorded at the start


def _curves(trace: Trace, group: Group, last: bool = True) -> list[NamedCurve]:
    """The trace's iterates and its averages. A lone curve takes the color of its group."""
    curves = []
    if last or not trace.average:
        curves.append(NamedCurve(trace, trace.last, group.label, group.like))
    for q, curve in trace.average.items():
        label = f"{group.label}, q = {q:g}"
        curves.append(NamedCurve(trace, curve, label, like=label))
    if len(curves) == 1:
        return [curves[0]._replace(like=group.like)]
    return curves
