"""Where the saved selections lie on the map.

A line goes around the units whose rows are all in a selection, and a circle around each of its
other marks: those that share a unit with other rows, or stand alone. So no other row is enclosed.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from som_widget.analysis.selection import MOST_SHOWN
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Bools, Floats, Ints, Singles
from som_widget.base.text import clipped
from som_widget.base.union_find import components_of
from som_widget.grid import Grid, cell_corners, cell_pitch, cell_places, smoothed
from som_widget.scene.marks import RowMarks
from som_widget.scene.partition_geometry import PartitionGeometry

# Deeper than any color of a map, so that white letters read on them.
_COLORS = ("#b0105a", "#00695c", "#5a2bb0", "#9c4400", "#17479e", "#4a6400")
_NEAR = 0.06  # the smoothed share from which an empty unit counts as next to a selection's
_FEWEST = 4  # rows inside a line
_AROUND = 2.5  # cells from the densest spot of scattered rows, that their name keeps clear of
_PER_SIDE, _BLUR = 4, 1.2  # points on a cell's side; and the smoothing, in sides
_CLEAR_CIRCLES, _FAINTEST = 100, 0.45  # more circles than these fade, down to this opacity
_LONGEST = 30  # characters


@dataclass(frozen=True, eq=False)
class SavedOutline:
    """One saved selection, in the island's coordinates."""

    name: str
    color: str
    rings: list[Singles]  # closed; a point is inside by the even-odd rule
    circled: Ints  # marks
    opacity: float  # of the circles
    anchors: Singles  # (4, 2): where its name may stand above, below, right or left; or (0, 2)


def saved_outlines(
    rows: MappedRows, marks: RowMarks, geometry: PartitionGeometry, saved: Mapping[str, Ints]
) -> list[SavedOutline]:
    if not saved:
        return []
    grid, hits, outlines = rows.som.grid_, rows.hits.ravel(), []
    places = cell_places(grid, geometry.island)
    spots = places[marks.units] + geometry.offsets
    clearance = _Clearance(grid, np.vstack([spots, places[marks.units] + marks.offsets]))
    for (name, held), color in zip(list(saved.items())[:MOST_SHOWN], cycle(_COLORS)):
        counts = np.bincount(rows.bmus[held] + 1, minlength=grid.n_units + 1)[1:]
        inside = _enclosed(grid, places, counts, hits)
        rings = [_rounded(ring, clearance) for ring in _cell_rings(grid, places[inside])]
        circled = np.flatnonzero(np.isin(marks.rows, held) & ~inside[marks.units])
        opacity = max(_FAINTEST, (_CLEAR_CIRCLES / max(len(circled), _CLEAR_CIRCLES)) ** 0.5)
        around = max(rings, key=len) if 2 * counts[inside].sum() > counts.sum() else None
        anchors = _anchors(_thickest(grid, counts, places) if around is None else around)
        outlines.append(
            SavedOutline(clipped(name, _LONGEST), color, rings, circled, opacity, anchors)
        )
    return outlines


def _enclosed(grid: Grid, places: Floats, counts: Ints, hits: Ints) -> Bools:
    """The units that hold only the selection's rows, and the empty ones among them."""
    whole = (counts == hits) & (hits > 0)
    own, other = smoothed(grid, np.column_stack([whole, counts < hits]).astype(float), 2).T
    inside = whole | ((hits == 0) & (own > np.maximum(other, _NEAR)))
    a, b = grid.edges.T
    is_joined = (inside[a] == inside[b]) & (np.hypot(*(places[a] - places[b]).T) < 1.1)
    pieces = components_of(grid.edges[is_joined], grid.n_units)  # the coast parts them too
    held = np.bincount(pieces, hits)[pieces]
    return np.where(inside, held >= _FEWEST, held == 0)


def _cell_rings(grid: Grid, centers: Floats) -> list[Floats]:
    """The outline of some cells: the sides that no two of them share, chained into rings."""
    step = cell_pitch(grid) / [2, 6]  # all corners lie on this lattice
    corners = np.round((centers[:, None] + cell_corners(grid)) / step).astype(np.int64).tolist()
    sides = {(tuple(own[at - 1]), tuple(end)) for own in corners for at, end in enumerate(own)}
    onward, rings = defaultdict(list), []
    for start, end in sorted(side for side in sides if side[::-1] not in sides):
        onward[start].append(end)
    for first in list(onward):
        ring = [first]
        while onward[ring[-1]]:
            ring.append(onward[ring[-1]].pop())
        if len(ring) > 1:
            rings.append(np.array(ring[1:]) * step)
    return rings


class _Clearance:
    """The distance from any place to the nearest mark, in whichever copy of the map."""

    def __init__(self, grid: Grid, spots: Floats) -> None:
        self._period = cell_pitch(grid) * grid.shape[::-1] + (not grid.toroidal) * 4
        # Twice, since a tiny negative number's remainder rounds to the period itself.
        self._tree = KDTree(spots % self._period % self._period, boxsize=self._period)

    def __call__(self, places: Floats) -> Floats:
        return np.asarray(self._tree.query(places % self._period)[0])


def _rounded(corners: Floats, clearance: _Clearance) -> Singles:
    """A smoothed, closed ring. No point moves so far that the line would pass over a mark."""
    steps = (np.roll(corners, -1, axis=0) - corners) / _PER_SIDE
    points = (corners[:, None] + np.arange(_PER_SIDE)[:, None] * steps[:, None]).reshape(-1, 2)
    sigma = min(_BLUR * _PER_SIDE, len(points) / 16)  # a small ring would shrink to a dot
    moves = gaussian_filter1d(points, sigma, axis=0, mode="wrap") - points
    # A lower bound on the distance to a mark from the two stretches that meet at each point.
    apart = clearance((points + np.roll(points, -1, axis=0)) / 2) - np.hypot(*steps[0]) / 2
    room = np.minimum(apart, np.roll(apart, 1)).clip(0)
    points += moves * np.minimum(1, room / (np.hypot(*moves.T) + 1e-12))[:, None]
    return np.vstack([points, points[:1]]).astype(np.float32)


def _thickest(grid: Grid, counts: Ints, places: Floats) -> Floats:
    """The corners of the cells with rows, around the spot where those are densest."""
    density = smoothed(grid, counts[:, None].astype(float), 2)[:, 0] * (counts > 0)
    is_near = np.hypot(*(places - places[density.argmax()]).T) <= _AROUND
    return np.asarray(places[is_near & (counts > 0), None] + cell_corners(grid)).reshape(-1, 2)


def _anchors(ring: Floats | Singles) -> Singles:
    """Its topmost, lowest, rightmost and leftmost points."""
    x, y = ring.T
    ends = [y.argmin(), y.argmax(), x.argmax(), x.argmin()] if len(ring) else []
    return ring[ends].astype(np.float32)
