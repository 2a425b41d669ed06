"""What the user has asked for, and which step of the work each wish belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from som_widget.clustering import methods as clustering
from som_widget.coloring.methods import DEFAULT_METHOD
from som_widget.landscape.u_star import MAX_FACTOR


@dataclass(frozen=True)
class Settings:
    coloring: str = DEFAULT_METHOD
    coloring_options: Mapping[str, Any] = field(default_factory=dict)
    radius: float | None = None
    robust: bool = True
    max_factor: float = MAX_FACTOR
    n_clusters: int | None = None
    cluster_method: str = clustering.DEFAULT_METHOD
    playing: bool = True  # whether training goes on


STEP_OF = {
    "coloring": "coloring",
    "coloring_options": "coloring",
    "radius": "density",
    "robust": "density",
    "max_factor": "density",
    "n_clusters": "grouping",
    "cluster_method": "grouping",
    "playing": None,
}
