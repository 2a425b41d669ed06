"""One cut as it was saved, which stands whatever later releases would find."""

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
class KeptCut:
    units: Ints  # as `Cuts.cut` numbers them
    natural: int
    most: int
    names: list[str]
    levels: list[int]
    borders: pd.DataFrame


@dataclass(frozen=True, eq=False)
class KeptCuts:
    """The kept cut at its own count, and today's method at any other."""

    kept: KeptCut
    todays: Callable[[], Cuts]

    @property
    def natural(self) -> int:
        return self.kept.natural

    @property
    def most(self) -> int:
        return self.kept.most

    def cut(self, count: int) -> Ints:
        return self.kept.units if count == len(self.kept.names) else self.todays().cut(count)


def cut_to_plain(cut: KeptCut) -> tuple[dict[str, Any], dict[str, Numbers]]:
    facts = {name: getattr(cut, name) for name in ("natural", "most", "names", "levels")}
    return facts | {"borders": cut.borders.to_numpy().tolist()}, {"clusters": cut.units}


def cut_from_plain(facts: Mapping[str, Any], arrays: Mapping[str, Numbers], size: int) -> KeptCut:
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
    return KeptCut(units.astype(np.int64), natural, most, names, levels, borders)
