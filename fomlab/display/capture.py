"""Keep what a figure's function prints out of the notebook, to show it with the figure."""

import io
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Any

from IPython.core.getipython import get_ipython

MOST_CHARACTERS = 20_000  # so that a print inside a loop cannot flood the page


@dataclass
class Output:
    """What some code printed or warned of, and the error that ended it."""

    printed: str = ""
    error: str = ""


@contextmanager
def captured_output(catch: bool = True) -> Iterator[Output]:
    """Capture a block's prints and warnings. The `Output` is filled in when the block ends.

    With `catch`, the block's error and whatever it passes to `display` are captured too.
    Without it, an error is raised as usual, after what the block had printed.
    """
    output = Output()
    stream = io.StringIO()
    try:
        with (
            redirect_stdout(stream),
            redirect_stderr(stream),
            warnings.catch_warnings(record=True) as warned,
            _displays_as_prints(enabled=catch),
        ):
            yield output
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        if not catch:
            print(stream.getvalue(), end="")
            raise
        output.error = "".join(traceback.format_exception_only(error)).strip()
    lines = [f"{warning.category.__name__}: {warning.message}\n" for warning in warned]
    text = stream.getvalue() + "".join(dict.fromkeys(lines))  # each warning only once
    output.printed = _shortened(text.rstrip())


@contextmanager
def _displays_as_prints(enabled: bool) -> Iterator[None]:
    """It uses a hook, since IPython's `capture_output` makes other threads lose messages."""
    publisher: Any = getattr(get_ipython(), "display_pub", None)
    if not enabled or not hasattr(publisher, "register_hook"):
        yield
        return
    publisher.register_hook(_print_instead)
    try:
        yield
    finally:
        publisher.unregister_hook(_print_instead)


def _print_instead(message: dict[str, Any]) -> None:
    print(message["content"].get("data", {}).get("text/plain", ""))


def _shortened(text: str) -> str:
    if len(text) < MOST_CHARACTERS:
        return text
    half = MOST_CHARACTERS // 2
    return f"{text[:half]}\n…\n{text[-half:]}"
