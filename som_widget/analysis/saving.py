"""A whole exploration in one .npz file: the map, the table, the results and the user's state."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import ROLES, ExploredTable, matrix_of
from som_widget.analysis.report import ClusterReport
from som_widget.analysis.selection import positions
from som_widget.analysis.snapshot import MapSpec, Restored, Settings, Snapshot
from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.naming.user_names import GivenNames, as_in_version_2
from som_widget.clustering.partition import Partition
from som_widget.clustering.saved_cut import SavedHierarchy, hierarchy_from_plain, hierarchy_to_plain
from som_widget.coloring.methods import METHODS
from som_widget.coloring.saved_colors import coloring_from_plain, coloring_to_plain, plain_options
from som_widget.features.choosing import with_layouts
from som_widget.features.column_types import parsed_if_text
from som_widget.io.atomic import PathLike
from som_widget.io.formats.parquet import read_parquet
from som_widget.io.saved.archive import Arrays, read_archive, write_archive
from som_widget.io.saved.frames import frame_from_plain, frame_to_plain
from som_widget.outcome.column import Outcome
from som_widget.outcome.expected import Prediction
from som_widget.outcome.scores import Score
from som_widget.som.estimator import SOM
from som_widget.tables.table import Table, names_in


@dataclass(frozen=True, eq=False)
class UserState:
    """What the user has set or made: traits, selections and names."""

    traits: dict[str, Any]
    options: Mapping[str, dict[str, Any]]  # of each coloring
    selection: Ints
    classes: Mapping[str, Ints]
    given_names: GivenNames  # to regions and clusters


class SavedProjection:
    """Stands in for the user's own projector, which cannot be saved, with the points it gave."""

    def __init__(self, points: Floats) -> None:
        self.points = points

    def fit_transform(self, _: object) -> Floats:
        return self.points


def save_exploration(snapshot: Snapshot, user: UserState, path: PathLike) -> None:
    rows, report, colors = snapshot.finished()
    som, table, unpainted = rows.som, rows.table, (snapshot.unpainted or report).regions
    keys = table.frame.columns.tolist()
    place = {key: at for at, key in enumerate(keys)}
    frame, frame_arrays = frame_to_plain(table.frame)
    cuts, cut_arrays = hierarchy_to_plain(_hierarchy_of(report, unpainted, snapshot.stability))
    coloring, coloring_arrays = coloring_to_plain(colors.coloring)
    arrays: Arrays = {
        **frame_arrays,
        "selection": user.selection,
        **{f"class_{n}": held for n, held in enumerate(user.classes.values())},
        **{f"cluster_name_{n}": held for n, held in enumerate(user.given_names.values())},
        **cut_arrays,
        **coloring_arrays,
    }
    options = {name: plain_options(own) for name, own in user.options.items()}
    for name, plain in options.items():
        if any(isinstance(value, dict) for value in plain.values()):
            points = METHODS[name].run(som, user.options[name], X=table.matrix).positions
            arrays[f"projection_{name}"] = np.reshape(np.asarray(points), (som.grid_.n_units, -1))
    count = user.traits["n_clusters"] and unpainted.n_clusters  # the map may have capped it
    state = {
        "table": frame,
        "used": [place[key] for key in table.used],
        "left_out": [[place[key], reason] for key, reason in table.left_out.items()],
        "roles": {r: place[key] for r in ROLES if (key := getattr(table, r)) is not None},
        "classes": list(user.classes),
        "cluster_names": list(user.given_names),
        "traits": user.traits | {"n_clusters": count},
        "options": options,
        "clusters": cuts,
        "colors": coloring,
    }
    if (prediction := rows.prediction) is not None:
        score = [None if np.isnan(each) else each for each in prediction.score]
        state["prediction"] = {"score": score, "is_real": prediction.is_real}
        arrays |= {
            "expected": prediction.expected,
            "held": np.flatnonzero(prediction.outcome.is_held),
        }
    write_archive(path, som, state, arrays)


def _hierarchy_of(
    report: ClusterReport, unpainted: Partition, stability: Floats | None
) -> SavedHierarchy:
    """The cuts that a widget returns to: the regions on show, the default ones, the clusters."""
    model = report.found.model
    default = Partition.regions(model)
    shown = report.regions.to_saved(stability)
    painted, cuts = (
        (shown, {}) if report.regions.is_painted else (None, {unpainted.n_clusters: shown})
    )
    found = report.found.to_saved() if model.outcome else None
    for each in (unpainted, default) if found else (unpainted, report.found, default):
        if each.n_clusters not in cuts:
            cuts[each.n_clusters] = each.to_saved()
    n_regions = default.n_clusters if default.count == "regions" else None
    return SavedHierarchy(
        cuts, model.cuts.natural, n_regions, model.cuts.most, model.levels, painted, found
    )


def read_exploration(data: bytes) -> tuple[MapSpec, UserState]:
    som, state, arrays = read_archive(data)
    if state is None:
        raise ValueError("It holds a map and no table. Use explore(table, som=load(path)).")
    frame = (
        frame_from_plain(state["table"], arrays)
        if "table" in state
        else _table_of_version_1(state, arrays)
    )
    table, traits = _table(som, state, frame), state["traits"]
    traits.setdefault("veil", 0.0)  # version 1 was a plain tiling
    options = {
        name: METHODS[name].check(
            {
                k: SavedProjection(arrays[f"projection_{name}"]) if isinstance(v, dict) else v
                for k, v in own.items()
            }
        )
        for name, own in state["options"].items()
    }

    def rows_of(part: str) -> Ints:
        return np.array(positions(part, arrays[part], len(table.frame)), np.int64)

    classes, names = (
        {str(name): rows_of(f"{prefix}_{n}") for n, name in enumerate(state.get(key, []))}
        for key, prefix in [("classes", "class"), ("cluster_names", "cluster_name")]
    )
    restored = None
    if "clusters" in state:  # version 1 has only the settings
        method = traits["coloring"]
        settings = Settings(
            method,
            options.get(method, {}),
            n_clusters=traits["n_clusters"],
            cluster_method=traits["cluster_method"],
        )
        hierarchy = hierarchy_from_plain(state["clusters"], arrays, som.grid_.n_units)
        coloring, prediction = coloring_from_plain(state["colors"], arrays, som), None
        if table.outcome:
            outcome = replace(
                table.outcome, is_held=np.isin(np.arange(len(frame)), rows_of("held"))
            )
            prediction = _prediction(outcome, state["prediction"], arrays["expected"], som)
        restored = Restored(settings, hierarchy, coloring, prediction)
        if names and "cuts" not in state["clusters"]:
            (cut,) = hierarchy.cuts.values()
            names = dict(
                as_in_version_2(names, np.append(cut.units, -1)[som.predict(table.matrix)])
            )
    return MapSpec(som, table, restored), UserState(
        traits, options, rows_of("selection"), classes, names
    )


def _prediction(outcome: Outcome, facts: dict[str, Any], expected: Any, som: SOM) -> Prediction:
    shape = som.grid_.n_units, max(1, outcome.n_classes)
    if expected.shape != shape or not np.isfinite(expected).all():
        raise ValueError("Its expected outcomes do not fit its map.")
    value, margin, count = np.array(facts["score"], np.float64).tolist()
    score = Score(value, margin, int(count))
    return Prediction(outcome, expected.astype(np.float64), score, bool(facts["is_real"]))


def _table_of_version_1(state: dict[str, Any], arrays: Arrays) -> pd.DataFrame:
    """Format 1 stored Parquet. It trained on numbers only, but saved sparse columns as text."""
    frame = read_parquet(io.BytesIO(arrays["table"].tobytes()))
    for key in frame.columns[state["used"]]:
        frame[key] = parsed_if_text(frame[key])
    return frame.set_axis(state["columns"], axis=1)


def _table(som: SOM, state: dict[str, Any], frame: pd.DataFrame) -> ExploredTable:
    keys = frame.columns.tolist()
    used = tuple(keys[place] for place in state["used"])
    left_out = {
        keys[place]: str(reason).replace("countrys", "countries")
        for place, reason in state["left_out"]
    }
    roles = {role: keys[state["roles"][role]] for role in ROLES if role in state["roles"]}
    columns = som.scaling_.columns
    if not columns.layouts and not columns.kinds and names_in(frame) is None:
        # Format 1 did not store the columns' positions in an array; recover them from the table.
        columns = with_layouts(replace(columns, keys=used), frame, left_out)
        som.scaling_ = replace(som.scaling_, columns=columns)
    return ExploredTable(
        Table(frame), matrix_of(frame[list(used)], columns), used, left_out, **roles
    )
