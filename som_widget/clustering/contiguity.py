"""Clusters as regions of the map: every unit in one, and no speck of one inside another."""

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.dijkstra import ShortestPaths
from som_widget.grid import Grid, pair_distances, pieces_of

_SPECK = 0.1  # of its cluster's rows
_SMOOTHING_PASSES = 3


class Contiguity:
    """Labels have one entry for each unit, and -1 for a unit that takes no part."""

    def __init__(self, grid: Grid, codebook: Floats, hits: Ints) -> None:
        self.grid, self.hits = grid, hits
        self.spared = np.zeros(len(hits), bool)  # units whose piece is never taken for a speck
        lengths = pair_distances(codebook, grid.edges)
        self._costs = (lengths / (lengths.max(initial=0) or 1)) ** 2 + 1e-12

    def flooded(self, labels: Ints, within: Bools) -> Ints:
        """A unit `within` with no label takes the one that reaches it over the lowest ground."""
        a, b = self.grid.edges.T
        inside, sources = within[a] & within[b], np.flatnonzero(labels >= 0)
        ways = ShortestPaths(self.grid.n_units, self.grid.edges[inside], self._costs[inside])
        reached_from = ways.from_nearest(sources)[0]
        commonest = np.bincount(labels[sources]).argmax()
        return np.where(
            within, np.where(reached_from >= 0, labels[np.maximum(reached_from, 0)], commonest), -1
        )

    def smoothed(self, labels: Ints) -> Ints:
        """Of two labels: each unit sides with most of the rows on and around it."""
        for _ in range(_SMOOTHING_PASSES):
            votes = np.where(labels >= 0, (2 * labels - 1) * (self.hits + 0.01), 0)
            leaning = 2 * votes + np.append(votes, 0)[self.grid.neighbors].sum(axis=1)
            labels = np.where(labels >= 0, leaning > 0, -1)
        return labels

    def specks(self, labels: Ints) -> tuple[Ints, Ints]:
        """Each unit's connected piece, and the pieces that are specks, the smallest first."""
        pieces = pieces_of(self.grid, labels)
        held = np.bincount(pieces, self.hits)
        owners = np.empty(len(held), np.int64)
        owners[pieces] = labels
        totals = np.bincount(labels + 1, self.hits)[owners + 1]
        small = (owners >= 0) & ((held < _SPECK * totals) | (held == 0))
        found = np.flatnonzero(small & (np.bincount(pieces, self.spared) == 0))
        return pieces, found[np.argsort(held[found], kind="stable")]

    def without_specks(self, labels: Ints) -> Ints:
        """Each speck joins the cluster that it is least walled off from."""
        labels = labels.copy()
        a, b = np.hstack([self.grid.edges.T, self.grid.edges.T[::-1]])
        openness = np.tile(self._costs**-0.5, 2)
        while True:
            pieces, specks = self.specks(labels)
            if not len(specks):
                return labels
            border = np.flatnonzero((labels[a] != labels[b]) & (labels[b] >= 0))
            touched = np.zeros(pieces.max() + 1, bool)  # by a change in this round
            # A cluster's other pieces may be specks no more once the first few have gone.
            allowance = np.bincount(labels + 1, self.hits) / 2
            for speck in specks:
                rim, units = border[pieces[a[border]] == speck], pieces == speck
                if len(rim) and not touched[speck] and allowance[labels[a[rim[0]]] + 1] >= 0:
                    allowance[labels[a[rim[0]]] + 1] -= self.hits[units].sum()
                    labels[units] = np.bincount(labels[b[rim]], openness[rim]).argmax()
                    touched[pieces[b[rim]]] = True
            if not touched.any():
                return labels
