"""Paths as a person types them."""

import os
from pathlib import Path


def user_path(path: str | os.PathLike[str]) -> Path:
    """The path, with ~ or ~name at its start read as a shell reads it.

    That is a home folder if there is such a user, and otherwise an ordinary name: ~draft.csv.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path should be a file's path, not a {type(path).__name__}.")
    expanded = Path(os.path.expanduser(path))
    if str(expanded).startswith("~"):
        return expanded.absolute()  # so that nothing later takes it for a user's name
    return expanded
