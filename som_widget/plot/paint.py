"""What color each unit has in a figure. `js/src/layers/unit-colors.ts` does the same on screen."""

from dataclasses import dataclass

import numpy as np

from som_widget.analysis.grouping import Grouping, cluster_colors
from som_widget.analysis.layers import (
    COMPONENT,
    COMPONENT_PALETTE,
    Layer,
    landscape_layers,
    palette_colors,
)
from som_widget.analysis.look import Look
from som_widget.analysis.survey import Density, Survey
from som_widget.base.arrays import Floats
from som_widget.color.vision import as_seen
from som_widget.som.estimator import typical_values

_DARKEST = 0.85


@dataclass(frozen=True, eq=False)
class Picture:
    survey: Survey
    look: Look
    rgb: Floats | None = None  # of the coloring
    density: Density | None = None
    grouping: Grouping | None = None

    @property
    def field(self) -> Layer | None:
        """The layer on show, if it is one of numbers."""
        name = self.look.layer
        if name.startswith(COMPONENT):
            feature = name.removeprefix(COMPONENT)
            values = typical_values(self.survey.som)
            column = values[:, self.survey.features.index(feature)]
            return Layer(feature, feature, "", COMPONENT_PALETTE, column)
        return landscape_layers(self.survey, self.density).get(name)

    def scale(self, field: Layer) -> Floats:
        name = field.palette if self.look.palette == "auto" else self.look.palette
        return as_seen(palette_colors(name), self.look.preview)

    def unit_colors(self) -> Floats:
        if field := self.field:
            values = field.values.ravel()
            levels = np.round(255 * (values - values.min()) / (np.ptp(values) or 1))
            return np.asarray(self.scale(field)[levels.astype(np.int64)])
        if self.look.layer == "clusters" and self.grouping and self.grouping.clusters:
            found = self.grouping.clusters
            rgb = cluster_colors(found)[found.units.ravel()]
        else:
            rgb = np.reshape(np.asarray(self.rgb), (-1, 3))
        return as_seen(_shaded(rgb, self.survey.u.ravel(), self.look.ridges), self.look.preview)


def _shaded(rgb: Floats, heights: Floats, strength: float) -> Floats:
    ordered = np.sort(heights)
    floor = ordered[len(ordered) // 2]
    peak = max(ordered[int(0.99 * (len(ordered) - 1))], 2 * floor)
    above = np.clip((heights - floor) / (peak - floor), 0, 1) if peak > floor else 0 * heights
    return np.asarray(rgb * (1 - _DARKEST * strength * above[:, None]))
