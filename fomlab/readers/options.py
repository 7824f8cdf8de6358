"""What the user has said about how to read a file."""

from typing import NamedTuple


class Options(NamedTuple):
    """The keyword arguments of `read_game` and `read_market`, which describe them."""

    sheet: str | None = None
    range: str | None = None
    all_data: bool = False
    pairs: bool = False
    budget: str | None = None
    supply: str | None = None
