"""What a learner may set in a live figure. Each control is a list of exact values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from fomlab import inputs
from fomlab.display.stops import (
    DIGITS,
    GridPoint,
    even_stops,
    grid_stops,
    log_stops,
    rounded_point,
)
from fomlab.geometry.domain import Domain
from fomlab.geometry.simplex import Simplex
from fomlab.panels.scenery import CORNERS


@dataclass(frozen=True)
class Control:
    """A slider, a row of buttons, or a point to drag.

    options: the values on offer, under the words that show them. Their positions are the stops.
    slides: whether it is a slider.
    places, panel: for a point, where each value is drawn, and in which panel.
    """

    label: str
    options: dict[str, Any]
    slides: bool
    places: Sequence[Sequence[float]] = ()
    panel: int = 0

    @property
    def values(self) -> list[Any]:
        return list(self.options.values())

    @property
    def is_point(self) -> bool:
        return bool(self.places)

    def index(self, value: Any) -> int:
        """The stop of this value, or −1 if it has none."""
        if self.is_point:
            dimension = len(self.values[0])
            value = rounded_point(inputs.vector(self.label, value, dimension))
        for stop, option in enumerate(self.values):
            if _same(option, value):
                return stop
        return -1

    def offering(self, value: Any, whose: str) -> "Control":
        """This control, with a stop for `value` if it had none. `whose` opens the error."""
        if self.index(value) >= 0:
            return self
        if self.is_point:
            return _point_control(self.label, [*self.values, rounded_point(value)], self.panel)
        if self.slides and isinstance(value, Real):
            return choice(self.label, sorted([*self.values, value]))
        raise ValueError(
            f"{whose} of {self.label} should be one of its choices, not {value!r}."
        )


class Preset(NamedTuple):
    """A button's label, and the value to which it sets some of the controls."""

    label: str
    settings: dict[str, Any]


def preset(label: str, /, **settings: Any) -> Preset:
    """A button that sets some controls of a live figure, and resets the others.

    Parameters
    ----------
    label : str
        The words on the button.
    **settings : object
        The value for each control that it sets, under the control's keyword in `explore`. A
        slider or a point gains a stop for a value that it lacks.

    Returns
    -------
    Preset
        Pass a list of them to `explore`.

    Examples
    --------
    >>> @fl.explore(h=(0.1, 1.9), presets=[fl.preset("too long", h=2.1)])
    ... def descent(h=0.5):
    ...     return fl.gaps(fl.run(fl.gd(fl.quadratic(), h), steps=20))
    >>> list(descent.controls["h"].options)[-3:]
    ['1.8', '1.9', '2.1']
    """
    return Preset(str(label), settings)


def slider(
    label: str,
    low: float,
    high: float,
    by: float | None = None,
    *,
    log: bool = False,
    include: Iterable[float] = (),
) -> Control:
    """A slider for a live figure, which stops at round numbers only.

    Parameters
    ----------
    label : str
        The words beside it.
    low, high : float
        Its ends, which are both stops.
    by : float, optional
        The distance between stops. By default it is the power of ten that makes 10 to 100
        steps. If `low`, `high` and `by` are all integers, the function gets integers.
    log : bool, optional
        Whether to stop at 1, 1.5, 2, 3, 5 and 7 times each power of ten instead. If both ends
        are integers, only the whole numbers among these are kept.
    include : iterable of float, optional
        Further stops, such as 0 on a log slider.

    Returns
    -------
    Control
        To be passed to `explore`.

    Examples
    --------
    >>> list(fl.slider("step h", 0.5, 2, by=0.5).options)
    ['0.5', '1', '1.5', '2']
    >>> list(fl.slider("noise", 0.1, 1, log=True, include=[0]).options)
    ['0', '0.1', '0.15', '0.2', '0.3', '0.5', '0.7', '1']
    """
    if log:
        inputs.positive("low", low)
    else:
        inputs.number("low", low)
    inputs.number("high", high, f"a number above low = {low}", lambda value: value > low)
    stops = log_stops(low, high) if log else even_stops(low, high, by)
    values = {stop for stop in stops if low < stop < high}
    values |= {low, high}
    values |= {inputs.number("include", value) for value in include}
    has_whole_ends = isinstance(low, int) and isinstance(high, int)
    if has_whole_ends and (log or isinstance(by, int)):
        values = {int(value) for value in values if value % 1 == 0}
    return choice(label, sorted(values))


def choice(label: str, options: Iterable[Any] | Mapping[str, Any]) -> Control:
    """A choice among some values, for a live figure.

    Parameters
    ----------
    label : str
        The words beside it.
    options : iterable or dict
        The values. A list of numbers becomes a slider, and any other list a row of buttons,
        on which a method or a player goes by its name. A dict makes a button for each key, and
        the function gets the key's value.

    Returns
    -------
    Control
        To be passed to `explore`.

    Examples
    --------
    >>> list(fl.choice("method", [fl.gd, fl.axgd]).options)
    ['gd', 'axgd']
    >>> fl.choice("weights", {"uniform": 0, "quadratic": 2}).options["quadratic"]
    2
    """
    if isinstance(options, Mapping):
        slides = False
        named = {str(key): value for key, value in options.items()}
    else:
        values = list(options)
        slides = all(_is_number(value) for value in values)
        if slides:
            named = {f"{value:.10g}": value for value in values}
        else:
            named = {_name(value): value for value in values}
        if len(named) < len(values):
            raise ValueError(
                f"Two options of {label} would read alike. Pass a dict, to name each."
            )
    if not named:
        raise ValueError(f"{label} should have at least one option.")
    return Control(label, named, slides)


def point(label: str, domain: Domain, by: float | None = None, *, panel: int = 0) -> Control:
    """A point that is dragged in a panel of a live figure. The function gets it as a tuple.

    Parameters
    ----------
    label : str
        Its name.
    domain : Domain
        Where it may go: a bounded `Box` or `Ball` in the plane, or a simplex of three shares,
        which `paths` draws as a triangle. An `EntropicSimplex` keeps it off the walls.
    by : float, optional
        It stops where its entries are multiples of this. The default makes 10 to 25 steps
        across the domain, and at most 100 are allowed.
    panel : int, optional
        Which of the figure's panels it is drawn in, counting from 0.

    Returns
    -------
    Control
        To be passed to `explore`.

    Examples
    --------
    >>> list(fl.point("start", fl.Ball(2), by=1).options)
    ['(-1, 0)', '(0, -1)', '(0, 0)', '(0, 1)', '(1, 0)']
    """
    dimension = 3 if isinstance(domain, Simplex) else 2
    if not (isinstance(domain, Domain) and domain.n == dimension and domain.bounded):
        raise TypeError(
            f"domain should be a bounded Box(2) or Ball(2), or a Simplex(3), not {domain!r}."
        )
    return _point_control(label, grid_stops(domain, by), inputs.whole("panel", panel, 0))


def as_control(name: str, given: Any) -> Control:
    """A control, perhaps from a shorthand: (low, high), (low, high, by), a list or a dict."""
    if isinstance(given, Control):
        return given
    if _is_range(given):
        if len(given) == 2 and all(isinstance(end, int) for end in given):
            low, high = given
            return slider(name, low, high, by=1)
        return slider(name, *given)
    if isinstance(given, Iterable) and not isinstance(given, str):
        return choice(name, given)
    raise TypeError(
        f"{name} should be fl.slider(...), fl.choice(...), (low, high) or a list, "
        f"not {given!r}."
    )


def _point_control(label: str, points: list[GridPoint], panel: int) -> Control:
    places = np.array(points)
    if places.shape[1] == 3:
        places = places @ CORNERS
    named = {}
    for each in points:
        entries = ", ".join(f"{entry:.{DIGITS}g}" for entry in each)
        named[f"({entries})"] = each
    return Control(label, named, slides=False, places=places.tolist(), panel=panel)


def _same(option: Any, value: Any) -> bool:
    """Only plain values are compared with ==, which for an array gives no single answer."""
    if option is value:
        return True
    return isinstance(option, Real | str | tuple) and bool(option == value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_range(given: Any) -> bool:
    if not isinstance(given, tuple) or len(given) not in (2, 3):
        return False
    return all(isinstance(entry, Real) for entry in given)


def _name(value: Any) -> str:
    for attribute in "__name__", "name":
        if hasattr(value, attribute):
            return str(getattr(value, attribute))
    return str(value)
