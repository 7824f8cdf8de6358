"""Visit a built site in Chromium, as a reader would. Tests and benchmarks share it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, ConsoleMessage, Locator, Page, Request, sync_playwright

from tools.browser import FLAGS, chromium, inward
from tools.browser import lap as lap

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
NO_OTHER_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
TIMEOUT_MS = 20_000  # generous, since a page only has to load files


class Visitor:
    """A browser on one site. It notes every error, and every request that goes elsewhere."""

    def __init__(self, browser: Browser, url: str) -> None:
        self.browser = browser
        self.url = url
        self.faults: list[str] = []

    def open(self, name: str, **options: Any) -> Page:
        """A page in a fresh window, with nothing in its cache. It closes the one before."""
        for context in self.browser.contexts:
            context.close()
        page = self.browser.new_page(**(DESKTOP | options))
        page.set_default_timeout(TIMEOUT_MS)
        page.on("console", self._note_message)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self._note_request)
        page.goto(self.url + name)
        return page

    def _note_message(self, message: ConsoleMessage) -> None:
        if message.type == "error":
            self.faults.append(message.text)

    def _note_request(self, request: Request) -> None:
        if not request.url.startswith((self.url, "data:")):
            self.faults.append(request.url)


def awake(figure: Locator) -> Locator:
    """Scroll to a figure, which makes it load, and return it once it is live."""
    figure.evaluate("figure => figure.scrollIntoView({block: 'center'})")
    figure.locator(".fomlab-panel").first.wait_for()
    return figure


def moves(figure: Locator) -> Iterator[Callable[[], None]]:
    """For each control, a key press or a click that takes it to another stop."""
    for slider in figure.locator(".knobs input").all():
        past_middle = int(slider.input_value()) > int(slider.get_attribute("max")) / 2
        yield partial(slider.press, "ArrowLeft" if past_middle else "ArrowRight")
    for group in figure.locator(".knobs [role=group]").all():
        yield group.locator("[aria-pressed=false]").first.click
    for handle in figure.locator(".fomlab-handle").all():
        yield partial(handle.press, inward(handle))


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def visit(site: Path) -> Iterator[Visitor]:
    """Serve the site as a subfolder, on loopback, to a browser that can reach no other host."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site.parent))
    server.handle_error = lambda *_: None  # a closed page drops its downloads
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server, sync_playwright() as playwright:
        flags = [*FLAGS, NO_OTHER_HOSTS]
        browser = playwright.chromium.launch(executable_path=chromium(), args=flags)
        yield Visitor(browser, f"http://127.0.0.1:{server.server_port}/{site.name}/")
        server.shutdown()
