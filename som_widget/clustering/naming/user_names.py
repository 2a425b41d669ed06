"""Names that the user has given to regions and clusters.

A name belongs to the rows that it was given to, and so outlasts the cut and the map. A region or a
cluster bears it only while it is close to those rows, by the Jaccard index. When the user
reshapes a painted region, its name's rows change with it.
"""

from collections.abc import Mapping

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped
from som_widget.clustering.partition import Partition

GivenNames = Mapping[str, Ints]  # each name's rows, the oldest name first
_LONGEST = 200
_CLOSE, _CLOSE_IF_PAINTED = 0.8, 1 / 3  # the least Jaccard index


def renamed(
    given: GivenNames, partition: Partition, part: int, name: object, shown: Partition | None = None
) -> GivenNames:
    """An empty name takes the user's name off the part. For `shown`, see `bearers`."""
    if not isinstance(name, str) or len(name := name.strip()) > _LONGEST:
        raise ValueError(f"A name must be text of up to {_LONGEST} characters.")
    borne = bearers(given, partition, shown)
    if name in [own for other, own in borne.items() if other != part]:
        raise ValueError(f"Another region or cluster is named {name!r}. Choose a different name.")
    kept = {own: rows for own, rows in given.items() if own not in (name, borne.get(part))}
    return kept | {name: np.flatnonzero(partition.labels == part)} if name else kept


def with_given(
    partition: Partition, given: GivenNames, shown: Partition | None = None
) -> list[str]:
    """The parts' names, with the user's in place of the automatic ones."""
    borne = bearers(given, partition, shown)
    taken = set(borne.values())
    return [
        borne.get(part) or (f"{clipped(name, 33)} ({part})" if name in taken else name)
        for part, name in enumerate(partition.names)
    ]


def bearers(
    given: GivenNames, partition: Partition, shown: Partition | None = None
) -> dict[int, str]:
    """The name of each part that bears one. Of two names the closer wins, and then the newer.

    A cluster and its largest region may both be close to a name, which only the closer one bears.
    So the clusters found compete with the regions, by default or as `shown`, and any other cut
    with the clusters found. Painted regions have no rivals.
    """
    if not given:
        return {}
    model, fits = partition.model, []
    is_natural = partition.nests and partition.n_clusters == model.cuts.natural
    rivals = [Partition.regions(model) if is_natural else Partition.cut(model)]
    rivals += [shown] if shown and not shown.is_painted else []
    for age, (name, rows) in enumerate(given.items()):
        own, others = _jaccard(rows, partition), (_jaccard(rows, r).max() for r in rivals)
        if own.max() >= (_CLOSE_IF_PAINTED if partition.is_painted else max(_CLOSE, *others)):
            fits.append((own.max(), age, int(own.argmax()), name))
    return {part: name for *_, part, name in sorted(fits)}


def repainted(given: GivenNames, before: Partition, after: Partition) -> GivenNames:
    """The names, each with the rows that its region's color now has."""
    parts, moved = {color: part for part, color in enumerate(after.paints or [])}, {}
    for old, name in bearers(given, before).items() if before.paints else ():
        if (part := parts.get((before.paints or [])[old])) is not None and after.sizes[part]:
            moved[name] = np.flatnonzero(after.labels == part)
    return {**given, **moved} if moved else given


def unborne(given: GivenNames, shown: Partition) -> list[str]:
    """The names that nothing bears: no region on show or by default, and no cluster."""
    if not given:
        return []
    cuts = shown, Partition.regions(shown.model), Partition.cut(shown.model)
    borne = {name for cut in cuts for name in bearers(given, cut).values()}
    return [name for name in given if name not in borne]


def as_in_version_2(given: GivenNames, labels: Ints) -> GivenNames:
    """The names, each with the rows of the cluster that bore it by that release's looser rule.

    That cluster held a third of the name's rows or more, and they were most of its own.
    """
    sizes, fits = np.bincount(labels + 1, minlength=2)[1:], []
    for age, (name, rows) in enumerate(given.items()):
        shared = np.bincount(labels[rows] + 1, minlength=len(sizes) + 1)[1:]
        overlap = shared / np.maximum(sizes + len(rows) - shared, 1) * (shared > sizes / 2)
        if overlap[cluster := int(overlap.argmax())] and 3 * shared[cluster] >= len(rows):
            fits.append((overlap[cluster], age, cluster, name))
    borne = {cluster: name for *_, cluster, name in sorted(fits)}
    return {**given, **{name: np.flatnonzero(labels == n) for n, name in borne.items()}}


def _jaccard(rows: Ints, partition: Partition) -> Floats:
    """The Jaccard index of these rows with each part."""
    shared = np.bincount(partition.labels[rows] + 1, minlength=partition.n_clusters + 1)[1:]
    return np.asarray(shared / np.maximum(partition.sizes + len(rows) - shared, 1))
