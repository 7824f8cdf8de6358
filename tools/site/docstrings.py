"""Docstrings are written to be read as plain text. This prepares them for Sphinx."""

import inspect
import re
from collections.abc import Collection
from typing import NamedTuple

# The pieces of a docstring that need attention. All the rest is ordinary prose.
PIECE = re.compile(
    r"""
    (?P<verbatim>
        ^[ ]*>>>.*(\n.*\S.*)*       # an example, as far as the next blank line
      | ::\n(\n|[ ]+.*\n?)+         # an indented block after two colons
      | ``.+?``
    )
    | `(?P<code>[^`]+)`
    | (?P<markup>\*(?=\S)|\||_\b)   # as in f*, |x| and x_
    """,
    re.M | re.X,
)
# A section ends where the next underlined heading begins.
ATTRIBUTES = re.compile(r"^Attributes\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", re.M | re.S)
ENTRY = re.compile(r"^(?P<names>\S.*?) : (?P<type>.*)\n(?P<text>(?:(?: .*)?\n)*)", re.M)


class Attribute(NamedTuple):
    type: str
    text: str


def attributes(owner: type) -> dict[str, Attribute]:
    """What the Attributes sections of a class and of its bases say, by attribute."""
    found = {}
    for ancestor in reversed(owner.__mro__):
        docstring = inspect.cleandoc(ancestor.__doc__ or "") + "\n"
        for section in ATTRIBUTES.findall(docstring):
            for entry in ENTRY.finditer(section):
                text = inspect.cleandoc("\n" + entry["text"])
                for name in entry["names"].split(", "):
                    found[name] = Attribute(entry["type"], text)
    return found


def without_attributes(docstring: str) -> str:
    return ATTRIBUTES.sub("", docstring)


def as_rst(docstring: str, parameters: Collection[str] = ()) -> str:
    """The docstring, with its mathematics escaped and its names in backticks as links.

    A name among `parameters` gets no link: `flow` then means the argument, and not `fl.flow`.
    """

    def rewrite(piece: re.Match[str]) -> str:
        if piece["verbatim"]:
            return piece["verbatim"]
        if piece["markup"]:
            return "\\" + piece["markup"]
        markup = _code(piece["code"], parameters)
        # Markup may not touch a letter, as in `Step`s. An escaped space parts them unseen.
        if docstring[: piece.start()][-1:].strip():
            markup = "\\ " + markup
        if docstring[piece.end() :][:1].strip():
            markup += "\\ "
        return markup

    return PIECE.sub(rewrite, docstring)


def _code(code: str, parameters: Collection[str]) -> str:
    """A link for `run`, `fl.run`, `@fl.method` or `run(...)`, and plain code for the rest.

    Sphinx shows a link as plain code too, if the reference has no entry of that name.
    """
    named = re.fullmatch(r"@?(?:fl\.|fomlab\.)?(?P<name>[A-Za-z][\w.]*)(\([^<>\\]*\))?", code)
    if not named or code in parameters:
        return f"``{code}``"
    target = named["name"]
    if "." in target:  # `trace.last` is described at `Trace.last`
        target = target[0].upper() + target[1:]
    return f":py:obj:`{code} <{target}>`"
