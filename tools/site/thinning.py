"""Choose the stops that each control keeps on the site, which computes them all in advance."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fomlab.display.controls import Control
from fomlab.display.live import LiveFigure

# These three are matters of taste, which trade smooth controls against the site's size.
MOST_STATES = 3200  # of one figure
MOST_STOPS = 121  # of one control: for a point, a grid of 11 by 11
POINT_POWER = 0.6  # a point with n stops feels as fine as a slider with n to this power


@dataclass
class Ranking:
    """One control's stops, the most wanted first. The first `required` of them must stay."""

    stops: list[int]
    required: int
    is_point: bool

    @property
    def can_spare(self) -> bool:
        return len(self.stops) > self.required

    @property
    def fineness(self) -> float:
        if self.is_point:
            return len(self.stops) ** POINT_POWER
        return len(self.stops)


def _required_stops(figure: LiveFigure, index: int, numbers: Collection[str]) -> list[int]:
    """The stops that the control at this index must keep, each of them once."""
    control = list(figure.controls.values())[index]
    count = len(control.options)
    required = [figure.home[index]]
    required += [stops[index] for _, stops in figure.presets]
    is_point = bool(control.places)
    if not is_point:
        if control.slides and index > 0:
            required += [0, count - 1]
            required += [stop for stop, words in enumerate(control.options) if words in numbers]
        else:
            required += range(count)
    return list(dict.fromkeys(required))


def _ranking(control: Control, required: list[int]) -> Ranking:
    """The required stops, and then again and again the stop farthest from all so far."""
    count = len(control.options)
    places = np.array(control.places or [[stop] for stop in range(count)])
    stops = list(required)
    while len(stops) < min(count, MOST_STOPS):
        distances = np.linalg.norm(places[:, None] - places[stops], axis=2)
        stops.append(int(distances.min(axis=1).argmax()))
    return Ranking(stops, len(required), is_point=bool(control.places))


def thinned(figure: LiveFigure, numbers: Collection[str] = ()) -> list[list[int]]:
    """The stops that each control keeps, spread evenly, so that there are not too many states.

    Buttons keep all their stops, and so does a slider that is the first control. The others
    keep at least the stops of the presets, and sliders those that show one of `numbers`.
    """
    rankings = [
        _ranking(control, _required_stops(figure, index, numbers))
        for index, control in enumerate(figure.controls.values())
    ]
    while math.prod(len(ranking.stops) for ranking in rankings) > MOST_STATES:
        candidates = [ranking for ranking in rankings if ranking.can_spare]
        if not candidates:
            break
        finest = max(candidates, key=lambda ranking: ranking.fineness)
        finest.stops.pop()
    return [sorted(ranking.stops) for ranking in rankings]
