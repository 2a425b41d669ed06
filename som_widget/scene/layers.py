"""Numeric layers (U, P, U*, hits, component planes) and the shading that the U-matrix gives."""

from dataclasses import dataclass

import numpy as np

from som_widget.analysis.trained import Density, TrainedMap
from som_widget.base.arrays import Floats, Numbers, Singles
from som_widget.base.text import clipped
from som_widget.features.columns import Columns
from som_widget.features.kinds import Categories, Flag, Ordered
from som_widget.grid import Grid, axis_neighbors, smoothed
from som_widget.som.estimator import typical_values

LONGEST_TEXT = 80  # characters of a user's text that are shown
_DARKEST = 0.85  # the shade of the highest ridges
COMPONENT = "component:"
LAYERS_OF_ROWS = ("clusters", "p", "u_star", "hits")
COMPONENT_PALETTE = "viridis"
PALETTES = ("light", "dark", "terrain")  # besides "auto", which is each layer's own


@dataclass(frozen=True, eq=False)
class Layer:
    """One number for each unit, with its texts and its palette."""

    label: str
    legend: str
    hint: str
    palette: str  # see `color.ramps`
    values: Numbers
    limits: tuple[float, float] | None = None  # of the palette; by default those of the values
    unit: str = "number"  # or "share", or "date" in milliseconds since 1970
    fade: Floats | None = None  # toward gray

    @property
    def span(self) -> tuple[float, float]:
        return self.limits or (float(self.values.min()), float(self.values.max()))

    @property
    def shares(self) -> Floats:
        """Each unit's place in the palette, from 0 to 1."""
        low, high = self.span
        return np.asarray(((self.values.ravel() - low) / (high - low or 1)).clip(0, 1), np.float64)


@dataclass(frozen=True, eq=False)
class Levels:
    """A categorical column: one feature if it is ordered, else one share for each level."""

    column: str
    feature: int
    labels: list[str]
    ordered: bool


@dataclass(frozen=True, eq=False)
class Planes:
    """The component planes: each feature at each unit, in the user's units."""

    features: list[str]
    low: list[float]
    high: list[float]
    shares: Singles  # of each range: float32 would lose small differences between large values
    levels: list[Levels]

    def layer(self, feature: str) -> Layer:
        at = self.features.index(feature)
        values = self.low[at] + self.shares[:, at].astype(float) * (self.high[at] - self.low[at])
        return Layer(feature, feature, "", COMPONENT_PALETTE, values)


def planes_of(trained: TrainedMap, columns: Columns) -> Planes:
    features = trained.features
    values = typical_values(trained.som)[:, : len(features)]
    low, high = values.min(axis=0), values.max(axis=0)
    shares = ((values - low) / np.where(high > low, high - low, 1)).astype(np.float32)
    levels = [
        Levels(
            columns.label(run.columns.start),
            run.features.start,
            [clipped(label, LONGEST_TEXT) for label in run.kind.labels],
            not isinstance(run.kind, Categories),
        )
        for run in columns.runs
        if isinstance(run.kind, Categories | Ordered | Flag) and run.features.stop <= len(features)
    ]
    return Planes(features, low.tolist(), high.tolist(), shares, levels)


def shade_of(heights: Floats) -> Singles:
    """How much each unit is darkened at `ridges=1`. Those below the median height are not."""
    ordered = np.sort(heights, axis=None)
    floor = ordered[len(ordered) // 2]
    # Without the second term, the ripples of a flat map would be blown up into ridges.
    peak = max(ordered[int(0.99 * (len(ordered) - 1))], 2 * floor)
    above = np.clip((heights.ravel() - floor) / (peak - floor or np.inf), 0, 1)
    return np.asarray(_DARKEST * above, np.float32)


def relief_of(grid: Grid, u: Floats, ridges: Floats) -> Singles:
    """Hill shading of `ridges`, lit from the top left: the `shade_of` for smooth cells."""
    peak = max(np.quantile(ridges, 0.98), 2 * np.median(u)) or np.inf
    heights = smoothed(grid, np.minimum(ridges.reshape(-1, 1) / peak, 1))[:, 0]
    slope = sum(heights[after] - heights[before] for before, after, _ in axis_neighbors(grid))
    return np.asarray(0.08 * heights**2 - np.clip(0.6 * slope, -0.14, 0.55), np.float32)


def ravines_of(heights: Floats, lab: Floats) -> Singles:
    """A strong `shade_of` for painting. Ravines darken; dense ground lightens, if it is gray."""
    floor, peak = np.quantile(heights, [0.1, 0.98])
    above = np.clip((heights.ravel() - floor) / (max(peak - floor, floor / 2) or np.inf), 0, 1)
    gray = np.exp(-np.hypot(lab[..., 1], lab[..., 2]).ravel() / 15)
    return np.asarray(above**1.6 + gray * (above - above**1.6 - (1 - above) ** 2), np.float32)


def layer_names(features: list[str], has_rows: bool) -> list[str]:
    with_rows = LAYERS_OF_ROWS if has_rows else ()
    return [
        "coloring",
        "u",
        *with_rows,
        "components",
        *(COMPONENT + feature for feature in features),
    ]


def landscape_layers(trained: TrainedMap, density: Density | None) -> dict[str, Layer]:
    units = trained.som.scaling_.distance_unit
    layers = {
        "u": Layer(
            "Distance (U)",
            f"Mean distance to neighbors, in {units}",
            "Valleys are clusters; ridges part them.",
            "bone_r",
            trained.u,
        )
    }
    if density is not None and trained.rows is not None:
        layers["p"] = Layer(
            "Density (P)",
            f"Rows within {density.radius:.3g}, in {units}",
            "Bright plateaus are where the rows crowd.",
            "magma",
            density.p,
        )
        layers["u_star"] = Layer(
            "Distance by density (U*)",
            f"Distance weighted by density, in {units}",
            "Ridges remain only where the rows are sparse.",
            "bone_r",
            density.u_star,
        )
        layers["hits"] = Layer(
            "Hits",
            "Rows in the unit",
            "Each row counts for its best unit.",
            "YlGnBu",
            trained.rows.hits,
        )
    return layers
