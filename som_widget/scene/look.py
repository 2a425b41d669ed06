"""How a map is drawn. The widget's traits and the figures' arguments are these same options."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from som_widget.analysis.explored_table import ExploredTable
from som_widget.base import checks
from som_widget.color.vision import VISIONS
from som_widget.scene.column_layers import COLUMN, facet_in
from som_widget.scene.layers import COMPONENT, LAYERS_OF_ROWS, PALETTES, layer_names

Glyph = str | tuple[int, ...]  # "line", or the shape of an image
_LONGEST_TITLE = 200


@dataclass(frozen=True)
class Look:
    """The traits that change only how a scene is painted; see `MapWidget`."""

    layer: str = "coloring"
    view: str = "tiled"
    palette: str = "auto"
    ridges: float = 0.5
    cells: str = "smooth"
    preview: str = "normal"
    markers: bool = True
    names: bool = True
    outlines: bool = False
    veil: float = 0.8
    glyph: Glyph | None = None


# For all but the layer and the glyph, whose choices depend on the table.
LOOK_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "view": partial(checks.choice, allowed=("tiled", "single", "island", "3d")),
    "palette": partial(checks.choice, allowed=("auto", *PALETTES)),
    "ridges": partial(checks.number, least=0, most=1),
    "cells": partial(checks.choice, allowed=("smooth", "filled", "discs")),
    "preview": partial(checks.choice, allowed=VISIONS),
    "markers": checks.flag,
    "names": checks.flag,
    "outlines": checks.flag,
    "veil": partial(checks.number, least=0, most=1),
}


def check_layer(layer: object, features: list[str], table: ExploredTable | None) -> str:
    allowed = layer_names(features, table is not None)
    is_column = isinstance(layer, str) and layer.startswith(COLUMN)
    if table is None and (is_column or layer in LAYERS_OF_ROWS):
        raise ValueError(
            f"The layer {layer!r} needs rows. Pass them as X, as in MapWidget(som, X)."
        )
    if table is not None and is_column:
        facet_in(table, str(layer))
        return str(layer)
    if layer not in allowed:
        is_in_table = table is not None and table.facets.key_named(str(layer)) is not None
        ways = [COLUMN] * is_in_table + [COMPONENT] * (layer in features)
        if ways:
            choices = " or ".join(repr(f"{way}{layer}") for way in ways[::-1])
            raise ValueError(f"To show that column, set layer to {choices}.")
    return checks.choice("layer", layer, allowed)


def check_title(name: str, title: object) -> str:
    if not isinstance(title, str):
        raise TypeError(f'{name} must be text, or "" for none; got {title!r}.')
    if len(title) > _LONGEST_TITLE:
        raise ValueError(f"{name} has {len(title):,} characters. Shorten it to {_LONGEST_TITLE}.")
    return title


def check_glyph(glyph: object, features: list[str]) -> Glyph | None:
    if glyph is None or (isinstance(glyph, str) and glyph == "line"):
        return glyph
    if not isinstance(glyph, tuple | list) or len(glyph) < 2 or tuple(glyph[2:]) not in [(), (3,)]:
        raise ValueError(
            f'glyph must be "line", (height, width), (height, width, 3) or None; got {glyph!r}.'
        )
    shape = tuple(checks.integer("Each side of glyph", side, 1) for side in glyph)
    if math.prod(shape) != len(features):
        raise ValueError(
            f"glyph={shape} draws {math.prod(shape):,} values, and the map shows {len(features):,} "
            "columns. Choose the image's columns with columns=, or give the shape that they have."
        )
    return shape
