"""The fit behind the default colors: non-metric MDS of the rows into the clear colors.

A unit's color is a smooth field over the map plus an offset for its region. L-BFGS raises two
correlations of color distance with data distance, over pairs of rows and over neighboring units in
a region, against penalties that keep the colors vivid, calm, clear and where they started.

J. B. Kruskal (1964). Multidimensional scaling by optimizing goodness of fit to a nonmetric
hypothesis. Psychometrika 29.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_sums
from som_widget.color.palettes import Palette
from som_widget.coloring.orientation import solid_of
from som_widget.coloring.row_pairs import RowPairs
from som_widget.grid import Grid, edge_graph, pair_distances
from som_widget.projection.lbfgs import lbfgs
from som_widget.projection.solid import gamut_penalty, pressed_into
from som_widget.projection.stress import pair_stress

_ITERATIONS = 60
_OWN_WEIGHT = 5  # of a unit against each neighbor, in both passes of the blur
# Distances in the palette: between regions that touch, and from a region's color to gray.
_APART, _CHROMA = 30.0, 18.0
_FAINT = 0.05  # a spread of distances that no screen shows, and that so cannot correlate
# The terms' weights. That of the rows' correlation is 1.
_NEIGHBORS = 0.17  # the neighbors' correlation
_DULL = 1.0  # a mean distance between rows below the palette's spread
_STEEP = 4e-12  # the mean square of the slope inside regions, squared, which spares smooth maps
_GRAIN = 0.003  # what the blur removes
_OUTSIDE = 5e-3  # the palette
_CROWDED, _GRAY = 5e-4, 1e-4  # regions within `_APART` and `_CHROMA`
_STRAYED = 3e-5  # from the start, which similar tables share


class RowFit:
    """The unknowns are the field before its blur, followed in one array by the regions' offsets."""

    def __init__(
        self,
        grid: Grid,
        units: Floats,
        regions: Ints,
        hits: Ints,
        rows: RowPairs,
        start: Floats,
        palette: Palette,
    ) -> None:
        self._regions, self._palette, self._solid = regions, palette, solid_of(palette)
        sums = edge_graph(grid, np.ones(len(grid.edges)))
        sums += sums.T + _OWN_WEIGHT * sparse.eye(grid.n_units)
        means = sparse.diags(1 / (sums @ np.ones(grid.n_units))) @ sums
        self._blur = (means @ means).tocsr()
        self._blur_back = self._blur.T.tocsr()
        self._rows, self._row_targets = rows.units, _standardized(rows.ranks)
        sides = np.sort(regions[grid.edges], axis=1)
        self._edges = grid.edges[sides[:, 0] == sides[:, 1]]
        self._edge_targets = _standardized(pair_distances(units, self._edges))
        self._touching = np.unique(sides[sides[:, 0] != sides[:, 1]], axis=0)
        self._shares = (hits + 1e-3) / np.bincount(regions, hits + 1e-3)[regions]
        # Centered on the rows and scaled toward their spread, since they may crowd on a few units.
        start = start - np.average(start, 0, hits + 1e-3)
        size = pair_distances(start, rows.units).sum() / max(1, len(rows.units))
        start *= palette.spread / max(size, palette.spread / 1.5)
        self._start = pressed_into(self._solid, palette.middle + start)

    def run(self, watch: Callable[[Floats], object]) -> Floats:
        sizes = np.bincount(self._regions)
        start = np.vstack([self._start, np.zeros((len(sizes), 3))])
        stiffness = np.r_[np.ones(len(self._regions)), sizes / 4]
        fitted = lbfgs(
            self.objective, start, stiffness, _ITERATIONS, lambda now: watch(self._colors(now)[0])
        )[0]
        return pressed_into(self._solid, self._colors(fitted)[0])

    def objective(self, unknowns: Floats) -> tuple[float, Floats]:
        (colors, grain), count = self._colors(unknowns), len(self._regions)
        gradient, strayed = np.zeros(colors.shape), colors - self._start
        cost = _OUTSIDE * gamut_penalty(colors, self._solid, gradient)
        cost += _STRAYED * np.vdot(strayed, strayed) + _GRAIN * np.vdot(grain, grain)
        gradient = (_OUTSIDE * gradient + 2 * _STRAYED * strayed) / count
        cost = cost / count + self._row_cost(colors, gradient) + self._edge_cost(colors, gradient)
        cost += self._region_cost(colors, gradient)
        at_grain = 2 * _GRAIN / count * grain
        at_field = self._blur_back @ (gradient - at_grain) + at_grain
        at_offsets = group_sums(gradient, self._regions, np.ones(count), len(unknowns) - count)
        # Scaled so that L-BFGS's first step moves a color by about one unit.
        return 1e3 * count * float(cost), 1e3 * count * np.vstack([at_field, at_offsets])

    def _row_cost(self, colors: Floats, gradient: Floats) -> float:
        shown = pair_distances(colors, self._rows)
        cost, slopes = _disagreement(shown, self._row_targets)
        total = self._palette.spread * max(1, len(shown))
        dull = max(0.0, 1 - shown.sum() / total)
        _add_pulls(colors, self._rows, shown, slopes - 2 * _DULL * dull / total, gradient)
        return cost + _DULL * dull**2

    def _edge_cost(self, colors: Floats, gradient: Floats) -> float:
        shown = pair_distances(colors, self._edges)
        cost, slopes = _disagreement(shown, self._edge_targets)
        scale = len(colors) / max(1, len(shown))
        steep = scale * float(shown @ shown)
        slopes = _NEIGHBORS * slopes + 4 * _STEEP * steep * scale * shown
        _add_pulls(colors, self._edges, shown, slopes, gradient)
        return _NEIGHBORS * cost + _STEEP * steep**2

    def _region_cost(self, colors: Floats, gradient: Floats) -> float:
        means = group_sums(colors, self._regions, self._shares, self._regions.max() + 1)
        at_means = np.zeros(means.shape)
        wanted = np.maximum(pair_distances(means, self._touching), _APART)
        cost = _CROWDED * pair_stress(means, self._touching, wanted, at_means)
        at_means *= _CROWDED
        if self._palette.dimensions == 3:
            chroma = np.hypot(means[:, 1], means[:, 2])[:, None] + 1e-9
            lacking = (_CHROMA - chroma).clip(0)
            cost += _GRAY * float(np.vdot(lacking, lacking))
            at_means[:, 1:] -= 2 * _GRAY * lacking * means[:, 1:] / chroma
        gradient += self._shares[:, None] * at_means[self._regions]
        return cost

    def _colors(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """The units' colors, and the grain that the blur took out of their field."""
        raw, offsets = np.split(unknowns, [len(self._regions)])
        field = self._blur @ raw
        return field + offsets[self._regions], raw - field


def _standardized(values: Floats) -> Floats:
    """Centered, with a norm of 1; or zeros, if they differ only by rounding."""
    centered = values - values.sum() / max(1, len(values))
    norm = np.linalg.norm(centered)
    return np.asarray(centered / norm if norm > 1e-9 * np.linalg.norm(values) else 0 * values)


def _disagreement(shown: Floats, targets: Floats) -> tuple[float, Floats]:
    """One minus the correlation with the standardized `targets`, and its slope in each distance."""
    centered = shown - shown.sum() / max(1, len(shown))
    norm = math.sqrt(centered @ centered + _FAINT**2 * (len(shown) + 1))
    agreement = float(centered @ targets) / norm
    return 1 - agreement, (agreement / norm * centered - targets) / norm


def _add_pulls(
    points: Floats, pairs: Ints, shown: Floats, slopes: Floats, gradient: Floats
) -> None:
    """Add the gradient of a cost with these slopes in the pairs' distances, as a stress has."""
    pair_stress(points, pairs, shown - slopes / 2, gradient)
