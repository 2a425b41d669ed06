"""A partition as it was saved in a file. It is restored as it was, and not computed anew."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Ints, Numbers
from som_widget.clustering.borders import BORDER_TYPES, KINDS
from som_widget.clustering.hierarchy import Cuts


@dataclass(frozen=True, eq=False)
class SavedCut:
    units: Ints  # as `Cuts.cut` numbers them
    natural: int
    most: int
    names: list[str]
    levels: list[int]
    borders: pd.DataFrame


@dataclass(frozen=True, eq=False)
class SavedCuts:
    """The saved cut at its own count, and the present method's cuts at any other."""

    units: Ints
    natural: int
    most: int
    others: Callable[[], Cuts]  # computed only when one is asked for

    def cut(self, count: int) -> Ints:
        return self.units if count == self.units.max() + 1 else self.others().cut(count)


def cut_to_plain(cut: SavedCut) -> tuple[dict[str, Any], dict[str, Numbers]]:
    facts = {name: getattr(cut, name) for name in ("natural", "most", "names", "levels")}
    return facts | {"borders": cut.borders.to_numpy().tolist()}, {"clusters": cut.units}


def cut_from_plain(facts: Mapping[str, Any], arrays: Mapping[str, Numbers], size: int) -> SavedCut:
    units, names = arrays["clusters"], [str(name) for name in facts["names"]]
    borders = pd.DataFrame(facts["borders"], columns=list(BORDER_TYPES)).astype(BORDER_TYPES)
    if (
        units.shape != (size,)
        or np.unique(units).tolist() != list(range(len(names)))
        or not borders[["a", "b"]].isin(range(len(names))).all(axis=None)
        or not borders["kind"].isin(KINDS).all()
    ):
        raise ValueError("Its clusters do not fit its map.")
    most = checks.integer("The most clusters", facts["most"], len(names), size)
    natural, *levels = (
        checks.integer("A count of clusters", count, 1, most)
        for count in (facts["natural"], *facts["levels"])
    )
    return SavedCut(units.astype(np.int64), natural, most, names, levels, borders)
