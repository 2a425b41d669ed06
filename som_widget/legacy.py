"""The old names that pickles of earlier releases ask for.

A pickle names each class by its module. Importing this module makes the names in `_MOVED`
importable again. A class that only renamed a field handles that in its own `__setstate__`.
"""

import sys
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.arrays import Ints
from som_widget.clustering.methods import cuts_for
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.naming.hints import Hints
from som_widget.clustering.partition import Partition
from som_widget.clustering.saved_cut import SavedCut, SavedCuts, SavedHierarchy, joined_by_borders
from som_widget.features.columns import Columns
from som_widget.features.encoder import Encoder, SoftClipping
from som_widget.features.row_names import RowNames
from som_widget.som.estimator import count_hits


class Fields:
    """An object of a class that is gone, of which only the fields are read, if any."""

    def __new__(cls, *_: object) -> "Fields":  # a named tuple's items arrive here
        return super().__new__(cls)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)


class Scaling(Encoder):
    """The `scaling_` of a map of format 1."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "center" in state:
            columns = Columns.of_numbers(len(state["center"]))
            state = dict(vars(Encoder.linear(columns, None, state["center"], state["spread"])))
        super().__setstate__(state)


class NamedRows(Fields):
    """The explored table of format 2, which clusters hold only for its rows' names."""

    def row_names(self, rows: Ints) -> list[str]:
        return RowNames.of(self.frame, self.country if self.name is None else self.name)(rows)


def names_at(index: pd.Index, rows: Ints) -> list[str]:
    return RowNames(index)(rows)


class Source(Fields):
    """What the `Clusters` of format 2 held. For other counts, see `SavedCuts`."""

    def partition_from(self, state: dict[str, Any]) -> Partition:
        """`state` is that of the `Clusters` itself."""
        units, counts = state["_ages"][state["units"].ravel()], self.kept or self.cuts
        others = partial(cuts_for, self.som, self.rows, self.method)
        borders, coarser, saved = state.get("_borders"), None, None
        if borders is None and self.kept and np.array_equal(self.kept.units, units):
            borders = self.kept.borders
        if borders is not None and self.method == "auto":
            hits = count_hits(self.best, self.som.grid_).ravel()
            coarser = joined_by_borders(units, borders, hits)
        own, n_regions = {units.max() + 1: units}, counts.natural if self.kept else None
        cuts = SavedCuts(own, counts.natural, counts.most, others, coarser, n_regions)
        if kept := self.kept:
            cut = {len(kept.names): SavedCut(kept.units, kept.names, kept.borders)}
            saved = SavedHierarchy(cut, kept.natural, None, kept.most, kept.levels)
        model = ClusterModel(self.som, self.rows, self.best, self.method, cuts, self.hints, saved)
        partition = Partition(model, units)
        for owner, name, computed in [  # what had been computed stands
            (model, "levels", vars(self).get("levels")),
            (model, "_fences_and_outliers", vars(self).get("fences_and_outliers")),
            (partition, "names", state.get("_own_names")),
            (partition, "borders", state.get("_borders")),
        ]:
            if computed is not None:
                vars(owner)[name] = computed
        return partition


_MOVED: dict[str, dict[str, object]] = {
    "analysis.table": {"Table": NamedRows},
    "clustering.clusters": {"Source": Source},
    "clustering.graph": {"Graph": Fields},
    "clustering.kept": {"KeptCut": Fields, "KeptCuts": Fields},
    "clustering.ladder": {"Ladder": Fields, "_Rung": Fields},
    "clustering.naming": {"Hints": Hints, "_names_at": names_at},
    "clustering.regions": {"Regions": Fields},
    "clustering.sample": {"Sample": Fields},
    "features.encoder": {"Taming": SoftClipping},
    "som.scaling": {"Scaling": Scaling},
}

for _path, _names in _MOVED.items():
    _module = f"som_widget.{_path}"
    vars(sys.modules.setdefault(_module, ModuleType(_module))).update(_names)
