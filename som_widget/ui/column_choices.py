"""The Columns tab: how each column is treated, and the user's changes to that."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from som_widget.analysis.explored_table import MOST_OFFERED, ROLES, ExploredTable
from som_widget.analysis.retraining import retargeting_spec, retraining_spec
from som_widget.analysis.selection import positions
from som_widget.analysis.trained import MappedRows
from som_widget.base import checks
from som_widget.base.text import clipped
from som_widget.features.choosing import MUTE, NO_WEIGHT, possible_columns
from som_widget.features.column_types import flag_keys
from som_widget.features.preprocessing import Preprocessing
from som_widget.features.treatments import treatments
from som_widget.scene.layers import LONGEST_TEXT
from som_widget.ui.controller import Controller
from som_widget.ui.wire import Payload, field_of

_TRANSFORMS = {"log": "log", "rank": "rank", "none": None}  # and "auto", which is no entry


def choices(rows: MappedRows) -> Payload:
    """The tab's content: each column's type, transform and weight, and the columns' roles."""
    table, preprocessing = rows.table, Preprocessing.of(rows.som.get_params())
    if table.frame.shape[1] > MOST_OFFERED:
        return {"columns": [], "roles": {}}
    treated: dict[str, list[str]] = {}
    for treatment, labels in treatments(
        replace(rows.som.scaling_, columns=table.matrix.columns)
    ).items():
        for label in labels if not treatment.startswith("Weight") else ():
            treated.setdefault(label, []).append(treatment.lower())
    trainable, numeric = set(table.trainable_columns), set(table.numeric_columns)
    numeric -= set(flag_keys(table.frame))
    columns = []
    for key in table.frame.columns:
        is_number = key in numeric
        transform = preprocessing.transforms.get(str(key), "auto")
        columns.append(
            {
                "name": clipped(key, LONGEST_TEXT),
                "takenFor": _taken_for(table, key, is_number, key in trainable, treated),
                "used": key not in table.left_out,
                "trainable": key in trainable,
                "isMute": table.left_out.get(key) in MUTE,
                "transform": (transform or "none") if is_number else None,
                "weight": preprocessing.weights.get(str(key)) or 1,
            }
        )
    keys = table.frame.columns.tolist()
    roles = {r: None if (key := getattr(table, r)) is None else keys.index(key) for r in ROLES}
    return {"columns": columns, "roles": roles}


def _taken_for(
    table: ExploredTable,
    key: Hashable,
    is_number: bool,
    trainable: bool,
    treated: dict[str, list[str]],
) -> str:
    """A few words on what a column is treated as, or on why it is left out."""
    why = table.left_out.get(key)
    if why == NO_WEIGHT and table.target is not None:
        return "little bearing on the outcome"
    if why is not None and why not in ("not chosen", "text", "categories"):
        return why
    if is_number:
        return ", ".join(
            ["numbers", *treated.get(key if isinstance(key, str) else f"column {key}", [])]
        )
    if (facet := table.facets[key]) is None:
        return "vectors" if why is None else "lists"
    if facet.levels is None:
        return f"{facet.kind}s"
    return f"categories, {len(facet.levels):,} levels" if trainable else "text"


def apply(controller: Controller, table: ExploredTable, message: object) -> None:
    """Apply the tab's choices. The map is retrained only if more than the roles have changed."""
    keys, preprocessing = (
        table.frame.columns.tolist(),
        Preprocessing.of(controller.spec.som.get_params()),
    )
    given = {name: field_of(message, name, dict) for name in ("transforms", "weights", "roles")}
    ticked = positions("columns", field_of(message, "columns", list), len(keys))
    ticked = [at for at in ticked if given["weights"].get(str(at)) != 0]
    if not ticked:
        raise ValueError("Tick at least one column to train on.")
    chosen = [keys[at] for at in ticked]
    transforms = {
        keys[at]: _TRANSFORMS[checks.choice("A transform", name, _TRANSFORMS)]
        for at in ticked
        if (name := given["transforms"].get(str(at), "auto")) != "auto"
    }
    weights = {
        keys[at]: checks.positive(f"The weight of {keys[at]!r}", weight)
        for at in ticked
        if (weight := given["weights"].get(str(at), 1)) != 1
    }
    roles = {
        role: None
        if (at := given["roles"].get(role)) is None
        else keys[checks.integer(role, at, 0, len(keys) - 1)]
        for role in ROLES
    }
    used = set(map(str, table.used))

    def as_before(new: Mapping[Hashable, object], old: Mapping[str, object]) -> bool:
        relevant = {key: value for key, value in old.items() if key in used and value != 1}
        return relevant == {str(key): value for key, value in new.items()}

    same = as_before(transforms, preprocessing.transforms) and as_before(
        weights, preprocessing.weights
    )
    if roles["target"] != table.target:
        columns = None if roles["target"] is None else _offered(table, chosen, roles)
        spec = retargeting_spec(controller.spec, columns, {"transforms": transforms or None}, roles)
        controller.retrain(spec)
    elif same and set(map(str, chosen)) == used:
        controller.set_roles(roles)
    else:
        # Columns that were tried for the outcome stay so, in case its weights are learned anew.
        idle = [k for k in table.tried[len(used) :] if k not in chosen and k not in roles.values()]
        idle = idle if table.target is not None else []
        options = {
            "transforms": transforms or None,
            "weights": weights | dict.fromkeys(idle, 0.0) or None,
        }
        spec = retraining_spec(controller.spec, chosen + idle, options, roles)
        controller.retrain(spec, keep_count=True)


def _offered(
    table: ExploredTable, chosen: list[Hashable], roles: Mapping[str, Hashable | None]
) -> list[Hashable]:
    """For a new outcome: the ticked columns, and the others that the user has not turned down."""
    reserved = {key: ROLES[role] for role, key in roles.items() if key is not None}
    spare = {key for key, why in table.left_out.items() if why != "not chosen"}
    wanted = {*chosen, *spare.intersection(possible_columns(table.frame, reserved))}
    return [key for key in table.frame.columns if key in wanted and key != roles["target"]]
