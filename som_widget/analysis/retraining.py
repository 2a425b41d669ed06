"""The `MapSpec` for a retraining. Bad arguments are refused here, and not later on a worker."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from sklearn.base import clone

from som_widget.analysis.explored_table import ROLES, ExploredTable, open_table
from som_widget.analysis.snapshot import MapSpec
from som_widget.analysis.targeting import weighted_for_target
from som_widget.base import checks
from som_widget.features.choosing import NO_WEIGHT
from som_widget.features.fitting import check_preprocessing
from som_widget.features.preprocessing import Preprocessing
from som_widget.som.estimator import SOM
from som_widget.som.plan import make_plans


def retraining_spec(
    spec: MapSpec,
    columns: Iterable[Hashable] | None,
    options: Mapping[str, Any],
    roles: Mapping[str, Hashable | None],
) -> MapSpec:
    """An unfitted map of the same table, with other columns, `SOM` options or roles."""
    if spec.table is None:
        raise ValueError("Training needs rows. Pass them: MapWidget(som, X).")
    som, table = clone(spec.som), spec.table.with_roles(roles) if roles else spec.table
    checks.keywords("retrain", options, som.get_params())
    table = table.chosen_anew(columns, Preprocessing.of(som.get_params() | options))
    if not isinstance(som.init, str) and (table is not spec.table or "shape" in options):
        som.set_params(init="auto")
    check_training(som.set_params(**options), table, options)
    return MapSpec(clone(som), table)  # with its own copies of the user's dicts


def retargeting_spec(
    spec: MapSpec,
    columns: Iterable[Hashable] | None,
    options: Mapping[str, Any],
    roles: Mapping[str, Hashable | None],
) -> MapSpec:
    """Like `retraining_spec`, but the weights are learned anew for the outcome, if there is one."""
    if (table := spec.table) is None:
        raise ValueError("Training needs rows. Pass them: MapWidget(som, X).")
    roles = {role: getattr(table, role) for role in ROLES} | dict(roles)
    checks.keywords("retrain", options, spec.som.get_params())
    som = clone(spec.som).set_params(**{"weights": None, **options})
    if not isinstance(som.init, str):
        som.set_params(init="auto")
    if roles["target"] is None:
        table = open_table(table.source, columns, None, Preprocessing.of(som.get_params()), **roles)
    else:
        som, table = weighted_for_target(table.source, columns, som, roles)
    check_training(som, table, options)
    return MapSpec(clone(som), table)


def without_codes(spec: MapSpec) -> MapSpec:
    """An unfitted map of the table, with likely missing-value codes such as -999 set to NaN."""
    som = clone(spec.som)
    if not isinstance(som.init, str):
        som.set_params(init="auto")
    return MapSpec(som, spec.table and spec.table.without_codes(Preprocessing.of(som.get_params())))


def check_training(som: SOM, table: ExploredTable, fresh: Collection[str]) -> None:
    """Raise now what fitting `som` would raise.

    `fresh` lists the options just given. Older ones may name columns that no longer train.
    """
    options = som.get_params()
    make_plans(options, len(table.matrix), table.matrix.features)
    check_preprocessing(table.matrix.columns, Preprocessing.of(options))
    stale = {name: None for name in ("transforms", "weights") if name not in fresh}
    preprocessing = Preprocessing.of(options | stale)
    preprocessing.require_among(table.frame.columns)
    idle = {str(key): why for key, why in table.left_out.items() if why != NO_WEIGHT}
    for option, given in [
        ("transforms", preprocessing.transforms),
        ("weights", preprocessing.weights),
    ]:
        for key in (key for key in given if key in idle and given[key]):
            raise ValueError(
                f"{option}: column {key!r} does not train the map ({idle[key]}). Name it in "
                "columns=, or remove that entry."
            )
