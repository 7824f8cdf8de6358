"""The reference: a section for each task, in which autodoc describes each public name.

The tasks are the commented groups of `fomlab.__all__`. A class lists the members that
tests/interface.txt promises. `docstrings.py` prepares the text that autodoc finds.
"""

import inspect
import re
from dataclasses import dataclass, field
from functools import cache, cached_property
from textwrap import indent

import fomlab as fl
from tools.site.docstrings import as_rst, attributes
from tools.site.pages import slug
from tools.site.places import INTERFACE
from tools.site.states import library_digest

OPENING = """\
Every name
==========

These are the library's help pages, grouped by task. The examples assume
``import fomlab as fl`` and ``import numpy as np``. In JupyterLab, Shift-Tab shows the same
text. For a guided tour, read :doc:`docs/library`.

.. currentmodule:: fomlab"""


@dataclass
class Task:
    """A group of `fomlab.__all__`. Its comment gives a title, and perhaps a remark."""

    title: str
    remark: str
    names: list[str] = field(default_factory=list)


def tasks() -> list[Task]:
    """The groups of `fomlab.__all__`, read from the source, since Python drops comments."""
    listing = re.search(r"^__all__ = \[.*?\n(.*?)^\]", inspect.getsource(fl), re.M | re.S)[1]
    found = []
    for line in listing.splitlines():
        if line.lstrip().startswith("#"):
            title, _, remark = line.lstrip(" #").removesuffix(".").partition(". ")
            found.append(Task(title, remark))
        else:
            found[-1].names += re.findall(r'"(\w+)"', line)
    return found


@cache
def _promises() -> str:
    return INTERFACE.read_text(encoding="utf-8")


def is_result_type(name: str) -> bool:
    """Whether only fomlab makes these. The interface lists such a name with no arguments."""
    return f"fl.{name}" in _promises().splitlines()


def _promised_attributes(class_name: str) -> list[str]:
    """The names on a line such as `Curve: gap bound point path`."""
    line = re.search(rf"^{class_name}: (.*)", _promises(), re.M)
    return line[1].split() if line else []


def _promised_methods(class_name: str) -> list[str]:
    """The names on lines such as `Trace.plot(ax=None)`."""
    return re.findall(rf"^{class_name}\.(\w+)\(", _promises(), re.M)


def _attribute_entries(owner: type) -> list[str]:
    """Entries for the promised attributes, in the words of the best source that each has.

    That is an Attributes section, or else the docstring of a property.
    """
    described = attributes(owner)
    entries = []
    from_parameters = []
    for name in _promised_attributes(owner.__name__):
        member = getattr(owner, name, None)
        if name in described:
            attribute = described[name]
            body = f":type: {attribute.type}\n\n{as_rst(attribute.text)}"
            entries.append(_directive("attribute", name, body))
        elif isinstance(member, property | cached_property):
            body = as_rst(inspect.getdoc(member) or "")
            entries.append(_directive("attribute", name, f"\n{body}"))
        elif name in inspect.signature(owner).parameters and not is_result_type(owner.__name__):
            from_parameters.append(name)
        else:
            entries.append(_directive("attribute", name))
    if from_parameters:
        # One directive may take several names, each on a line, which then share its text.
        first, *others = from_parameters
        body = "\n".join([*others, "", "As described under Parameters, above."])
        entries.insert(0, _directive("attribute", first, body))
    return entries


def _directive(kind: str, name: str, body: str = "") -> str:
    """In the body, any options come first. A blank line must stand before its text."""
    return f".. {kind}:: {name}\n{indent(body, '   ')}"


def _entry(name: str) -> str:
    thing = getattr(fl, name)
    if not inspect.isclass(thing):
        return _directive("autofunction", name)
    members = _attribute_entries(thing)
    members += [_directive("automethod", f"{name}.{each}") for each in _promised_methods(name)]
    return _directive("autoclass", name, "\n" + "\n\n".join(members))


def _overview(task: Task) -> str:
    """A task's line at the top of the page, with links to its section and to its names."""
    links = " · ".join(f":py:obj:`{name}`" for name in task.names)
    return f"`{task.title}`_\n   {links}"


def _section(task: Task) -> list[str]:
    parts = [f"{task.title}\n{'-' * len(task.title)}"]
    if task.remark:
        parts.append(f"{task.remark}.")
    for name in task.names:
        # Readers have links to names.html#read-game, beside autodoc's #fomlab.read_game.
        # A result type has no such anchor, since `Flow` would take that of `flow`.
        if not is_result_type(name):
            parts.append(f".. _{slug(name)}:")
        parts.append(_entry(name))
    return parts


def reference_page() -> str:
    """The source of names.html, in reStructuredText."""
    # Sphinx rereads a page only if it has changed, and cannot tell which files it draws on.
    parts = [OPENING, f".. This describes the library {library_digest()}"]
    parts += [_overview(task) for task in tasks()]
    for task in tasks():
        parts += _section(task)
    return "\n\n".join(parts) + "\n"
