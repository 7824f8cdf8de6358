"""Keep what a figure's function prints out of the notebook, to show it with the figure."""

import io
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Any, TextIO

from IPython.core.getipython import get_ipython

MOST_CHARACTERS = 20_000  # so that a print inside a loop cannot flood the page


@dataclass
class Output:
    """What some code printed or warned of, and the error that ended it."""

    printed: str = ""
    error: str = ""


class _Diversion:
    """It stands for sys.stdout or sys.stderr, and keeps what one thread writes to it.

    Other threads go on printing where they did. So does whoever still holds it afterward.
    """

    def __init__(self, original: TextIO, kept: io.StringIO) -> None:
        self._original = original
        self._kept = kept
        self._thread = threading.current_thread()

    def __getattr__(self, name: str) -> Any:
        is_ours = threading.current_thread() is self._thread and not self._kept.closed
        return getattr(self._kept if is_ours else self._original, name)


@contextmanager
def captured_output(catch: bool = True) -> Iterator[Output]:
    """Capture this thread's prints and warnings. The `Output` is filled in at the end.

    With `catch`, the block's error and whatever it passes to `display` are captured too.
    Without it, an error is raised as usual, after what the block had printed.
    """
    output = Output()
    stream = io.StringIO()
    warned: list[str] = []
    try:
        with (
            redirect_stdout(_Diversion(sys.stdout, stream)),
            redirect_stderr(_Diversion(sys.stderr, stream)),
            _warnings_into(warned),
            _displays_as_prints(enabled=catch),
        ):
            yield output
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        if not catch:
            print(stream.getvalue(), end="")
            raise
        output.error = "".join(traceback.format_exception_only(error)).strip()
    finally:
        printed = stream.getvalue()
        stream.close()
    text = printed + "".join(dict.fromkeys(warned))  # each warning only once
    output.printed = _shortened(text.rstrip())


@contextmanager
def _warnings_into(lines: list[str]) -> Iterator[None]:
    """Add a line for each of this thread's warnings, and show the others' as usual."""
    thread = threading.current_thread()
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if threading.current_thread() is thread:
            lines.append(f"{category.__name__}: {message}\n")
        else:
            show_as_usual(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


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
