"""Numbers and words that any terminal can print."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

SPELLED = {
    "−": "-", "≈": "~", "≤": "<=", "≥": ">=", "×": "x", "·": "*", "±": "+/-", "…": "...",
    "→": "->", "√": "sqrt", "∇": "grad ", "‖": "||", "⟨": "<", "⟩": ">", "²": "^2", "ᵀ": "'",
    "₀": "0", "₁": "1", "₂": "2", "ℓ": "l", "✓": "+", "✗": "x", "○": "o",
}  # fmt: skip


def brief(value: float) -> str:
    """Three digits of `value`, and none of those that depend on a processor's rounding."""
    return "≈0" if abs(value) < 1e-11 else f"{value * (1 + 1e-9):.3g}"


def counted(number: int, noun: str) -> str:
    """Such as "1 buyer" or "2 buyers"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that they cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


class Text(str):
    """A string that `print` cannot fail on: it spells out what stdout's encoding lacks."""

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        lacking = (c for c in set(self) if not c.encode(encoding, "ignore"))
        return self.translate({ord(c): SPELLED.get(c) or ascii(c)[1:-1] for c in lacking})


def legible(describe: Callable[[Any], str]) -> Callable[[Any], str]:
    """Make a `__repr__` or a `__str__` as safe to print as a `Text`."""
    return wraps(describe)(lambda self: str(Text(describe(self))))
