"""The layers that a map can show besides its coloring, each with its words and its palette."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from som_widget.analysis.survey import Density, Survey
from som_widget.base.arrays import Floats, Numbers

COMPONENT = "component:"
LAYERS_OF_ROWS = ("clusters", "p", "u_star", "hits")
COMPONENT_PALETTE = "viridis"
# Besides "auto", which is each layer's own: a matplotlib colormap, or colors from low to high.
PALETTES: dict[str, str | list[str]] = {
    "light": "gray_r",
    "dark": "gray",
    "terrain": [
        "#2f6db5",
        "#79b8d9",
        "#6fae6a",
        "#b7cf7e",
        "#e3cf8e",
        "#b98d5c",
        "#8d6a55",
        "#d9d2cc",
        "#ffffff",
    ],
}


@dataclass(frozen=True, eq=False)
class Layer:
    label: str
    legend: str
    hint: str
    palette: str  # a matplotlib colormap
    values: Numbers


def layer_names(features: list[str], has_rows: bool) -> list[str]:
    with_rows = LAYERS_OF_ROWS if has_rows else ()
    return [
        "coloring",
        "u",
        *with_rows,
        "components",
        *(COMPONENT + feature for feature in features),
    ]


def landscape_layers(survey: Survey, density: Density | None) -> dict[str, Layer]:
    units = survey.som.scaling_.distance_unit
    layers = {
        "u": Layer(
            "Distance (U)",
            f"Mean distance to neighbors, in {units}",
            "Light valleys are clusters; dark ridges part them.",
            "bone_r",
            survey.u,
        )
    }
    if density is not None and (hits := survey.hits) is not None:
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
            "Hits", "Rows in the unit", "Each row counts for its best unit.", "YlGnBu", hits
        )
    return layers


@cache
def palette_colors(name: str) -> Floats:
    """(256, 3), sRGB from low to high, for one of `PALETTES` or a matplotlib colormap."""
    from matplotlib import colormaps, colors

    source = PALETTES.get(name, name)
    scale = (
        colormaps[source]
        if isinstance(source, str)
        else colors.LinearSegmentedColormap.from_list(name, source)
    )
    return np.asarray(scale(np.linspace(0, 1, 256))[:, :3])
