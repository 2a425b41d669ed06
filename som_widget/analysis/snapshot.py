"""The inputs and the results of an `Exploration`. All are immutable, and replaced whole."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.history import EpochFrame
from som_widget.analysis.report import ClusterReport
from som_widget.analysis.trained import Density, MappedRows, TrainedMap
from som_widget.base.arrays import Floats
from som_widget.clustering.methods import DEFAULT_METHOD as DEFAULT_CLUSTERING
from som_widget.clustering.partition import Partition
from som_widget.clustering.saved_cut import SavedHierarchy
from som_widget.coloring.key import ColorKey
from som_widget.coloring.methods import DEFAULT_METHOD as DEFAULT_COLORING
from som_widget.coloring.painting import Painting
from som_widget.coloring.result import Coloring
from som_widget.coloring.scores import Fidelity
from som_widget.landscape.u_star import MAX_FACTOR
from som_widget.outcome.expected import Prediction
from som_widget.som.estimator import SOM

CLOSED = "This widget has been closed. Make a new one."


@dataclass(frozen=True, eq=False)
class Settings:
    """The widget's traits of the same names, as they were at one moment."""

    coloring: str = DEFAULT_COLORING
    coloring_options: Mapping[str, Any] = field(default_factory=dict)
    radius: float | None = None
    robust: bool = True
    max_factor: float = MAX_FACTOR
    n_clusters: int | None = None
    cluster_method: str = DEFAULT_CLUSTERING
    playing: bool = True  # whether training goes on


@dataclass(frozen=True, eq=False)
class Restored:
    """Results read from a saved file. Each is used until a setting that it depends on changes."""

    settings: Settings
    hierarchy: SavedHierarchy
    coloring: Coloring
    prediction: Prediction | None = None

    def has_colors_for(self, method: str, options: object, partition: Partition | None) -> bool:
        hierarchy = self.hierarchy
        shown = self.settings.n_clusters or hierarchy.n_regions or hierarchy.natural
        same_cut = partition is None or (
            partition.model.saved is hierarchy and partition.n_clusters == shown
        )
        return same_cut and (method, options) == (
            self.settings.coloring,
            self.settings.coloring_options,
        )


@dataclass(frozen=True, eq=False)
class MapSpec:
    """The map and the table to explore. An unfitted `som` is trained first."""

    som: SOM
    table: ExploredTable | None
    restored: Restored | None = None
    history: "History | None" = None  # of the training that gave a fitted `som`
    kept_count: int | None = None  # an `n_clusters` from the last map, which this one may cap


@dataclass(frozen=True, eq=False)
class ShownColors:
    """A coloring, interim or final, and the name of its method."""

    method: str
    coloring: Coloring
    painting: Painting | None = None  # if its centers make the regions


@dataclass(frozen=True, eq=False)
class History:
    """The epochs of a training so far."""

    frames: tuple[EpochFrame, ...]
    total: int  # epochs
    table: ExploredTable
    running: bool


@dataclass(frozen=True)
class Status:
    """What the widget's status line shows."""

    text: str = ""  # what is under way; empty when all is done
    progress: float | None = None
    error: str = ""
    is_measuring: bool = False  # the stability, which the line does not show


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The results so far. All belong to `trained`, but a running `history` is the next map's."""

    trained: TrainedMap | None = None
    density: Density | None = None
    report: ClusterReport | None = None
    colors: ShownColors | None = None
    scores: Mapping[str, Fidelity] | None = None  # of `colors`, for each color vision
    color_key: ColorKey | None = None  # of the last finished `colors`
    history: History | None = None
    stability: Floats | None = None  # of the report's regions; it comes last, and only on demand
    unpainted: ClusterReport | None = None  # the `report`, unless the user paints the regions
    status: Status = field(default_factory=Status)

    def ready(self) -> TrainedMap:
        """The trained map. After `Exploration.wait`, only a closed exploration has none."""
        if self.trained is None:
            raise RuntimeError(CLOSED)
        return self.trained

    def finished(self) -> tuple[MappedRows, ClusterReport, ShownColors]:
        """The rows, clusters and colors of a snapshot that `Exploration.wait` returned."""
        if self.trained is None or self.colors is None:
            raise RuntimeError(CLOSED)
        if self.trained.rows is None or self.report is None:
            raise ValueError("Clusters need rows. Pass them: MapWidget(som, X).")
        return self.trained.rows, self.report, self.colors

    def frame_at(self, epoch: int | None) -> EpochFrame | None:
        """A past epoch if one is asked for; else the newest while training; else none."""
        if self.history is None:
            return None
        frames = self.history.frames
        if epoch is not None and epoch < len(frames) - 1:
            return frames[epoch]
        return frames[-1] if self.history.running else None
