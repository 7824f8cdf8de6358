"""What a learner sees on Shift-Tab: every public name has a whole help page."""

import doctest
import inspect
import re

import pytest

import fomlab as fl

# Users annotate with these and look them up. Their constructors are not promised.
TYPES = [
    "Method", "Flow", "Trace", "Curve", "Match",
    "Sweep", "Solution", "Certificate", "Order", "WorstCase",
]  # fmt: skip


def sections(name):
    """The text under each underlined heading of a NumPy-style docstring."""
    summary, *rest = re.split(
        r"^([A-Z][\w ]+)\n-+\n", inspect.getdoc(getattr(fl, name)), flags=re.M
    )
    return {"Summary": summary} | dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section):
    """The names that a section describes, from its lines `a, b : type`."""
    heads = re.findall(r"^(\S.*?) : .*\n    \S", section, flags=re.M)
    return [name.lstrip("*") for head in heads for name in head.split(", ")]


@pytest.mark.parametrize("name", fl.__all__)
def test_a_help_page_names_each_parameter_and_the_result_and_has_an_example(name):
    thing, page = getattr(fl, name), sections(name)
    assert page["Summary"].strip()
    if name in TYPES:
        assert entries(page["Attributes"])
    else:
        parameters = inspect.signature(thing).parameters
        assert sorted(entries(page.get("Parameters", ""))) == sorted(parameters)
    if not inspect.isclass(thing):
        assert page["Returns"].strip()
    examples = doctest.DocTestParser().get_examples(page["Examples"])
    assert any(example.want for example in examples)
    assert not any(example.options.get(doctest.SKIP) for example in examples)


def test_pytest_collects_the_example_of_every_public_name(pytestconfig):
    assert pytestconfig.getoption("doctestmodules") and "fomlab" in pytestconfig.getini(
        "testpaths"
    )
    for name in fl.__all__:
        thing = getattr(fl, name)
        found = doctest.DocTestFinder().find(inspect.getmodule(thing))
        assert f"{thing.__module__}.{name}" in [test.name for test in found if test.examples]
