"""A lesson as a deck: its question, predictions, figures, theorems and three sentences."""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

import nbformat
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from tools.site.folder import Folder
from tools.site.mathematics import typeset
from tools.site.pages import glued, has_tag, live_figure, saved_picture, title_of
from tools.site.states import figures

MARKDOWN = MarkdownIt().enable("table")
MARKDOWN.use(
    dollarmath_plugin,
    double_inline=True,
    renderer=lambda tex, options: typeset(tex, options["display_mode"]),
)
STYLE_SHEETS = ["katex.min", "reveal", "figure", "site", "slides"]
DECK = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="../_static/icon.svg">{styles}
<script defer src="../assets/reveal.js"></script>
<script type="module" src="../assets/site.js"></script>
</head><body><main class="reveal"><div class="slides">{slides}</div></main></body></html>
"""
UP = "../"  # from a deck to the site's root

LOCAL_LINK = re.compile(r"\[(?P<words>[^][]+)\]\([\w.#-]+\)")
PREDICTION = re.compile(r"^\*\*Predict\.\*\* (.*)", re.M)
SUMMARY = re.compile(r"## To remember\n\n(?:\d.*\n)+")


def _slides(lesson: Path, site: Folder) -> Iterator[str]:
    """The Markdown of each slide."""
    cells = nbformat.read(lesson, as_version=4).cells
    live = figures(lesson)
    # A lesson's first two paragraphs are its title and its question.
    title, question = cells[0].source.split("\n\n")[:2]
    links = f"[The lesson]({UP}{lesson.stem}.html) · [All decks](index.html)"
    yield f"{title}\n\n{question}\n\n{links}"

    summaries = []  # these end the deck, wherever they stand in the lesson
    for position, cell in enumerate(cells):
        # A lesson's relative links would lead nowhere from a deck, so only their words stay.
        text = LOCAL_LINK.sub(r"\g<words>", cell.source)
        if has_tag(cell, "theorem"):
            statement, _, _proof = text.removeprefix("#### ").partition("<details>")
            yield f"## {statement}"
        elif cell.cell_type == "markdown":
            for prediction in PREDICTION.findall(text):
                yield f"## Predict\n\n{prediction}"
            summaries += SUMMARY.findall(text)
        elif position in live:
            yield live_figure(live[position], cell, UP, site)
        else:
            for output in cell.outputs:
                if "image/png" in output.get("data", {}):
                    yield saved_picture(output, UP, site)
    yield from summaries


def deck(lesson: Path, site: Folder) -> str:
    """The HTML of a lesson's deck. Its pictures are saved in `site`."""
    slides = list(_slides(lesson, site))
    styles = [f'<link rel="stylesheet" href="{UP}assets/{name}.css">' for name in STYLE_SHEETS]
    sections = [f"<section>{MARKDOWN.render(glued(slide))}</section>" for slide in slides]
    return DECK.format(
        title=escape(title_of(slides[0])), styles="".join(styles), slides="\n".join(sections)
    )
