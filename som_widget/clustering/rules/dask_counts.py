"""Counts rules on all rows of a Dask table, in one pass. Only the counts come back."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from som_widget.base.arrays import Ints
from som_widget.clustering.rules.rule import Rule
from som_widget.features.encoded import Encoded
from som_widget.features.opening import open_matrix
from som_widget.som.estimator import SOM
from som_widget.tables.dispatch import as_table
from som_widget.tables.partitions import Partitions


def counted_on(partitions: Partitions, rules: Sequence[Rule], som: SOM, units: Ints) -> list[Rule]:
    """`rules` has one for each cluster, and `units` is each unit's cluster."""
    return partitions.fold(partial(_counted_on_piece, rules, som, units), _added)


def _counted_on_piece(rules: Sequence[Rule], som: SOM, units: Ints, piece: Any) -> list[Rule]:
    if not len(piece):
        return [Rule(rule.conditions, 0, 0, 0, 0) for rule in rules]
    rows = Encoded(open_matrix(piece, som.scaling_.columns), som.scaling_)
    frame, labels = as_table(piece).frame, np.append(units, -1)[som.predict(rows)]
    return [Rule.counted(rule.conditions, frame, labels == at) for at, rule in enumerate(rules)]


def _added(first: list[Rule], second: list[Rule]) -> list[Rule]:
    return [a + b for a, b in zip(first, second, strict=True)]
