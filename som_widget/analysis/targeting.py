"""A map for an outcome: the choice of its columns, and of their weights."""

from collections.abc import Hashable, Iterable, Mapping

from sklearn.base import clone

from som_widget.analysis.explored_table import ROLES, ExploredTable, open_table
from som_widget.features.choosing import possible_columns, require_columns
from som_widget.features.encoded import Encoded
from som_widget.features.fitting import learn_encoder
from som_widget.features.preprocessing import Preprocessing
from som_widget.outcome.column import outcome_of
from som_widget.outcome.weights import weights_for
from som_widget.som.estimator import SOM
from som_widget.tables.table import Table


def weighted_for_target(
    source: Table,
    columns: Iterable[Hashable] | None,
    template: SOM,
    roles: Mapping[str, Hashable | None],
) -> tuple[SOM, ExploredTable]:
    """A copy of `template` with learned `weights`, and the table of the columns that have any.

    A weight that `template` has already stands. If nothing predicts the outcome, none is learned,
    and the columns are those of a plain map.
    """
    frame, given = source.frame, Preprocessing.of(template.get_params())
    require_columns(frame, [roles["target"]], "target")
    outcome = outcome_of(frame, roles["target"])
    columns = columns if columns is None or isinstance(columns, str) else list(columns)
    reserved = {key: ROLES[role] for role, key in roles.items() if key is not None}
    tried = columns if columns is not None else possible_columns(frame, reserved) or None
    table = open_table(source, tried, None, given, **roles)
    # The columns are compared on one scale, whichever the map is to have.
    encoder = learn_encoder(table.matrix, Preprocessing("auto", given.transforms))
    if (learned := weights_for(Encoded(table.matrix, encoder), outcome)) is None:
        return clone(template), open_table(source, columns, None, given, **roles)
    weights = dict(zip(table.used, learned.tolist(), strict=True))
    own = {key: given.weights[str(key)] for key in frame.columns if str(key) in given.weights}
    given.require_among(frame.columns)
    som = clone(template).set_params(weights=weights | own)
    return som, table.chosen_anew(None, Preprocessing.of(som.get_params()))
