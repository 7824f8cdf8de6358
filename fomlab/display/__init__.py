"""Panels on a screen. Nothing outside this folder imports matplotlib or ipywidgets."""

from typing import Any

Json = dict[str, Any]  # what is sent to the browser, or comes from it
