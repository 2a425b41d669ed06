"""A still image beside the widget, for a saved notebook that is read without a kernel.

It is a separate output, so updating it leaves the widget alone. A live view hides it.
"""

import base64
import secrets
from collections.abc import Callable

from som_widget.analysis.worker import Debouncer, Job
from som_widget.plot.paint import Picture

_PAUSE_SECONDS = 0.7
_DPI = 76
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# Hides the output above while it holds no widget, but only JupyterLab's "model not found".
_STYLE = (
    "<style>.jp-OutputArea-child:has(+ .jp-OutputArea-child .{0})"
    ":not(:has(.jp-OutputArea-output > *)) {{ display: none }}</style>"
)


class NotebookImage:
    """Redraws `picture()` in the background, once it is displayed and changes have paused."""

    def __init__(self, picture: Callable[[], Picture | None]) -> None:
        self.id = f"som-image-{secrets.token_hex(6)}"
        self._picture, self._displayed = picture, False
        self._drawing = Debouncer(self._draw)
        self._bundle: dict[str, str] | None = None

    def display(self, model_id: str) -> None:
        from IPython.display import display

        view = {"version_major": 2, "version_minor": 0, "model_id": model_id}
        display({_WIDGET_VIEW: view, "text/plain": "A live map needs a running kernel."}, raw=True)
        display({"text/html": "<div></div>", "text/plain": ""}, raw=True, display_id=self.id)
        self._displayed = True
        self.refresh()

    def refresh(self) -> None:
        if self._displayed:
            self._drawing.request(_PAUSE_SECONDS)

    def finish(self) -> None:
        self._drawing.finish()

    def send(self) -> None:
        from IPython.display import update_display

        if self._bundle is not None:
            update_display(self._bundle, raw=True, display_id=self.id)

    def close(self) -> None:
        self._displayed = False
        self._drawing.cancel()

    def _draw(self, job: Job) -> None:
        from som_widget.plot.drawing import file_bytes

        if (picture := self._picture()) is not None:
            png = base64.b64encode(file_bytes(picture, "png", [], _DPI)).decode()
            image = f'<img class="{self.id}" alt="The map" src="data:image/png;base64,{png}">'
            job.check()
            html = image + _STYLE.format(self.id)
            self._bundle = {"text/html": html, "image/png": png, "text/plain": "The map"}
            self.send()
