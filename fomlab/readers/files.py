"""What every reader shares: the limits, opening a file, refusing it and giving notice."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fomlab.support.paths import user_path
from fomlab.support.text import printable

# These keep a file, once it is read, within a laptop's memory. The messages quote them.
MOST_BYTES = 200_000_000
MOST_CELLS = 25_000_000
MOST_NODES = 5_000_000
MOST_PIXELS = 50_000_000
MOST_CELLS_WITH_LABELS = 1.01 * MOST_CELLS

TOO_MANY_BYTES = "the file is larger than the limit of 200 MB."
TOO_MANY_CELLS = "the table has more than the limit of 25 million cells."
TOO_MANY_NODES = "the tree has more than the limit of 5 million nodes."
TOO_MANY_PIXELS = "the picture has more than the limit of 50 megapixels."

FilePath = str | os.PathLike[str]


class Refusal(ValueError):
    """What is wrong with a file, and where in it, such as "row 4"."""

    def __init__(self, cause: str, where: str = "") -> None:
        super().__init__(cause)
        self.where = where


@contextmanager
def reading(path: FilePath) -> Iterator[tuple[Path, bytes]]:
    """The file and its bytes. A ValueError in the block is reworded to begin with its name."""
    file = user_path(path)
    try:
        yield file, _read_bytes(file)
    except ValueError as error:
        place = file.name
        if isinstance(error, Refusal) and error.where:
            place += f", {error.where}"
        raise ValueError(printable(f"{place}: {error}")) from None


def _read_bytes(file: Path) -> bytes:
    with file.open("rb") as stream:
        if file.stat().st_size > MOST_BYTES:
            raise Refusal(TOO_MANY_BYTES)
        data = stream.read(MOST_BYTES + 1)  # a pipe has no size, so the read is limited too
    if len(data) > MOST_BYTES:
        raise Refusal(TOO_MANY_BYTES)
    if not data:
        raise Refusal("the file is empty.")
    return data


def notice(file: Path, words: str) -> None:
    """Warn of something that was read by the rules, but may not be what its author meant."""
    warnings.warn(printable(f"{file.name}: {words}"), stacklevel=2)
