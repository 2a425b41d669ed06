"""The drawn geometry of a partition: its island, patches, borders and colors."""

from dataclasses import dataclass

import numpy as np

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.trained import TrainedMap
from som_widget.base.arrays import Bools, Floats, Ints, Singles
from som_widget.clustering.borders import KINDS
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.nesting import undivided
from som_widget.clustering.partition import Partition
from som_widget.color.spaces import from_hex
from som_widget.coloring.spreading import PALETTE
from som_widget.grid import cell_places, frame_of, pieces_of, shared_sides, wraps
from som_widget.landscape.island import island_cells, keeps_whole
from som_widget.scene.marks import RowMarks
from som_widget.scene.territory import Patch, Territory
from som_widget.som.memo import memoize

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
    patches: list[Patch]
    borders: dict[str, list[Singles]]  # by kind
    offsets: Singles  # of the marks, such that none lies across a smooth border
    side_units: Ints  # a unit for each side of a cell that lies on a border
    sides: Singles  # (sides, 4): the two ends, from that unit's center
    is_real_side: Bools  # whether its border is a gap or a dip
    outlier_units: Ints


def geometry_of(
    trained: TrainedMap, report: ClusterReport | None, marks: RowMarks | None
) -> PartitionGeometry:
    """Without a `report`, as for a map with no rows, all units form one region."""
    grid = trained.som.grid_
    units = report.regions.units if report else np.zeros(grid.n_units, np.int64)
    parted = grid.edges[units[grid.edges[:, 0]] != units[grid.edges[:, 1]]]
    island = _island(trained, report, units)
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
        pieces_of(grid, units),
        patches,
        {kind: borders[kind] for kind in KINDS[::-1] if kind in borders},
        _offsets_inside_borders(territory, marks, places, units)
        if marks
        else np.empty((0, 2), np.float32),
        parted[:, 0],
        shared_sides(grid, *parted.T).astype(np.float32),
        is_real_side,
        np.unique(report.outlier_units) if report else units[:0],
    )


def _island(trained: TrainedMap, report: ClusterReport | None, units: Ints) -> Ints:
    """The island that the map opens on serves any finer cut, and a coarser one that it keeps whole.

    So the map holds still as the count changes.
    """
    grid = trained.som.grid_
    if report:
        model = report.regions.model
        island = memoize(model.som, "island", lambda: _opening_island(trained, model))
        overlaps = np.unique(units * model.n_regions + model.cuts.cut(model.n_regions))
        if len(overlaps) == report.regions.n_clusters or keeps_whole(grid, island, units):
            return island
    return island_cells(grid, trained.u, units)


def _opening_island(trained: TrainedMap, model: ClusterModel) -> Ints:
    """It keeps the default regions whole, and if it can, the parts of each cluster together."""
    grid, regions = trained.som.grid_, model.cuts.cut(model.n_regions)
    joined = undivided(regions, model.cuts.cut(model.cuts.natural), model.hits)
    if 0 < joined.max() < regions.max():
        island = island_cells(grid, trained.u, joined)
        if keeps_whole(grid, island, regions):
            return island
    return island_cells(grid, trained.u, Partition.regions(model).units)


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
    laps, places = np.divmod(partition.label_ranks, len(PALETTE))
    tints = np.array([0.0, 0.55, -0.45])[laps % 3, None]  # past the palette: paler, then darker
    base = from_hex(PALETTE)[places]
    return np.asarray(base + np.abs(tints) * ((tints > 0) - base))
