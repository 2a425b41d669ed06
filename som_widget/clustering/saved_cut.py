"""Cuts as they were saved in a file. They are restored as they were, and not computed anew."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.union_find import find_root
from som_widget.clustering.borders import BORDER_TYPES, KINDS
from som_widget.clustering.hierarchy import Cuts, Hierarchy


@dataclass(frozen=True, eq=False)
class SavedCut:
    units: Ints  # as `Cuts.cut` numbers them
    names: list[str]
    borders: pd.DataFrame
    stability: Floats | None = None  # if it had been measured


@dataclass(frozen=True, eq=False)
class SavedHierarchy:
    """The cuts that a file holds, and the facts of the hierarchy that they came from."""

    cuts: Mapping[int, SavedCut]  # by count
    natural: int
    n_regions: int | None  # None in work from before there were regions: it opens on the clusters
    most: int
    levels: list[int]
    painted: SavedCut | None = None  # the user's own regions
    found: SavedCut | None = None  # the clusters, if `cuts` follow an outcome and so lack them

    @property
    def units(self) -> dict[int, Ints]:
        return {count: cut.units for count, cut in self.cuts.items()}


@dataclass(frozen=True, eq=False)
class SavedCuts:
    """`Cuts` that are the saved ones at their counts, and the present method's at any other."""

    units: Mapping[int, Ints]  # by count
    natural: int
    most: int
    others: Callable[[], Cuts]  # computed only when one is asked for
    coarser: Hierarchy | None = None  # if given, it serves the counts that it has
    n_regions: int | None = None

    def cut(self, count: int) -> Ints:
        if count in self.units:
            return self.units[count]
        if self.coarser and count <= self.coarser.most:
            return self.coarser.cut(count)
        others = self.others()
        return others.cut(min(count, others.most))


def joined_by_borders(units: Ints, borders: pd.DataFrame, hits: Ints) -> Hierarchy:
    """The coarser cuts of a saved one, whose parts join across the weakest borders first.

    It stands in for the automatic method of version 2, which the present one need not nest with.
    """
    by_size = np.argsort(-np.bincount(units, hits), kind="stable")  # as `borders` numbers them
    ranked = borders.sort_values("strength", kind="stable")[["a", "b"]].to_numpy()
    above, merges = list(range(len(by_size))), []
    for a, b in [*by_size[ranked].tolist(), *((0, part) for part in above)]:
        if (first := find_root(above, a)) != (second := find_root(above, b)):
            above[second] = first
            merges.append((a, b))
    return Hierarchy.of(units, hits, merges, len(by_size))


def hierarchy_to_plain(saved: SavedHierarchy) -> tuple[dict[str, Any], dict[str, Numbers]]:
    """As JSON data and named arrays."""
    facts = {name: getattr(saved, name) for name in ("natural", "n_regions", "most", "levels")}
    facts["cuts"] = [_facts_of(cut) for cut in saved.cuts.values()]
    arrays: dict[str, Numbers] = {f"cut_{count}": cut.units for count, cut in saved.cuts.items()}
    for name, cut in [("painted", saved.painted), ("found", saved.found)]:
        if cut is not None:
            facts[name], arrays[name] = _facts_of(cut), cut.units
    return facts, arrays


def _facts_of(cut: SavedCut) -> dict[str, Any]:
    return {
        "names": cut.names,
        "borders": cut.borders.to_numpy().tolist(),
        "stability": None if cut.stability is None else cut.stability.tolist(),
    }


def hierarchy_from_plain(
    facts: Mapping[str, Any], arrays: Mapping[str, Numbers], n_units: int
) -> SavedHierarchy:
    if "cuts" in facts:
        cuts = [_cut(each, arrays[f"cut_{len(each['names'])}"], n_units) for each in facts["cuts"]]
    else:  # version 2 has only the cut on show
        cuts = [_cut(facts, arrays["clusters"], n_units)]
    by_count = {len(cut.names): cut for cut in cuts}
    most = checks.integer("The most clusters", facts["most"], max(by_count), n_units)

    def count(value: object) -> int:
        return checks.integer("A count of clusters", value, 1, most)

    n_regions = None if facts.get("n_regions") is None else count(facts["n_regions"])
    levels = [count(level) for level in facts["levels"]]
    own = (_cut(facts[n], arrays[n], n_units) if n in facts else None for n in ("painted", "found"))
    return SavedHierarchy(by_count, count(facts["natural"]), n_regions, most, levels, *own)


def _cut(facts: Mapping[str, Any], units: Numbers, n_units: int) -> SavedCut:
    names = [str(name) for name in facts["names"]]
    borders = pd.DataFrame(facts["borders"], columns=list(BORDER_TYPES)).astype(BORDER_TYPES)
    stability = None if facts.get("stability") is None else np.array(facts["stability"], float)
    if (
        units.shape != (n_units,)
        or np.unique(units).tolist() != list(range(len(names)))
        or not borders[["a", "b"]].isin(range(len(names))).all(axis=None)
        or not borders["kind"].isin(KINDS).all()
        or not (stability is None or _are_shares(stability, len(names)))
    ):
        raise ValueError("Its clusters do not fit its map.")
    return SavedCut(units.astype(np.int64), names, borders, stability)


def _are_shares(values: Floats, count: int) -> bool:
    return values.shape == (count,) and bool(((values >= 0) & (values <= 1)).all())
