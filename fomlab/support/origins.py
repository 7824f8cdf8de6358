"""Tell fomlab's own functions and classes from a user's."""

from typing import Any


def defined_in(package: str, function_or_class: Any) -> bool:
    """Whether it was written in one of this package's modules."""
    module = getattr(function_or_class, "__module__", None) or ""  # None under a bare `exec`
    return module.startswith(f"{package}.")
