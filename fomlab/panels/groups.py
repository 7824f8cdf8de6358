"""Which traces of a list may share one name, and how their mean is drawn."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fomlab.inputs import Array
from fomlab.panels.panel import Panel
from fomlab.panels.style import METHODS
from fomlab.running.trace import Trace

Runs = Trace | Sequence[Trace]
Entry = Runs | Mapping[str, Runs]


class LabeledList(NamedTuple):
    """Traces that the caller passed together. The label is "" if the caller gave none."""

    label: str
    traces: Sequence[Trace]


class Group(NamedTuple):
    """Runs of one method, with their label and the name whose color they take."""

    label: str
    like: str
    traces: list[Trace]


def is_flow(trace: Trace) -> bool:
    """Whether the trace follows a flow, which counts no oracle calls."""
    return trace.calls is None


def labeled_lists(entries: Sequence[Entry]) -> list[LabeledList]:
    """What the caller passed, as lists of traces with their labels."""
    lists: list[LabeledList] = []
    for entry in entries:
        labeled = entry.items() if isinstance(entry, Mapping) else [("", entry)]
        for label, runs in labeled:
            traces: list[Any] = list(runs) if isinstance(runs, list | tuple) else [runs]
            if not traces or not all(isinstance(trace, Trace) for trace in traces):
                raise TypeError(f"traces should come from fl.run or fl.follow, not {runs!r}.")
            lists.append(LabeledList(str(label), traces))
    if not lists:
        raise TypeError("traces should hold at least one trace.")
    return lists


def grouped(lists: Sequence[LabeledList], same_times: bool = False) -> list[Group]:
    """Each list, split into the runs that belong together, with a label for each part.

    same_times: keep runs apart if their clocks differ, as a mean against time must.
    """
    labeled = []
    for label, traces in lists:
        parts = _split(traces, same_times)
        leaders = [part[0] for part in parts]
        for part in parts:
            labeled.append((_label(label, part[0], leaders), part))

    uses_of_name = Counter(part[0].name for _, part in labeled)
    uses_of_label: Counter[str] = Counter()
    groups = []
    for label, part in labeled:
        uses_of_label[label] += 1
        if uses_of_label[label] > 1:
            label += f" ({uses_of_label[label]})"
        needs_own_color = uses_of_name[part[0].name] > 1 or label in METHODS
        like = label if needs_own_color else part[0].name
        groups.append(Group(label, like, part))
    return groups


def _split(traces: Sequence[Trace], same_times: bool) -> list[list[Trace]]:
    parts: list[list[Trace]] = []
    for trace in traces:
        for part in parts:
            if _belong_together(part[0], trace, same_times):
                part.append(trace)
                break
        else:
            parts.append([trace])
    return parts


def _belong_together(one: Trace, other: Trace, same_times: bool) -> bool:
    if _kind(one) != _kind(other):
        return False
    if same_times and not one.problem.noisy:  # under noise, seeds alone can move the clock
        return _clocks_agree(one, other)
    return True


def _kind(trace: Trace) -> tuple[object, ...]:
    """What two traces must have in common for their mean to have one name."""
    return (
        type(trace),
        is_flow(trace),
        trace.name,
        trace.problem.name,
        trace.problem.measure,
        list(trace.average),
    )


def _clocks_agree(one: Trace, other: Trace) -> bool:
    """Whether the two are at the same time at each step that both recorded."""
    _, in_one, in_other = np.intersect1d(one.steps, other.steps, return_indices=True)
    return np.allclose(one.time[in_one], other.time[in_other], atol=0)


def _label(given: str, trace: Trace, leaders: list[Trace]) -> str:
    """The label of one part of a list. `leaders` holds the first trace of every part."""
    if given and len(leaders) == 1:
        return given
    flows = [leader for leader in leaders if is_flow(leader)]
    name = "flow" if flows == [trace] else trace.name
    namesakes = [leader for leader in leaders if leader.name == trace.name]
    if any(leader.problem.name != trace.problem.name for leader in namesakes):
        name += f" on {trace.problem.name}"
    return f"{given}, {name}" if given else name


def shared_clock(
    panel: Panel, label: str, traces: Sequence[Trace], x: str
) -> tuple[Trace, Array]:
    """The shortest trace, and its clock `x` at the records that all have.

    The panel gets a note if a run ended early, or if the runs differ in more than their noise.
    """
    shortest = min(traces, key=lambda trace: len(trace.steps))
    all_but_last = shortest.steps[:-1]
    for trace in traces:
        if not np.array_equal(trace.steps[: len(all_but_last)], all_but_last):
            raise ValueError("The traces of one list should be recorded at the same steps.")
    note_early_end(panel, label, traces)
    difference = _difference(traces)
    if difference:
        panel.note(f"{label} is the mean of {len(traces)} runs {difference}")
    clock = getattr(shortest, x)
    if shortest.diverged and len(traces) > 1:
        clock = clock[:-1]  # its last record may fall between those of the others
    return shortest, clock


def note_early_end(panel: Panel, label: str, traces: Sequence[Trace]) -> None:
    """Tell of the first of these runs that could not go on, if there is one."""
    ended = [trace for trace in traces if trace.diverged]
    if ended:
        first = min(ended, key=lambda trace: len(trace.steps))
        panel.note(f"{label} {first.ending}")


def _difference(traces: Sequence[Trace]) -> str:
    """How the runs differ, in words. It is "" if only the seed of their noise does."""
    first, *others = traces
    if any(repr(trace.problem) != repr(first.problem) for trace in others):
        return "on different problems"
    if not all(_clocks_agree(first, trace) for trace in others):
        return "with different step sizes"
    identical = all(np.array_equal(trace.last.gap, first.last.gap) for trace in others)
    if identical or first.problem.noisy:
        return ""
    return "that differ"


def draw_mean(
    panel: Panel, shortest: Trace, clock: Array, rows: Sequence[Array], label: str, like: str
) -> None:
    """Draw the mean of the rows. Several get a band, from the least to the greatest."""
    table = np.array([row[: len(clock)] for row in rows])
    if len(rows) > 1:
        panel.band(clock, table.min(axis=0), table.max(axis=0), like=like)
    panel.line(
        clock,
        table.mean(axis=0),
        label,
        kind="flow" if is_flow(shortest) else "line",
        like=like,
        time=shortest.time[: len(clock)],
    )
