"""Check that a live figure's controls, presets and function fit together."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fomlab.display.controls import Control, Preset
from fomlab.display.stills import Still
from fomlab.panels.panel import Panel


def with_defaults(
    function: Callable[..., Any], controls: dict[str, Control]
) -> tuple[dict[str, Control], dict[str, Any]]:
    """The controls, each with a stop for the function's default, and those defaults.

    An argument without a default starts at the first stop.
    """
    parameters = inspect.signature(function).parameters
    extended = {}
    defaults = {}
    for name, control in controls.items():
        if name not in parameters:
            raise TypeError(f"{function.__name__} has no argument named {name} to control.")
        default = parameters[name].default
        if default is inspect.Parameter.empty:
            default = control.values[0]
        control = control.offering(default, whose="The default")
        extended[name] = control
        defaults[name] = control.values[control.index(default)]  # as the control would give it
    return extended, defaults


def with_presets(controls: dict[str, Control], presets: Sequence[Preset]) -> dict[str, Control]:
    """The controls, with a stop for every value that a preset sets."""
    extended = dict(controls)
    for preset in presets:
        for name, value in preset.settings.items():
            if name not in controls:
                raise TypeError(
                    f"The preset {preset.label!r} sets {name}, which is no control."
                )
            extended[name] = extended[name].offering(value, whose="A preset")
    return extended


def as_still(function: Callable[..., Any], result: Any) -> Still:
    """The panels that the function returned."""
    if isinstance(result, Still):
        return result
    panels = list(result) if isinstance(result, list | tuple) else [result]
    if not panels or not all(isinstance(panel, Panel) for panel in panels):
        raise TypeError(
            f"{function.__name__} should return one or more panels, "
            f"such as fl.gaps(trace), not {type(result).__name__}."
        )
    return Still(panels)


def check_points_have_panels(controls: Iterable[Control], panel_count: int) -> None:
    for control in controls:
        if control.is_point and control.panel >= panel_count:
            raise ValueError(f"panel should be below {panel_count}, not {control.panel}.")
