"""The layers that a map can show besides its coloring, each with its words and its palette."""

from dataclasses import dataclass

from som_widget.analysis.survey import Survey
from som_widget.arrays import Numbers

COMPONENT = "component:"
COMPONENT_PALETTE = "viridis"
_DISTANCE_UNITS = {
    "standard": "standard deviations",
    "robust": "interquartile ranges",
    "minmax": "column ranges",
    None: "the data's units",
}


@dataclass(frozen=True, eq=False)
class Layer:
    label: str
    legend: str
    hint: str
    palette: str  # a matplotlib colormap
    values: Numbers


def layer_names(features: list[str], has_rows: bool) -> list[str]:
    with_rows = ["p", "u_star", "hits"] if has_rows else []
    return ["coloring", "u", *with_rows, *(COMPONENT + feature for feature in features)]


def landscape_layers(survey: Survey) -> dict[str, Layer]:
    units = _DISTANCE_UNITS[survey.som.scale]
    layers = {
        "u": Layer(
            "Distance (U)",
            f"Mean distance to neighbors, in {units}",
            "Light valleys are clusters; dark ridges part them.",
            "bone_r",
            survey.u,
        )
    }
    if survey.density is not None and (hits := survey.hits) is not None:
        layers["p"] = Layer(
            "Density (P)",
            f"Rows within {survey.density.radius:.3g}, in {units}",
            "Bright plateaus are where the rows crowd.",
            "magma",
            survey.density.p,
        )
        layers["u_star"] = Layer(
            "Distance by density (U*)",
            f"Distance weighted by density, in {units}",
            "Ridges remain only where the rows are sparse.",
            "bone_r",
            survey.density.u_star,
        )
        layers["hits"] = Layer(
            "Hits", "Rows in the unit", "Each row counts for its best unit.", "Blues", hits
        )
    return layers
