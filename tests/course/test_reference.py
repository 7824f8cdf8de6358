"""The site's reference and docs, built without the lessons, whose figures take minutes."""

import inspect
import re

import pytest
from bs4 import BeautifulSoup
from docutils.core import publish_doctree

import fomlab as fl
from tests.test_help import TYPES
from tools.site.build import DOCS, add_library_pages, menu, run_sphinx
from tools.site.docstrings import as_rst, attributes
from tools.site.folder import Folder
from tools.site.places import INTERFACE, ROOT
from tools.site.reference import tasks

# The anchors in names.html of release 0.1.0, to which readers may have links.
RELEASED_ANCHORS = """
space box ball simplex entropicsimplex objective l1 logistic saddle convexconcave matrixgame
gametree chance move fishermarket denoising read-game read-market read-image quadratic cycle
holder-bowl small-game random-game kuhn leduc random-market sample-image salt-and-pepper psnr
gradient-flow gd proximal-point sgd accelerated-flow amd-explicit agd axgd amd-implicit fista
universal-axgd momentum-flow heavy-ball nesterov strong-axgd saddle-flow pda rpda ipda pdal
preconditioned-flow ppd prpd mirror-flow mirror-descent mirror-implicit mirror-prox
mirror-prox-linesearch optimistic regret-flow cfr-plus smoothing-flow egt omd-flow omd
lets-be-honest romd-flow romd modified-omd multiplicative-weights fixed random-player greedy
turncoat flow method step player run follow play solve sweep reweight restart certify
measure-order worst-case explore slider choice point preset show side-by-side check upload
verdicts panel gaps paths regrets timeline shares
"""
CLASSES = [name for name in fl.__all__ if inspect.isclass(getattr(fl, name))]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """names.html. The build fails on any warning, such as one about a malformed docstring."""
    work = tmp_path_factory.mktemp("reference")
    site = Folder(work / "site")
    sources = Folder(work / "sources")
    sources.save("index.md", "# fomlab\n" + menu("Pages", add_library_pages(site, sources)))
    run_sphinx(sources, site, work)
    html = (site.path / "names.html").read_text(encoding="utf-8")
    return BeautifulSoup(html, "html.parser").article


def entry(page, name):
    return page.find(id=f"fomlab.{name}").parent


def links(tag):
    return {link["href"].removeprefix("#fomlab.") for link in tag.select("a.reference")}


def test_the_tasks_hold_every_public_name_once():
    assert [name for task in tasks() for name in task.names] == fl.__all__
    assert len(set(fl.__all__)) == len(fl.__all__)
    assert all(task.names for task in tasks())


def test_every_page_of_the_docs_is_on_the_site():
    assert sorted(DOCS) == sorted(file.stem for file in ROOT.glob("docs/*.md"))


def test_prose_with_stars_bars_and_plurals_of_names_keeps_its_text():
    prose = "Then |x − x*| ≤ f* (*not* |y|) and w_ for **grid."
    document = publish_doctree(as_rst(f"{prose} Two `a*b`s.\n\n>>> 2 * 3 | 1_0 *4\n42"))
    assert document.astext() == f"{prose} Two a*bs.\n\n>>> 2 * 3 | 1_0 *4\n42"


def test_a_name_in_backticks_is_a_link_unless_it_is_a_parameter():
    assert as_rst("`fl.flow(f)` `flow`") == ":py:obj:`fl.flow(f) <flow>` :py:obj:`flow <flow>`"
    assert as_rst("`flow` `a < b`", parameters=["flow"]) == "``flow`` ``a < b``"


def test_attributes_may_share_a_description_and_be_inherited():
    class Base:
        """A base.

        Attributes
        ----------
        low, high : float
            The two
            ends.

        Examples
        --------
        other : int
            No attribute.
        """

    class Derived(Base):
        pass

    ends = ("float", "The two\nends.")
    assert attributes(Derived) == {"low": ends, "high": ends}


@pytest.mark.slow
def test_each_name_has_one_entry_in_the_section_of_its_task(page):
    shown = [
        (
            section.h2.text.rstrip("¶"),
            [signature["id"] for signature in section.select(":scope > dl.py > dt")],
        )
        for section in page.select("section section")
    ]
    assert shown == [(task.title, [f"fomlab.{n}" for n in task.names]) for task in tasks()]


@pytest.mark.slow
def test_released_anchors_lead_to_the_same_names(page):
    assert page.find(id="every-name").h1
    for anchor in RELEASED_ANCHORS.split():
        [target] = page.find_all(id=anchor)
        name = target.find_next("dt")["id"].removeprefix("fomlab.")
        assert name.lower().replace("_", "-") == anchor
        assert name not in TYPES


@pytest.mark.slow
def test_a_class_lists_the_promised_members_and_no_others(page):
    promises = INTERFACE.read_text(encoding="utf-8")
    for name in CLASSES:
        promised = " ".join(re.findall(rf"^{name}(?:: |\.)([\w ]+)", promises, re.M)).split()
        members = [member["id"] for member in entry(page, name).select("dd dt.sig")]
        assert sorted(members) == sorted(f"fomlab.{name}.{each}" for each in promised)


@pytest.mark.slow
def test_signatures_are_whole_and_result_types_show_no_constructor(page):
    for name in fl.__all__:
        signature = entry(page, name).dt
        shown = [each.select_one(".n") for each in signature.select(".sig-param")]
        wanted = [] if name in TYPES else list(inspect.signature(getattr(fl, name)).parameters)
        assert [each.text for each in shown if each] == wanted
        assert f"fomlab.{name}" in signature.text
        assert "<" not in signature.text


@pytest.mark.slow
def test_names_and_types_link_to_their_entries(page):
    assert {"Method", "Trace", "gd", "Trace.diverged"} <= links(entry(page, "run"))
    assert "Curve" in links(entry(page, "Trace.last").dt)
    anchors = {tag["id"] for tag in page.select("[id]")}
    assert {link["href"][1:] for link in page.select("a[href^='#']")} <= anchors


@pytest.mark.slow
def test_no_markup_shows_in_the_prose(page):
    assert page.select(".problematic") == []
    for paragraph in page.select("p"):
        prose = "".join(text for text in paragraph.strings if not text.find_parent("code"))
        assert not re.search(r"`|\\|:py:|>>>|---", prose), prose
