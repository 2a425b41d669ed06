"""What the browser sends. Nothing in it is trusted, and a refusal shows in the widget."""

from collections.abc import Callable
from typing import Any

import numpy as np
import traitlets as t

from som_widget.analysis.selection import positions, rows_named
from som_widget.analysis.survey import Survey
from som_widget.base import checks
from som_widget.features.recipe import Recipe
from som_widget.ui import syncing

Message = dict[str, Any]


def accept_state(
    widget: Any, changes: dict[str, Any], apply: Callable[[dict[str, Any]], None]
) -> None:
    allowed = {k: v for k, v in changes.items() if not k.startswith("_") or k == "_selected_units"}
    # traitlets holds back notifications meanwhile, and a worker's would be lost among them.
    with widget._exploration.lock:
        if "coloring" in allowed and "coloring_options" in allowed:
            apply({"coloring": allowed.pop("coloring")})  # or the old options would come back
        try:
            apply({name: value for name, value in allowed.items() if name in widget.keys})
        except (TypeError, ValueError, t.TraitError) as error:
            widget._exploration.complain(str(error))
            widget.send_state([name for name in allowed if name in widget.keys])


def receive(widget: Any, message: Any, _buffers: object = None) -> None:
    state = widget._exploration
    with state.lock:
        try:
            kind = checks.choice("A message's type", field_of(message, "type", str), _HANDLERS)
            state.complain("")
            if state.survey is not None or kind == "step":
                _HANDLERS[kind](widget, state.survey, message)
        except (TypeError, ValueError) as error:
            state.complain(str(error))


def field_of(message: Any, name: str, kind: type) -> Any:
    value = message.get(name) if isinstance(message, dict) else None
    if not isinstance(value, kind):
        raise TypeError(f"The page sent a message whose {name} is no {kind.__name__}. Reload it.")
    return value


def _select(widget: Any, survey: Survey, message: Message) -> None:
    units = positions("units", field_of(message, "units", list), survey.som.grid_.n_units)
    with widget.hold_sync():
        if survey.best is not None:
            widget.selection = np.flatnonzero(np.isin(survey.best, units))
        widget._selected_units = units  # empty units too, which hold no selected row


def _find(widget: Any, survey: Survey, message: Message) -> None:
    if survey.table is not None:
        widget.selection = rows_named(survey.table, field_of(message, "text", str))
        asker = field_of(message, "asker", str)
        widget.send(
            {
                "type": "found",
                "asker": asker,
                "units": widget._selected_units[:1],
            }
        )


def _select_class(widget: Any, _: Survey, message: Message) -> None:
    widget.selection = widget._named.rows.get(field_of(message, "name", str), [])


def _remove_class(widget: Any, _: Survey, message: Message) -> None:
    widget._named.remove(field_of(message, "name", str))
    syncing.show_classes(widget)


def _retrain(widget: Any, survey: Survey, message: Message) -> None:
    offered = survey.table.trainable_columns if survey.table else []
    chosen = [
        offered[at] for at in positions("columns", field_of(message, "columns", list), len(offered))
    ]
    if offered and not chosen:
        raise ValueError("Choose at least one column to train on.")
    weights = Recipe.of(survey.som.get_params()).weights
    revived = {str(key) for key in chosen if weights.get(str(key)) == 0}
    widget.retrain(
        chosen or None,
        **({"weights": {k: w for k, w in weights.items() if k not in revived}} if revived else {}),
        shape=tuple(field_of(message, "shape", list)),
        lattice=field_of(message, "lattice", str),
        toroidal=field_of(message, "toroidal", bool),
    )


_HANDLERS: dict[str, Callable[[Any, Survey, Message], object]] = {
    "select": _select,
    "find": _find,
    "name": lambda widget, _, message: widget.name_selection(field_of(message, "name", str)),
    "select-class": _select_class,
    "remove-class": _remove_class,
    "undo": lambda widget, *_: widget.undo(),
    "step": lambda widget, *_: widget._exploration.step(),
    "retrain": _retrain,
}
