"""`python -m tools.site`: build the site in site/, on all of this machine's cores."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tools.site.build import build
from tools.site.places import ROOT

if __name__ == "__main__":
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        build(ROOT / "lessons", ROOT / "site", ROOT / ".site_cache", pool)
    print("To see it, run: python3 -m http.server --directory site --bind 127.0.0.1")
