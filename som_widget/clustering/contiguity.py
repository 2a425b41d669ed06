"""Keeping clusters contiguous on the map: every unit in one, and no small stray fragments."""

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.dijkstra import ShortestPaths
from som_widget.grid import Grid, pair_distances, pieces_of

_FRAGMENT = 0.1  # of its cluster's rows; a connected piece with fewer is a fragment


class Contiguity:
    """Labels have one entry for each unit, and -1 for a unit that takes no part."""

    def __init__(self, grid: Grid, codebook: Floats, hits: Ints) -> None:
        self.grid, self.hits = grid, hits
        self.spared = np.zeros(len(hits), bool)  # units whose piece is never taken for a fragment
        lengths = pair_distances(codebook, grid.edges)
        self._costs = (lengths / (lengths.max(initial=0) or 1)) ** 2 + 1e-12

    def flooded(self, labels: Ints, within: Bools) -> Ints:
        """Each unit `within` takes the label nearest by shortest paths over the U-matrix."""
        a, b = self.grid.edges.T
        inside, sources = within[a] & within[b], np.flatnonzero(labels >= 0)
        ways = ShortestPaths(self.grid.n_units, self.grid.edges[inside], self._costs[inside])
        reached_from = ways.from_nearest(sources)[0]
        commonest = np.bincount(labels[sources]).argmax()
        return np.where(
            within, np.where(reached_from >= 0, labels[np.maximum(reached_from, 0)], commonest), -1
        )

    def touches(self, units: Bools, others: Bools) -> bool:
        a, b = self.grid.edges.T
        return bool((units[a] & others[b]).any() or (others[a] & units[b]).any())

    def fragments(self, labels: Ints) -> tuple[Ints, Ints]:
        """Each unit's connected piece, and the pieces that are fragments, the smallest first."""
        pieces = pieces_of(self.grid, labels)
        held = np.bincount(pieces, self.hits)
        owners = np.empty(len(held), np.int64)
        owners[pieces] = labels
        totals = np.bincount(labels + 1, self.hits)[owners + 1]
        small = (owners >= 0) & ((held < _FRAGMENT * totals) | (held == 0))
        found = np.flatnonzero(small & (np.bincount(pieces, self.spared) == 0))
        return pieces, found[np.argsort(held[found], kind="stable")]

    def without_fragments(self, labels: Ints) -> Ints:
        """Each fragment joins the cluster with which it has the longest and lowest border."""
        labels = labels.copy()
        a, b = np.hstack([self.grid.edges.T, self.grid.edges.T[::-1]])
        openness = np.tile(self._costs**-0.5, 2)
        while True:
            pieces, fragments = self.fragments(labels)
            if not len(fragments):
                return labels
            border = np.flatnonzero((labels[a] != labels[b]) & (labels[b] >= 0))
            touched = np.zeros(pieces.max() + 1, bool)  # by a change in this round
            # A cluster's other pieces may be fragments no more once the first few have gone.
            allowance = np.bincount(labels + 1, self.hits) / 2
            for fragment in fragments:
                rim, units = border[pieces[a[border]] == fragment], pieces == fragment
                if len(rim) and not touched[fragment] and allowance[labels[a[rim[0]]] + 1] >= 0:
                    allowance[labels[a[rim[0]]] + 1] -= self.hits[units].sum()
                    labels[units] = np.bincount(labels[b[rim]], openness[rim]).argmax()
                    touched[pieces[b[rim]]] = True
            if not touched.any():
                return labels
