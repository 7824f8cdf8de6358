"""How long a slow figure lags after a drag of one second, beside `interact`, in Chromium.

It is measured with subshells and without them, as on ipykernel 6.
"""

import time
from importlib.metadata import version
from statistics import median

import nbformat
from playwright.sync_api import Locator

from tools.browser import Lab, open_lab

LIVE = """
import time
import fomlab as fl

@fl.explore(k=(0, 40))
def slow(k=0):
    time.sleep(0.2)
    return fl.Panel(f"stop {k}.")
"""
PLAIN = """
import ipywidgets

def plain(k=0):
    time.sleep(0.2)
    print(f"stop {k}.")

ipywidgets.interactive(plain, k=(0, 40)).add_class("plain")
"""
SHOWS = "([figure, words]) => figure.textContent.includes(words)"


def lag(lab: Lab, figure: Locator, stop: int) -> float:
    """Drag the slider to this end in a second. Return the seconds until its picture shows."""
    page = lab.page
    figure.scroll_into_view_if_needed()
    lab.execute("pass")  # which empties the cache
    figure.locator(".noUi-handle").hover()
    track = figure.locator(".noUi-base").bounding_box()
    page.mouse.down()
    began = time.perf_counter()
    share = 0.0
    while share < 1:
        share = time.perf_counter() - began
        place = share if stop else 1 - share
        page.mouse.move(track["x"] + place * track["width"], track["y"])
    page.mouse.up()
    released = time.perf_counter()
    page.wait_for_function(SHOWS, arg=[figure.element_handle(), f"stop {stop}."])
    return time.perf_counter() - released


def main() -> None:
    cells = [nbformat.v4.new_code_cell(code) for code in (LIVE, PLAIN)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
    for subshells in True, False:
        with open_lab(subshells=subshells) as lab:
            nbformat.write(notebook, lab.folder / "drag.ipynb")
            figures = {
                "fomlab": lab.run("drag.ipynb")[0],
                "interact": lab.page.locator(".plain"),
            }
            for name, figure in figures.items():
                lags = [lag(lab, figure, stop) for stop in [40, 0] * 4]
                print(
                    f"ipykernel {version('ipykernel')}, subshells {subshells}: {name} lags "
                    f"{median(lags):.2f} s, and at most {max(lags):.2f} s"
                )


if __name__ == "__main__":
    main()
