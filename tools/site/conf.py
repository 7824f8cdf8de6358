"""Sphinx's settings. It gives the pages their navigation, their search and their two themes."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tools.site.mathematics import typeset

project = "fomlab"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "tools.site.entries"]
smartquotes = False

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_all_links_external = True  # `pages.relinked` has already pointed them at the pages

autodoc_typehints = "none"  # the docstrings give each type in words
napoleon_google_docstring = False
toc_object_entries_show_parents = "hide"
add_function_parentheses = False

html_title = project
html_theme = "furo"
html_theme_options = {"top_of_page_buttons": []}
html_math_renderer = "katex"
html_css_files = ["../assets/katex.min.css", "../assets/figure.css", "../assets/site.css"]
html_js_files = [("../assets/site.js", {"type": "module"})]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_use_index = False

AFTER_THE_THEME = 900  # Sphinx calls handlers from the lowest number up, and the theme has 500


def _write_formula(writer: Any, node: nodes.Element) -> None:
    writer.body.append(typeset(node.astext(), display=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def _level_captions(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Sphinx calls the sidebar's captions headings, and gives them no level."""
    menu = context["furo_navigation_tree"]
    context["furo_navigation_tree"] = menu.replace('"heading"', '"heading" aria-level="2"')


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _level_captions, priority=AFTER_THE_THEME)
    app.add_html_math_renderer("katex", (_write_formula, None), (_write_formula, None))
