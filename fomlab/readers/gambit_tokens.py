"""The pieces of a Gambit file: names in quotation marks, braces, numbers and words."""

import re
from collections.abc import Callable, Container
from typing import TypeVar

from fomlab.readers.files import Refusal
from fomlab.readers.numbers import parse
from fomlab.readers.wording import quoted

TOKEN = re.compile(
    r'"(?:[^"\\]++|\\.)*+"'  # a name, in which a backslash escapes the next character
    r'|[{}"]'  # a brace, or a quotation mark that is never closed
    r'|[^\s{}",]+',  # a number or a word. Commas count as spaces
    re.DOTALL,
)
ESCAPE = re.compile(r'\\(["\\])')
MOST_DIGITS = 18  # so that a whole number fits in 64 bits

Item = TypeVar("Item")
Payoffs = tuple[float, float]  # to the first player, and to the second


class Tokens:
    """The file's tokens, taken one at a time. `next` is the coming one, or "" at the end.

    A method's `what` says what should come, for the message if something else does.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = TOKEN.finditer(text)
        self._taken_at = 0
        self._advance()

    def _advance(self) -> None:
        found = next(self._matches, None)
        self.next = found[0] if found else ""
        self._next_at = found.start() if found else len(self._text)

    def refusal(self, cause: str) -> Refusal:
        """A refusal at the line of the token that was taken last."""
        line = self._text.count("\n", 0, self._taken_at) + 1
        return Refusal(cause, f"line {line}")

    def _unexpected(self, token: str, what: str) -> Refusal:
        return self.refusal(f"expected {what}, but found {quoted(token)}.")

    def take(self, what: str) -> str:
        token = self.next
        self._taken_at = self._next_at
        if token in ("", '"'):
            raise self.refusal(f"the file is cut off: it ends where {what} should come.")
        self._advance()
        return token

    def one_of(self, allowed: Container[str], what: str) -> str:
        token = self.take(what)
        if token not in allowed:
            raise self._unexpected(token, what)
        return token

    def name(self) -> str:
        what = "a name in quotation marks"
        token = self.take(what)
        if not token.startswith('"'):
            raise self._unexpected(token, what)
        return ESCAPE.sub(r"\1", token[1:-1])

    def optional_name(self) -> str:
        return self.name() if self.next.startswith('"') else ""

    def whole_number(self, what: str) -> int:
        token = self.take(what)
        if not (token.isascii() and token.isdigit()):
            raise self._unexpected(token, what)
        if len(token) > MOST_DIGITS:
            raise self.refusal(f"{quoted(token)} is too large for {what}.")
        return int(token)

    def number(self) -> float:
        token = self.take("a number")
        try:
            return parse(token)
        except ValueError as error:
            raise self.refusal(str(error)) from None

    def braced(self, take_item: Callable[[], Item]) -> list[Item]:
        """The items between a pair of braces."""
        self.one_of(["{"], "{")
        items = []
        while self.next != "}":
            items.append(take_item())
        self.take("}")
        return items

    def payoffs(self) -> Payoffs:
        """An outcome's braces, which in an .nfg file also hold its name: { "win" 1, -1 }."""
        items = self.braced(self._name_or_number)
        numbers = [item for item in items if isinstance(item, float)]
        if len(numbers) != 2:
            raise self.refusal(
                f"wrong payoff count: an outcome has {len(numbers)} payoffs for 2 players."
            )
        return numbers[0], numbers[1]

    def _name_or_number(self) -> str | float:
        return self.name() if self.next.startswith('"') else self.number()
