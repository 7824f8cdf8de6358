"""Panels for matches: regrets, and who was in which phase when."""

from collections.abc import Mapping, Sequence

from fomlab.learning.match import Match
from fomlab.panels.groups import draw_mean, grouped, shared_clock
from fomlab.panels.panel import Limits, Panel
from fomlab.support import hooks

Matches = Match | Sequence[Match]


def _checked(match: object) -> Match:
    if not isinstance(match, Match):
        raise TypeError(f"match should come from fl.play, not be a {type(match).__name__}.")
    return match


def regrets(
    *matches: Matches | Mapping[str, Matches],
    title: str = "",
    log: str = "xy",
    xlim: Limits | None = None,
    ylim: Limits | None = None,
) -> Panel:
    """A panel of the row players' total regrets, under the bounds of any theorems that apply.

    Pass matches, or a dict from labels to matches. A list of matches between the same players
    is drawn as its mean in a band, as in `gaps`. A log axis hides a negative regret.
    """
    panel = Panel(title, "round t", "total regret", log=log, xlim=xlim, ylim=ylim)
    for entry in matches:
        labeled = entry.items() if isinstance(entry, Mapping) else [(None, entry)]
        for label, given in labeled:
            if isinstance(given, list | tuple):
                _draw_list(panel, label, [_checked(match) for match in given])
            else:
                match = _checked(given)
                _draw_match(panel, match.row.name if label is None else label, match)
    return panel


def _draw_match(panel: Panel, label: str, match: Match) -> None:
    panel.line(match.steps, match.regret, label)
    if match.row.bound is not None:
        panel.line(match.steps, match.row.bound, "bound", kind="bound", like=label)


def _draw_list(panel: Panel, label: str | None, matches: list[Match]) -> None:
    if not matches:
        raise TypeError("A list of matches should hold at least one match.")
    for name, _, traces in grouped([("" if label is None else str(label), matches)]):
        group = [_checked(trace) for trace in traces]
        if len(group) == 1:
            _draw_match(panel, name, group[0])
        else:
            shortest, clock = shared_clock(panel, name, group, "steps")
            draw_mean(panel, shortest, clock, [match.regret for match in group], name, name)


def overview(match: Match) -> Panel:
    panel = Panel(match.name, "round t", "regret and gap", log="xy")
    for label, values, bound in [
        ("row's regret", match.row.regret, match.row.bound),
        ("column's regret", match.column.regret, match.column.bound),
        ("gap", match.gap, match.last.bound),
    ]:
        panel.line(match.steps, values, label)
        if bound is not None:
            panel.line(match.steps, bound, f"bound on {label}", kind="bound", like=label)
    return panel


def timeline(match: Match, title: str = "") -> Panel:
    """A panel of each player's phases over the rounds, with b written on its longer spells."""
    end = int(_checked(match).steps[-1]) + 1
    panel = Panel(title, "round t", log="x", xlim=(1, end), ylim=(1.6, -0.6))
    panel._ticks = (), ("row", "column")
    for phase in "OMD", "signal", "ROMD":  # so that the legend holds still
        panel.bar(1, 1, 0, phase)
    for y, side in enumerate([match.row, match.column]):
        stops = [spell.round for spell in side.spells[1:]] + [end]
        for (first, phase, b), stop in zip(side.spells, stops, strict=True):
            # A signal lasts one round, which on this axis would soon be too thin to see.
            right = max(stop, 1.04 * first) if phase == "signal" else stop
            panel.bar(first, right, y, phase or side.name)._timed([first, stop])
            if b and stop / first > end ** (0.033 * len(f"b={b:.3g}")):
                panel.text((first * stop) ** 0.5, y, f"b={b:.3g}")._timed(stop)
    return panel


hooks.plot.register(Match, lambda match, ax: hooks.plot(overview(match), ax))
