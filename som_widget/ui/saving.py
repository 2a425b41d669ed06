"""A whole exploration in one file: the map, the table, and the widget's state."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.exploration import Exploration
from som_widget.analysis.selection import positions
from som_widget.analysis.table import Table, matrix_of
from som_widget.base.arrays import Floats
from som_widget.coloring.methods import METHODS
from som_widget.features.choosing import remembering
from som_widget.features.reading import names_in
from som_widget.io.archive import Arrays, read_archive, write_archive
from som_widget.io.atomic import PathLike
from som_widget.io.parquet import parquet_bytes, read_parquet
from som_widget.io.source import file_bytes, reading
from som_widget.ui import payloads, syncing
from som_widget.ui.widget import PUBLIC_TRAITS, MapWidget, widget_of

_FLEETING = ("playing", "epoch", "selection", "coloring_options")
_ROLES = ("name", "label", "country")


class SavedProjection:
    """Stands in for the user's own projector, which cannot be saved, with the points it gave."""

    def __init__(self, points: Floats) -> None:
        self.points = points

    def fit_transform(self, _: object) -> Floats:
        return self.points


def save_exploration(widget: MapWidget, path: PathLike) -> None:
    with widget._exploration.lock:
        survey = widget._exploration.wait()
        table = survey.table
        assert table is not None
        keys = list(table.frame.columns)
        place = {key: at for at, key in enumerate(keys)}
        by_place = table.frame.set_axis(range(len(keys)), axis=1)
        arrays: Arrays = {
            "table": np.frombuffer(parquet_bytes(by_place), np.uint8),
            "selection": np.array(widget.selection, np.int64),
            **{f"class_{n}": rows for n, rows in enumerate(widget._named.rows.values())},
        }
        options = {
            name: payloads.plain_options(own) for name, own in widget._options_by_method.items()
        }
        for name, plain in options.items():
            if any(isinstance(value, dict) for value in plain.values()):
                result = METHODS[name].run(
                    survey.som, widget._options_by_method[name], X=table.matrix
                )
                arrays[f"projection_{name}"] = np.reshape(
                    np.asarray(result.positions), (survey.u.size, -1)
                )
        state = {
            "columns": [key if isinstance(key, str | int | float) else str(key) for key in keys],
            "used": [place[key] for key in table.used],
            "left_out": [[place[key], reason] for key, reason in table.left_out.items()],
            "roles": {r: place[key] for r in _ROLES if (key := getattr(table, r)) is not None},
            "classes": list(widget._named.rows),
            "traits": {
                name: getattr(widget, name) for name in PUBLIC_TRAITS if name not in _FLEETING
            },
            "options": options,
        }
    write_archive(path, survey.som, state, arrays)


def reopen(path: PathLike) -> MapWidget:
    with reading(path, "saved exploration"):
        som, state, arrays = read_archive(file_bytes(path))
        if state is None:
            raise ValueError("It holds a map and no table. Use explore(table, som=load(path)).")
        table = _table(som, state, read_parquet(arrays["table"].tobytes()))
        options = {
            name: METHODS[name].check(
                {
                    k: SavedProjection(arrays[f"projection_{name}"]) if isinstance(v, dict) else v
                    for k, v in own.items()
                }
            )
            for name, own in state["options"].items()
        }
        classes = {
            str(name): np.array(
                positions("A class", arrays[f"class_{n}"], len(table.frame)), np.int64
            )
            for n, name in enumerate(state["classes"])
        }
        traits = state["traits"] | {"selection": arrays["selection"]}
        traits["coloring_options"] = options.get(traits["coloring"], {})
        widget = widget_of(Exploration(som, table), **traits)
    with widget._exploration.lock:
        widget._options_by_method |= options
        widget._named.restore(classes)
        syncing.show_classes(widget)
    return widget


def _table(som: Any, state: dict[str, Any], frame: pd.DataFrame) -> Table:
    frame.columns = keys = state["columns"]
    used = tuple(keys[place] for place in state["used"])
    left_out = {keys[place]: str(reason) for place, reason in state["left_out"]}
    roles = {role: keys[state["roles"][role]] for role in _ROLES if role in state["roles"]}
    columns = som.scaling_.columns
    if not columns.layouts and not columns.kinds and names_in(frame) is None:
        # Version 1 did not keep where in an array the columns lay; its table still tells.
        columns = remembering(replace(columns, keys=used), frame, left_out)
        som.scaling_ = replace(som.scaling_, columns=columns)
    return Table(frame, matrix_of(frame[list(used)], columns), used, left_out, **roles)
