"""A Sphinx extension that adjusts the entries which autodoc and napoleon write."""

import inspect
import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import desc_annotation, pending_xref
from sphinx.application import Sphinx

import fomlab as fl
from tools.site.docstrings import as_rst, without_attributes
from tools.site.reference import is_result_type

BEFORE_NAPOLEON = 100  # Sphinx calls handlers from the lowest number up, and napoleon has 500
PUBLIC_CLASSES = {name for name in fl.__all__ if inspect.isclass(getattr(fl, name))}


def _prepare_docstring(
    app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    # `reference.py` lists the attributes, so that only the promised ones appear.
    docstring = without_attributes("\n".join(lines))
    if is_result_type(name.removeprefix("fomlab.")):
        parameters = ()
    else:
        parameters = inspect.signature(thing).parameters
    lines[:] = as_rst(docstring, parameters).split("\n")


def _tidy_signature(
    app: Sphinx, kind: str, name: str, thing: Any, options: Any, signature: str, returns: Any
) -> tuple[str, None]:
    """Hide a result type's constructor, and show a default that is a class by its name."""
    if is_result_type(name.removeprefix("fomlab.")):
        return "", None
    return re.sub(r"<class '[\w.]*\.(\w+)'>", r"\1", signature or ""), None


def _link_types(app: Sphinx, page: nodes.document) -> None:
    """In a type, such as "dict of float to Curve", link the public classes and nothing else.

    Left alone, Sphinx would miss that Curve, and take the type "problem" for `Trace.problem`.
    """
    for guess in list(page.findall(pending_xref)):
        in_field = guess.get("refspecific")  # Sphinx's mark on Parameters' and Returns' types
        of_attribute = isinstance(guess.parent, desc_annotation)
        if in_field or of_attribute:
            pieces = re.split(r"(\w+)", guess.astext())
            guess.replace_self([_piece_of_type(piece) for piece in pieces if piece])


def _piece_of_type(piece: str) -> nodes.Node:
    text = nodes.emphasis(text=piece)
    if piece not in PUBLIC_CLASSES:
        return text
    return pending_xref("", text, refdomain="py", reftype="class", reftarget=f"fomlab.{piece}")


def _set_dashes(app: Sphinx, page: nodes.document) -> None:
    """Sphinx puts two hyphens after a parameter, and counts on smart quotes, which are off."""
    for text in list(page.findall(nodes.Text)):
        if text == " -- ":
            text.parent.replace(text, nodes.Text(" – "))


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _prepare_docstring, priority=BEFORE_NAPOLEON)
    app.connect("autodoc-process-signature", _tidy_signature)
    app.connect("doctree-read", _link_types)
    app.connect("doctree-read", _set_dashes)
