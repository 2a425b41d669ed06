"""What the browser asks to be done. Nothing in it is trusted."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from som_widget.analysis.retraining import without_codes
from som_widget.analysis.selection import positions
from som_widget.analysis.trained import TrainedMap
from som_widget.base import checks
from som_widget.ui import column_choices
from som_widget.ui.wire import field_of

if TYPE_CHECKING:
    from som_widget.ui.widget import MapWidget


def carry_out(widget: "MapWidget", message: object) -> None:
    kind = checks.choice("A message's type", field_of(message, "type", str), [*_HANDLERS, "step"])
    if kind == "step":
        widget._exploration.step()
    elif (trained := widget._exploration.snapshot.trained) is not None:
        _HANDLERS[kind](widget, trained, message)


def _select(widget: "MapWidget", trained: TrainedMap, message: object) -> None:
    units = positions("units", field_of(message, "units", list), trained.som.grid_.n_units)
    rows = np.flatnonzero(np.isin(trained.rows.bmus, units)).tolist() if trained.rows else []
    widget._note(picked=(trained, units, rows))
    widget.selection = rows


def _select_class(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    widget.selection = widget._notes.classes.rows.get(field_of(message, "name", str), [])


def _remove_class(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    widget._note(classes=widget._notes.classes.without(field_of(message, "name", str)))


def _rename(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    """The cluster on show, with no wait for work under way."""
    if (report := widget._exploration.snapshot.report) is not None:
        cluster, name = field_of(message, "cluster", int), field_of(message, "name", str)
        widget._rename(report.partition, cluster, name)


def _retrain(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    widget.retrain(
        shape=tuple(field_of(message, "shape", list)),
        lattice=field_of(message, "lattice", str),
        toroidal=field_of(message, "toroidal", bool),
    )


def _choose_columns(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    if (table := widget._subject.table) is not None:
        column_choices.apply(widget, table, message)


_HANDLERS: dict[str, Callable[["MapWidget", TrainedMap, object], object]] = {
    "select": _select,
    "hold": lambda widget, *_: widget._note(held=np.array(widget.selection, np.int64)),
    "name": lambda widget, _, message: widget.name_selection(field_of(message, "name", str)),
    "select-class": _select_class,
    "remove-class": _remove_class,
    "undo": lambda widget, *_: widget.undo(),
    "rename": _rename,
    "retrain": _retrain,
    "missing": lambda widget, *_: widget._retrain(without_codes(widget._subject)),
    "columns": _choose_columns,
}
