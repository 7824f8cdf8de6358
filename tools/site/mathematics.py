"""Formulas as HTML, set by KaTeX during the build, so that a page needs no script for them."""

import json
import subprocess
from functools import cache

from tools.site.places import ROOT

# It answers each line of JSON with another. One process serves all, since Node starts slowly.
SERVER = """
const katex = require("katex");
require("readline").createInterface({input: process.stdin}).on("line", (line) => {
    const {tex, displayMode} = JSON.parse(line);
    let answer;
    try { answer = {html: katex.renderToString(tex, {displayMode, strict: false})}; }
    catch (error) { answer = {error: error.message}; }
    console.log(JSON.stringify(answer));
});"""


@cache
def _katex() -> subprocess.Popen[str]:
    return subprocess.Popen(
        ["node", "-e", SERVER],
        cwd=ROOT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    )


@cache
def typeset(tex: str, display: bool) -> str:
    """A formula's HTML: on a line of its own if `display`, and otherwise within the text."""
    katex = _katex()
    print(json.dumps({"tex": tex, "displayMode": display}), file=katex.stdin, flush=True)
    answer = json.loads(katex.stdout.readline())
    if "error" in answer:
        raise ValueError(f"{answer['error']} in {tex}")
    return answer["html"]
