"""A coloring and its options as plain data, for files and for the browser."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from som_widget.base.arrays import Floats, Numbers
from som_widget.coloring.inset import Backdrop, Inset
from som_widget.coloring.result import Coloring, colors_for, inset_of, slider_ranges
from som_widget.som.estimator import SOM


def plain_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as JSON data. Any other object, such as a projector, becomes its class's name."""

    def plain(value: object) -> object:
        is_number = isinstance(value, np.generic | np.ndarray)
        return np.asarray(value).tolist() if is_number else {"object": type(value).__name__}

    return dict(json.loads(json.dumps(dict(options), default=plain)))


def coloring_to_plain(coloring: Coloring) -> tuple[dict[str, Any], dict[str, Numbers]]:
    """The coloring as JSON data and named arrays."""
    inset = inset_of(coloring)
    backdrop = inset.backdrop if inset else None
    facts = {
        "settings": plain_options(coloring.settings),
        "ranges": slider_ranges(coloring),
        "inset": inset and [inset.caption, inset.stretch, backdrop and backdrop.hole],
    }
    arrays = {"rgb": coloring.rgb, "lab": coloring.lab, "positions": coloring.positions}
    if inset is not None:
        arrays |= {"points": inset.points, "traces": inset.traces}
    if backdrop is not None:
        arrays |= {"backdrop": backdrop.rgb, "outline": backdrop.outline}
    return facts, {f"colors_{name}": array for name, array in arrays.items() if array is not None}


def coloring_from_plain(
    facts: Mapping[str, Any], arrays: Mapping[str, Numbers], som: SOM
) -> Coloring:
    def part(name: str) -> Floats:
        return np.asarray(arrays[f"colors_{name}"], np.float64)

    def optional(name: str) -> Floats | None:
        return part(name) if f"colors_{name}" in arrays else None

    rgb, inset = colors_for(som, part("rgb")).rgb, None
    if facts["inset"] is not None:
        caption, stretch, hole = facts["inset"]
        backdrop = None if hole is None else Backdrop(part("backdrop"), part("outline"), hole)
        inset = Inset(str(caption), part("points"), backdrop, stretch, optional("traces"))
    lab, settings = part("lab").reshape(rgb.shape), dict(facts["settings"])
    ranges = {name: (low, high) for name, (low, high) in facts["ranges"].items()}
    return Coloring(rgb, lab, optional("positions"), settings, inset, ranges)
