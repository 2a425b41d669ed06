"""The world beside the map, in vectors. `js/src/world/` paints the same on a canvas."""

from dataclasses import replace

import numpy as np
from matplotlib import colors, patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Patch
from matplotlib.path import Path

from som_widget.base.arrays import Floats
from som_widget.color.spaces import from_hex
from som_widget.color.vision import as_seen
from som_widget.plot.lettering import POINTS, literal
from som_widget.plot.paint import Picture
from som_widget.plot.wrapping import wrapped
from som_widget.scene.scene import STYLE
from som_widget.scene.world import Countries
from som_widget.scene.world_shapes import world_shapes

_MOST_TAGS = 6


def country_colors(picture: Picture, countries: Countries) -> Floats:
    """Each country's color under the layer on show, without hill shading; NaN for no data."""
    own, column, look = picture.scene.own_values, picture.scene.column, picture.look
    if look.layer == "components":
        return np.repeat(from_hex([STYLE.world.uncolored]), len(countries.units), axis=0)
    if own is None or column is None:
        return replace(picture, look=replace(look, ridges=0)).unit_colors()[countries.units]
    levels = own.values
    if column.field is None:
        palette = as_seen(0.2 + 0.8 * np.asarray(column.colors), look.preview)
    else:
        palette = picture.scale(column.field)
        levels = np.round(255 * replace(column.field, values=levels).shares)
    rgb = palette[np.nan_to_num(levels).astype(np.int64)]
    return np.where(np.isnan(levels)[:, None], np.nan, rgb)


def draw_world(ax: Axes, picture: Picture, countries: Countries, beside: float = 0) -> None:
    """Its caption stands below it, or in so many points `beside` it."""
    shapes, style = world_shapes(), STYLE.world
    ax.set(xlim=(0, shapes.size[0]), ylim=(shapes.size[1], 0), aspect="equal", label="World map")
    ax.set_axis_off()
    rgb, no_data = (
        country_colors(picture, countries),
        (rcParams["text.color"], style.no_data_opacity),
    )
    has_data, numbers = ~np.isnan(rgb[:, 0]), countries.numbers.tolist()
    land = {number: _outline(rings) for number, rings in shapes.rings.items()}
    outlines = {at: land[number] for at, number in enumerate(numbers) if number in land}
    dots = {
        at: Path.circle(countries.places[at], style.dot)
        for at in np.flatnonzero(countries.is_dot).tolist()
    }

    def add(chosen: list[Path], **look: object) -> None:
        drawn = PathCollection(chosen, transform=ax.transData, clip_on=False)
        drawn.set(joinstyle="round", **look)
        ax.add_collection(drawn, autolim=False)

    empty_dots = [path for at, path in dots.items() if not has_data[at]]
    add([*land.values(), *empty_dots], facecolor=colors.to_rgba(*no_data), linewidth=0)
    border = {"edgecolor": style.border_color, "linewidth": style.border * POINTS}
    found = countries.holding(picture.found_rows)
    selected = np.union1d(countries.holding(picture.selected_rows), found)
    for paths in (outlines, dots):
        drawn = [at for at in paths if has_data[at]]
        add([paths[at] for at in drawn], facecolor=rgb[drawn], **border)
        for color, width in [("white", style.casing), (STYLE.ink, style.outline)]:
            outlined = [paths[at] for at in selected if at in paths]
            add(outlined, facecolor="none", edgecolor=color, linewidth=width * POINTS)
    for at in found[:_MOST_TAGS]:
        _tag(ax, countries.names[at], countries.places[at])
    words = [_caption(picture, countries), *(remark.brief for remark in countries.remarks)]
    if beside:
        words = ["\n".join(wrapped(text, beside - 30, 8, most=4)) for text in words]
    blank = Patch(color="none")
    ax.legend(
        [Patch(facecolor=no_data), *[blank] * len(words)],
        ["No data", *map(literal, words)],
        loc="center left" if beside else "upper left",
        bbox_to_anchor=(1, 0.5) if beside else (0.02, 0),
        frameon=False,
        fontsize=8,
    )


def _caption(picture: Picture, countries: Countries) -> str:
    if picture.look.layer == "components":
        return "Show one column to color the world"
    return own.caption if (own := picture.scene.own_values) else countries.caption


def _outline(rings: list[Floats]) -> Path:
    return Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))


def _tag(ax: Axes, name: str, place: Floats) -> None:
    cased = [patheffects.withStroke(linewidth=STYLE.halo * POINTS, foreground="white")]
    ax.annotate(
        name,
        (place[0], place[1]),
        (0, 16),
        textcoords="offset points",
        ha="center",
        color="white",
        size=STYLE.font * POINTS,
        weight="bold",
        bbox={"boxstyle": "round", "fc": STYLE.ink, "ec": "white"},
        arrowprops={"arrowstyle": "-", "color": STYLE.ink, "shrinkB": 0, "path_effects": cased},
    )
