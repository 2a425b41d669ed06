"""Names that the user has given to clusters. They belong to rows, and so outlast the map."""

from collections.abc import Mapping

import numpy as np

from som_widget.base.arrays import Ints
from som_widget.base.text import clipped

GivenNames = Mapping[str, Ints]  # each name's rows, the oldest name first
_LONGEST = 200
_LEAST_KEPT = 1 / 3  # of a name's rows, so that it follows the largest part of a split


def renamed(given: GivenNames, labels: Ints, count: int, cluster: int, name: object) -> GivenNames:
    """An empty name takes the user's name off the cluster."""
    if not isinstance(name, str) or len(name := name.strip()) > _LONGEST:
        raise ValueError(f"A cluster's name must be text of up to {_LONGEST} characters.")
    bearers = _bearers(given, labels, count)
    if name in [own for other, own in bearers.items() if other != cluster]:
        raise ValueError(f"Another cluster is named {name!r}. Choose a different name.")
    kept = {own: rows for own, rows in given.items() if own not in (name, bearers.get(cluster))}
    return kept | {name: np.flatnonzero(labels == cluster)} if name else kept


def with_given(names: list[str], given: GivenNames, labels: Ints) -> list[str]:
    bearers = _bearers(given, labels, len(names))
    taken = set(bearers.values())
    return [
        bearers.get(cluster) or (f"{clipped(name, 33)} ({cluster})" if name in taken else name)
        for cluster, name in enumerate(names)
    ]


def _bearers(given: GivenNames, labels: Ints, count: int) -> dict[int, str]:
    """A cluster bears a name if most of its rows have it. Of two, the higher Jaccard index wins."""
    sizes, fits = np.bincount(labels + 1, minlength=count + 1)[1:], []
    for age, (name, rows) in enumerate(given.items()):
        shared = np.bincount(labels[rows] + 1, minlength=count + 1)[1:]
        overlap = shared / np.maximum(sizes + len(rows) - shared, 1) * (shared > sizes / 2)
        if overlap[cluster := int(overlap.argmax())] and shared[cluster] >= _LEAST_KEPT * len(rows):
            fits.append((overlap[cluster], age, cluster, name))
    return {cluster: name for *_, cluster, name in sorted(fits)}
