"""What the browser sends. Nothing in it is trusted."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from som_widget.analysis.selection import positions, rows_named
from som_widget.analysis.trained import TrainedMap
from som_widget.base import checks
from som_widget.features.recipe import Recipe

if TYPE_CHECKING:
    from som_widget.ui.widget import MapWidget

T = TypeVar("T")


def carry_out(widget: "MapWidget", message: object) -> None:
    kind = checks.choice("A message's type", field_of(message, "type", str), [*_HANDLERS, "step"])
    if kind == "step":
        widget._exploration.step()
    elif (trained := widget._exploration.snapshot.trained) is not None:
        _HANDLERS[kind](widget, trained, message)


def field_of(message: object, name: str, kind: type[T]) -> T:
    value = message.get(name) if isinstance(message, dict) else None
    if not isinstance(value, kind):
        raise TypeError(f"The page sent a message whose {name} is no {kind.__name__}. Reload it.")
    return value


def _select(widget: "MapWidget", trained: TrainedMap, message: object) -> None:
    units = positions("units", field_of(message, "units", list), trained.som.grid_.n_units)
    rows = np.flatnonzero(np.isin(trained.rows.best, units)).tolist() if trained.rows else []
    widget._note(picked=(trained, units, rows))
    widget.selection = rows


def _find(widget: "MapWidget", trained: TrainedMap, message: object) -> None:
    if trained.rows is not None:
        asker = field_of(message, "asker", str)
        rows = rows_named(trained.rows.table, field_of(message, "text", str))
        widget.selection, units = rows, np.unique(trained.rows.best[rows])
        widget.send({"type": "found", "asker": asker, "units": units[units >= 0][:1].tolist()})


def _select_class(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    widget.selection = widget._notes.classes.rows.get(field_of(message, "name", str), [])


def _remove_class(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    widget._note(classes=widget._notes.classes.without(field_of(message, "name", str)))


def _rename(widget: "MapWidget", _: TrainedMap, message: object) -> None:
    """The cluster on show, with no wait for work under way."""
    if (report := widget._exploration.snapshot.report) is not None:
        cluster, name = field_of(message, "cluster", int), field_of(message, "name", str)
        widget._rename(report.clusters, cluster, name)


def _retrain(widget: "MapWidget", trained: TrainedMap, message: object) -> None:
    offered = trained.table.trainable_columns if trained.table else []
    ticked = positions("columns", field_of(message, "columns", list), len(offered))
    chosen = [offered[at] for at in ticked]
    if offered and not chosen:
        raise ValueError("Choose at least one column to train on.")
    options: dict[str, Any] = {
        "shape": tuple(field_of(message, "shape", list)),
        "lattice": field_of(message, "lattice", str),
        "toroidal": field_of(message, "toroidal", bool),
    }
    recipe = Recipe.of(trained.som.get_params())
    if recipe.skipped & set(map(str, chosen)):  # ticking a column overrules its weight of 0
        weights = recipe.weights.items()
        options["weights"] = {k: w for k, w in weights if w and k in set(map(str, chosen))}
    widget.retrain(chosen or None, **options)


_HANDLERS: dict[str, Callable[["MapWidget", TrainedMap, object], object]] = {
    "select": _select,
    "find": _find,
    "name": lambda widget, _, message: widget.name_selection(field_of(message, "name", str)),
    "select-class": _select_class,
    "remove-class": _remove_class,
    "undo": lambda widget, *_: widget.undo(),
    "rename": _rename,
    "retrain": _retrain,
}
