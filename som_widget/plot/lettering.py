"""What keeps its size at any zoom: titles, the rows' names, pins and glyphs."""

import math
from typing import Any

import numpy as np
from matplotlib import colors, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation

from som_widget.base.arrays import Floats
from som_widget.base.text import without_controls
from som_widget.grid import cell_places
from som_widget.plot.paint import Picture
from som_widget.plot.surface import shifts_into
from som_widget.scene.layers import Layer
from som_widget.scene.scene import STYLE
from som_widget.scene.text_layout import ems
from som_widget.scene.titles import Line

POINTS = 0.75  # per CSS pixel
LEGEND_GUARD = "\u200b"  # a zero-width space
_NARROWING = 0.92  # matplotlib's letters are broader than a browser's
_ON_TOP = 5
_DAYS = 5 * 86_400_000  # in milliseconds; a shorter span is labeled to the minute
_FACES: dict[str, dict[str, Any]] = {
    "name": {"weight": "bold"},
    "size": {},
}


def literal(text: str) -> str:
    """Text that matplotlib draws as it is.

    It would read what lies between two dollar signs as a formula, and copy a control character
    into an SVG, which XML forbids.
    """
    return without_controls(text).replace("$", r"\$")


def legend_label(text: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of its legends."""
    return LEGEND_GUARD * (text[:1] in ("_", "")) + literal(text)


def text_style(line: Line) -> dict[str, Any]:
    return {"size": line.font * POINTS * _NARROWING, "color": STYLE.ink, **_FACES[line.style]}


def label_in_own_unit(axis: Axis, field: Layer) -> None:
    """Format an axis as percentages or dates, if the layer holds those."""
    if field.unit == "share":
        axis.set_major_formatter(ticker.PercentFormatter(1, 0))
    elif field.unit == "date":
        step: Any = "D" if np.ptp(field.span) > _DAYS else "m"
        axis.set_major_formatter(
            lambda at, _: str(np.datetime64(int(at), "ms").astype(f"M8[{step}]"))
        )


def draw_pins(ax: Axes, picture: Picture, frame: Floats, cell: float) -> list[Floats]:
    """Draw the pins, and return the bounding boxes of their names."""
    pins, geometry, taken = picture.pins, picture.scene.geometry, list[Floats]()
    if pins is None or geometry is None:
        return taken
    places = cell_places(picture.scene.ground.grid, geometry.island[pins.units]) + pins.offsets
    shown, spots = _copies(picture, frame, places, np.zeros((2, 2)))
    for kind in dict.fromkeys(pins.kinds):
        pin, own = STYLE.pins[kind], spots[[pins.kinds[at] == kind for at in shown]]
        look: dict[str, Any] = {"marker": (pin.corners, 0, 0), "ms": 2 * pin.radius * POINTS}
        look |= {"color": pin.color, "mec": "white", "mew": 1.5 * POINTS, "zorder": _ON_TOP + 2}
        ax.plot(*own.T, " ", label=pin.meaning or None, scalex=False, scaley=False, **look)
    for at, spot in sorted(zip(shown, spots, strict=True), key=lambda pair: pair[0]):
        if at < len(pins.texts):
            text, lift = pins.texts[at], 1.9 * STYLE.lift
            size = [STYLE.font * ems(text) + 12, 1.7 * STYLE.font]
            box = spot + (np.outer([-0.5, 0.5], size) - [0, lift]) / cell
            if not _touches(box, taken):
                taken.append(box)
                tag = {"boxstyle": "round", "fc": STYLE.pins[pins.kinds[at]].color, "ec": "white"}
                words = _write(ax, Line(text, STYLE.font, "name", size[0]), spot, lift, Annotation)
                words.set(color="white", bbox=tag, zorder=_ON_TOP + 3)
    return taken


def draw_labels(
    ax: Axes, picture: Picture, frame: Floats, cell: float, pinned: list[Floats]
) -> list[Floats]:
    """Draw titles and names, and return all boxes taken. `cell` is CSS pixels per grid unit."""
    labels, taken = picture.scene.labels, list(pinned)
    if labels is None or not picture.look.names:
        return taken

    def write(lines: list[Line], place: Floats, size: list[float], lift: float) -> None:
        box = (np.outer([-0.5, 0.5], size) - [0, lift]) / cell
        for spot in _copies(picture, frame, place[None], box)[1]:
            if lift and _touches(spot + box, pinned):
                continue
            taken.append(spot + box)
            above = lift + STYLE.leading * sum(line.font for line in lines) / 2
            for line in lines:
                _write(ax, line, spot, above - STYLE.leading * line.font / 2)
                above -= STYLE.leading * line.font

    for title in labels.titles:
        if title.scales[0] <= cell < title.scales[1]:
            write(title.lines, np.array(title.place), title.size, 0)
    for at in np.flatnonzero(labels.scales <= cell):
        line = Line(labels.texts[at], STYLE.font, "size", labels.widths[at])
        write([line], labels.places[at], [line.width, STYLE.leading * line.font], STYLE.lift)
    return taken


def draw_glyphs(
    ax: Axes, picture: Picture, frame: Floats, cell: float, taken: list[Floats]
) -> None:
    """Draw evenly spaced prototypes as images or curves, clear of the boxes `taken`."""
    ground, geometry, glyph = picture.scene.ground, picture.scene.geometry, picture.look.glyph
    if geometry is None or glyph is None:
        return
    stride = math.ceil(STYLE.glyph_pitch / cell)
    units = np.flatnonzero((geometry.island % stride == 0).all(axis=1))
    half = STYLE.glyph_share * stride / 2
    reach = np.array([half, half])
    if not isinstance(glyph, str):
        reach = reach * glyph[1::-1] / max(glyph[:2])
    places, box = cell_places(ground.grid, geometry.island[units]), np.array([-reach, reach])
    low, high = np.array(ground.planes.low), np.array(ground.planes.high)
    curves = []
    for at, spot in zip(*_copies(picture, frame, places, box), strict=True):
        (left, top), (right, bottom) = own = spot + box
        if _touches(own, taken):
            continue
        values = low + ground.planes.shares[units[at]] * (high - low)
        shares = ((values - low.min()) / (high.max() - low.min() or 1)).clip(0, 1)
        if isinstance(glyph, str):
            across = np.linspace(left, right, len(shares))
            curves.append(np.column_stack([across, bottom + shares * (top - bottom)]))
            continue
        image = shares.reshape(glyph)
        if len(glyph) == 2:  # ink on the map's own colors
            image = np.dstack([np.broadcast_to(colors.to_rgb(STYLE.ink), (*glyph, 3)), image])
        extent, aspect = (left, right, bottom, top), ax.get_aspect()
        ax.imshow(image, extent=extent, aspect=aspect, zorder=_ON_TOP, interpolation="bilinear")
    lines = LineCollection(curves, colors=STYLE.ink, linewidths=1.3 * POINTS, zorder=_ON_TOP)
    ax.add_collection(lines, autolim=False)


def _touches(box: Floats, others: list[Floats]) -> bool:
    return any((box[0] < other[1]).all() and (other[0] < box[1]).all() for other in others)


def _copies(
    picture: Picture, frame: Floats, places: Floats, box: Floats
) -> tuple[list[int], Floats]:
    """Indices and positions of the copies whose box fits the frame; under a veil, the island's."""
    grid = picture.scene.ground.grid
    shifts = np.zeros((1, 2)) if picture.veil else shifts_into(grid, frame, places)
    spots = (shifts[:, None] + places).reshape(-1, 2)
    fits = (spots + box[0] >= frame[0]) & (spots + box[1] <= frame[1])
    inside = np.flatnonzero(fits[:, 0] & (fits[:, 1] | (grid.shape[0] == 1)))
    return (inside % max(len(places), 1)).tolist(), spots[inside]


def _write(
    ax: Axes, line: Line, spot: Floats, lift: float, kind: type[Annotation] | None = None
) -> Annotation:
    placed: dict[str, Any] = {
        "textcoords": "offset points",
        "ha": "center",
        "va": "center_baseline",
    }
    text = (kind or _HaloedText)(
        literal(line.text), (spot[0], spot[1]), (0, lift * POINTS), **placed
    )
    ax.add_artist(text).set(zorder=_ON_TOP + 1, in_layout=False, clip_on=False, **text_style(line))
    return text


class _HaloedText(Annotation):
    def draw(self, renderer: RendererBase) -> None:
        """Path effects turn text into outlines, so a vector file also gets it as plain text."""
        halo = patheffects.Stroke(linewidth=3 * POINTS, foreground="white", alpha=0.8)
        is_raster = isinstance(renderer, RendererAgg)
        for effects in [[halo, patheffects.Normal()]] if is_raster else [[halo], []]:
            self._path_effects = effects  # the setter would ask for a redraw
            super().draw(renderer)
