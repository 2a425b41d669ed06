"""From what an exploration has computed to the widget's traits."""

from dataclasses import asdict
from typing import Any

from som_widget.analysis.exploration import Exploration
from som_widget.analysis.history import Frame
from som_widget.analysis.layers import layer_names
from som_widget.analysis.survey import Survey
from som_widget.coloring.methods import METHODS
from som_widget.ui import payloads


def show(widget: Any, changed: str) -> None:
    state: Exploration = widget._exploration
    with widget.hold_sync():
        if changed == "status":
            widget._status = asdict(state.status)
        elif changed in ("history", "training"):
            frame = frame_on_show(widget)
            widget._history = payloads.history_payload(state.history, state.training)
            widget._frame = frame and payloads.frame_payload(frame)
        elif state.survey is None:
            return
        elif changed == "survey":
            _show_survey(widget, state.survey)
        elif changed == "density":
            widget._layers = payloads.layers_payload(state.survey, state.density)
            widget._density = payloads.density_payload(state.density)
        elif changed == "grouping" and state.grouping:
            widget._grouping = payloads.grouping_payload(state.grouping)
        elif changed == "coloring" and state.coloring:
            widget._colors = payloads.colors_payload(state.coloring, state.settings.coloring)
        elif changed == "scores":
            widget._scores = payloads.scores_payload(state.scores)
    if changed in ("density", "grouping", "scores"):
        widget._still.refresh()


def frame_on_show(widget: Any) -> Frame | None:
    """A past epoch if one was asked for; else the newest while training; else none."""
    state: Exploration = widget._exploration
    if widget.epoch is not None and widget.epoch < len(state.history) - 1:
        return state.history[int(widget.epoch)]
    return state.history[-1] if state.training else None


def show_classes(widget: Any) -> None:
    widget._classes = {
        "selected": len(widget.selection),
        "named": [[name, len(rows)] for name, rows in widget._named.rows.items()],
        "canUndo": widget._named.can_undo,
    }


def _show_survey(widget: Any, survey: Survey) -> None:
    if widget._map is not None:
        _drop_what_belonged_to_the_old_map(widget, survey)
    widget._map = payloads.map_payload(survey)
    widget._layers = payloads.layers_payload(survey, None)
    widget._grouping = widget._colors = None
    widget._mark_selection()


def _drop_what_belonged_to_the_old_map(widget: Any, survey: Survey) -> None:
    for name, options in widget._options_by_method.items():
        tied = {parameter.name for parameter in METHODS[name].parameters if parameter.optional}
        widget._options_by_method[name] = {k: v for k, v in options.items() if k not in tied}
    widget._restore_options()
    widget.n_clusters = widget.radius = None
    if widget.layer not in layer_names(survey.features, True):
        widget.layer = "coloring"
