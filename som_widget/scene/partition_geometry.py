"""The drawn geometry of a partition: its island, patches, borders and colors."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.trained import TrainedMap
from som_widget.base.arrays import Bools, Floats, Ints, Singles
from som_widget.clustering.borders import KINDS
from som_widget.clustering.partition import Partition
from som_widget.color.spaces import from_hex
from som_widget.coloring.spreading import PALETTE, palette_at
from som_widget.grid import Grid, cell_places, frame_of, shared_sides, wraps
from som_widget.scene.coast import island_of
from som_widget.scene.marks import RowMarks
from som_widget.scene.owners import Owners, owners_of
from som_widget.scene.territory import Patch, Territory

_RIM = 0.025  # the margin of the opening view, as a share of the island's size
_OFFSET_FACTORS = (0.0, 0.25, 0.5, 0.75, 1.0)


@dataclass(frozen=True, eq=False)
class PartitionGeometry:
    """Where the regions on show lie on the plane.

    A toroidal map tiles the plane. The island is one copy of each unit, chosen to keep the
    regions whole, and the coast is its outline.
    """

    island: Ints  # (units, 2): row and column on the tiled plane
    frame: Floats  # the corners of the opening view
    coast: list[Singles]  # empty unless the map wraps both ways
    units: Ints  # each unit's region
    colors: Floats  # (regions, 3), sRGB
    pieces: Ints  # each unit's patch
    patches: list[Patch]  # each region's largest, in the regions' order; then the outlying ones
    anchors: Ints  # the unit deepest inside each patch
    owners: Owners
    borders: dict[str, list[Singles]]  # by kind
    offsets: Singles  # of the marks, such that none lies across a smooth border
    side_units: Ints  # a unit for each side of a cell that lies on a border
    sides: Singles  # (sides, 4): the two ends, from that unit's center
    is_real_side: Bools  # whether its border is a gap or a dip
    outlier_units: Ints
    is_painted: bool  # whether the regions are the user's; their borders then show on every layer


def geometry_of(
    trained: TrainedMap, report: ClusterReport | None, marks: RowMarks | None
) -> PartitionGeometry:
    """Without a `report`, as for a map with no rows, all units form one region."""
    grid = trained.som.grid_
    units = report.regions.units if report else np.zeros(grid.n_units, np.int64)
    parted = grid.edges[units[grid.edges[:, 0]] != units[grid.edges[:, 1]]]
    island = island_of(trained, report)
    territory, places = Territory(grid, island, units), cell_places(grid, island)
    patches, borders = territory.patches(), dict[str, list[Singles]]()
    kinds = {(a, b): kind for a, b, kind, _ in report.borders.to_numpy()} if report else {}
    for a, b, line in territory.borders(patches):
        if kind := kinds.get((a, b)):  # not where two regions only meet at a corner
            borders.setdefault(kind, []).append(line)
    pairs = np.sort(units[parted], axis=1).tolist()
    is_real_side = np.array([kinds.get((a, b)) != "gradual" for a, b in pairs], bool)
    frame, has_home = frame_of(grid, 1, trained.center), wraps(grid).all()
    if has_home:
        rim = 0.5 + _RIM * np.ptp(places, axis=0).max()
        frame = np.array([places.min(axis=0) - rim, places.max(axis=0) + rim])
    return PartitionGeometry(
        island,
        frame,
        territory.coast() if has_home else [],
        units,
        region_colors(report.regions) if report else from_hex(PALETTE[:1]),
        territory.piece_of,
        patches,
        np.array([own[_deepest(grid, island[own])] for own in territory.pieces]),
        owners_of(grid, island, territory.piece_of),
        {kind: borders[kind] for kind in KINDS[::-1] if kind in borders},
        _offsets_inside_borders(territory, marks, places, units)
        if marks
        else np.empty((0, 2), np.float32),
        parted[:, 0],
        shared_sides(grid, *parted.T).astype(np.float32),
        is_real_side,
        np.unique(report.outlier_units) if report else units[:0],
        report is not None and report.regions.is_painted,
    )


def _deepest(grid: Grid, cells: Ints) -> int:
    """The cell farthest from the others' outline. Text is wide, so width counts the more."""
    at = tuple((cells - cells.min(axis=0) + 1).T)
    mask = np.zeros(np.ptp(cells, axis=0) + 3, bool)
    mask[at] = True
    depths = distance_transform_edt(mask, sampling=(1.4 if grid.shape[0] > 1 else 1e6, 1))
    return int(gaussian_filter(depths, 1.5)[at].argmax())


def _offsets_inside_borders(
    territory: Territory, marks: RowMarks, places: Floats, units: Ints
) -> Singles:
    """Each mark's offset, shrunk toward its unit's center until it lies in its own region."""
    shares = np.zeros(len(marks.units), np.float32)
    for share in _OFFSET_FACTORS:
        spots = places[marks.units] + share * marks.offsets
        shares[territory.is_inside(spots, units[marks.units])] = share
    return marks.offsets * shares[:, None]


def region_colors(partition: Partition) -> Floats:
    """(regions, 3), sRGB. The larger part of a region that splits keeps its color."""
    return from_hex(partition.paints) if partition.paints else palette_at(partition.label_ranks)
