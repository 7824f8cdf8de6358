"""A Jupyter server extension, so that a reopened lesson shows its saved pictures.

A live figure's output holds a widget and a picture. JupyterLab prefers the widget, which is an
error message once its kernel has gone. So the widget is left out whenever a notebook is saved
or opened. This file stands outside the package, to spare each server the import of Numba.
"""

from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"
UPLOAD = "Run this cell to get an upload button."  # as in fomlab/display/uploading.py


def drop_widgets(notebook: Any) -> None:
    """Take the widget out of fomlab's outputs, and leave every other output alone."""
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            if _is_live_figure(output) or _is_upload_button(output):
                output["data"].pop(WIDGET, None)


def _is_live_figure(output: Any) -> bool:
    """Whether it has exactly what `LiveFigure._repr_mimebundle_` gives."""
    formats = set(output.get("data", {}))
    picture_settings = set(output.get("metadata", {}).get("image/png", ()))
    return formats == {WIDGET, "image/png", "text/plain"} and picture_settings == {"width"}


def _is_upload_button(output: Any) -> bool:
    text = output.get("data", {}).get("text/plain", "")  # a string, or a list of its lines
    return "".join(text) == UPLOAD


def _load_jupyter_server_extension(server: Any) -> None:
    contents = server.contents_manager
    mark_trusted_cells = contents.mark_trusted_cells

    def on_save(model: dict[str, Any], **_: object) -> None:
        if model.get("type") == "notebook" and isinstance(model.get("content"), dict):
            drop_widgets(model["content"])

    def on_open(notebook: Any, path: str = "") -> None:  # for those saved by other servers
        mark_trusted_cells(notebook, path)
        drop_widgets(notebook)

    contents.register_pre_save_hook(on_save)
    contents.mark_trusted_cells = on_open  # opening has no hook, but always calls this


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
