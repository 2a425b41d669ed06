"""A picture beside the widget, for a saved notebook that is read where no kernel runs.

It is an output of its own, so renewing it leaves the widget alone. A live view hides it.
"""

import base64
import secrets
from dataclasses import fields
from typing import Any

from som_widget.analysis.look import Look
from som_widget.analysis.worker import Job, Trailing
from som_widget.plot.paint import Picture

_PAUSE_SECONDS = 0.7
_DPI = 90
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def picture_of(widget: Any) -> Picture | None:
    """What the widget shows now, if that is complete."""
    state = widget._exploration
    if state.survey is None or state.coloring is None or state.grouping is None:
        return None
    if state.survey.table is not None and state.density is None:
        return None
    look = Look(**{field.name: getattr(widget, field.name) for field in fields(Look)})
    return Picture(state.survey, look, state.coloring.rgb, state.density, state.grouping)


class Still:
    def __init__(self, widget: Any) -> None:
        self.id = f"som-still-{secrets.token_hex(6)}"
        self._widget, self._displayed = widget, False
        self._drawing = Trailing(widget._exploration.lock, self._draw, _PAUSE_SECONDS)

    def display(self, live: Any) -> None:
        from IPython.display import display

        view = {"version_major": 2, "version_minor": 0, "model_id": live.model_id}
        display({_WIDGET_VIEW: view, "text/plain": "A live map needs a running kernel."}, raw=True)
        display({"text/html": "<div></div>", "text/plain": ""}, raw=True, display_id=self.id)
        self._displayed = True
        self.refresh()

    def refresh(self) -> None:
        if self._displayed:
            self._drawing.request()

    def finish(self) -> None:
        self._drawing.finish()

    def close(self) -> None:
        self._displayed = False
        self._drawing.cancel()

    def _draw(self, job: Job) -> None:
        from IPython.display import update_display

        from som_widget.plot.drawing import file_bytes

        with job.publishing():
            picture = picture_of(self._widget)
        if picture is not None:
            png = base64.b64encode(file_bytes(picture, "png", _DPI)).decode()
            image = f'<img class="{self.id}" alt="The map" src="data:image/png;base64,{png}">'
            with job.publishing():
                bundle = {"text/html": image, "image/png": png, "text/plain": "The map"}
                update_display(bundle, raw=True, display_id=self.id)
