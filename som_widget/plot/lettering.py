"""What keeps its size at any zoom: titles, the rows' names, pins and glyphs.

Places are in CSS pixels from the top left of the axes, and boxes are as in `scene/placement.py`.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from matplotlib import colors, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import LineCollection
from matplotlib.patches import ConnectionPatch
from matplotlib.text import Annotation
from matplotlib.transforms import ScaledTranslation

from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import without_controls
from som_widget.grid import cell_places
from som_widget.plot.paint import Picture
from som_widget.plot.surface import shifts_into
from som_widget.scene.layers import Layer
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.placement import Viewport, overlaps, place_titles
from som_widget.scene.scene import STYLE
from som_widget.scene.text_layout import Line, line_of

T = TypeVar("T", bound=Annotation)
POINTS = 0.75  # per CSS pixel
LEGEND_GUARD = "\u200b"  # a zero-width space
_NARROWING = 0.92  # matplotlib's letters are broader than a browser's
_ON_TOP = 5
_CLEARANCE = 3  # around a row's name
_DAYS = 5 * 86_400_000  # in milliseconds; a shorter span is labeled to the minute
_TAG_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0))  # above its pin, below, right, left


def literal(text: str) -> str:
    """Text that matplotlib draws as it is.

    It would read what lies between two dollar signs as a formula, and copy a control character
    into an SVG, which XML forbids.
    """
    return without_controls(text).replace("$", r"\$")


def legend_label(text: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of its legends."""
    return LEGEND_GUARD * (text[:1] in ("_", "")) + literal(text)


def text_style(line: Line, ink: Any = STYLE.ink) -> dict[str, Any]:
    face = STYLE.faces[line.face]
    return {
        "size": line.font * POINTS * _NARROWING,
        "color": colors.to_rgba(ink, face.opacity),
        "weight": "bold" if face.weight > 500 else "normal",
        "style": "italic" if face.is_italic else "normal",
    }


def label_in_own_unit(axis: Axis, field: Layer) -> None:
    """Format an axis as percentages or dates, if the layer holds those."""
    if field.unit == "share":
        axis.set_major_formatter(ticker.PercentFormatter(1, 0))
    elif field.unit == "date":
        step: Any = "D" if np.ptp(field.span) > _DAYS else "m"
        axis.set_major_formatter(
            lambda at, _: str(np.datetime64(int(at), "ms").astype(f"M8[{step}]"))
        )


def draw_lettering(ax: Axes, picture: Picture, frame: Floats) -> None:
    """Each kind keeps clear of those before it: rings, pins, tags, a glyph to a region, titles."""
    if (geometry := picture.scene.geometry) is None:
        return
    size = np.array(ax.get_window_extent().size) * 96 / ax.figure.dpi
    scale, grid = size / (frame[1] - frame[0]), picture.scene.ground.grid
    island = cell_places(grid, geometry.island)
    shifts = np.zeros((1, 2)) if picture.veil else shifts_into(grid, frame, island)
    view = Viewport(size, scale, (shifts - frame[0]) * scale, picture.veil >= 0.5)
    plate = _Plate(ax, picture, geometry, frame, view, island)
    taken = _draw_saved_names(plate, _draw_pins(plate, _ring_boxes(plate)))
    leading, others = _glyph_units(plate)
    taken = np.vstack([taken, _draw_glyphs(plate, leading, taken)])
    taken = _draw_titles(plate, taken)
    _draw_glyphs(plate, others, np.vstack([taken, _draw_row_names(plate, taken)]))


@dataclass(frozen=True, eq=False)
class _Plate:
    """The axes, and what is drawn into them."""

    ax: Axes
    picture: Picture
    geometry: PartitionGeometry
    frame: Floats
    view: Viewport
    island: Floats  # each unit's place

    def boxes(self, places: Floats, halves: Any, lift: float = 0) -> tuple[Ints, Floats]:
        """The index and the box of each copy of the places that is wholly in view."""
        view = self.view
        spots = places[:, None] * view.scale + view.origins - [0, lift]
        halves = np.broadcast_to(np.reshape(halves, (-1, 1, 2)), spots.shape)
        fits = (np.minimum(spots, view.size - spots) >= halves).all(axis=2)
        return np.nonzero(fits)[0], np.dstack([spots, halves])[fits]

    def to_data(self, spots: Floats) -> Floats:
        return np.asarray(spots / self.view.scale + self.frame[0])

    def write(self, lines: list[Line], box: Floats, is_at_sea: bool = False) -> None:
        """From the top of the box. They are offset in points, and stay together if axes resize."""
        (ink, halo), above = self.inks(is_at_sea), box[3]
        for line in lines:
            lift = above - STYLE.leading * line.font / 2
            text = _write(self.ax, line, self.to_data(box[:2]), lift, _HaloedText)
            text.set(**text_style(line, ink))
            face, above = STYLE.faces[line.face], above - STYLE.leading * line.font
            text.strokes = [
                patheffects.Stroke(linewidth=width * POINTS, foreground=color, alpha=alpha)
                for color, width, alpha in [
                    (halo, face.glow, STYLE.glow_opacity),
                    (halo, STYLE.halo, STYLE.halo_opacity),
                    (ink, face.outline, face.opacity),
                ]
                if width
            ]

    def inks(self, is_at_sea: bool) -> tuple[Any, Any]:
        """The colors of letters and of their halo. At sea they suit the page."""
        paper = colors.to_rgb(self.ax.figure.get_facecolor())
        return ("white", paper) if is_at_sea and sum(paper) < 1.5 else (STYLE.ink, "white")


def _ring_boxes(plate: _Plate) -> Floats:
    units = np.array(plate.picture.ringed_units, np.int64)
    return plate.boxes(plate.island[units], [STYLE.ring * plate.view.scale.min()] * 2)[1]


def _draw_pins(plate: _Plate, taken: Floats) -> Floats:
    """Draw the pins, and beside each its tag if that has room. Returns all boxes taken."""
    if (pins := plate.picture.pins) is None:
        return taken
    shown, boxes = plate.boxes(plate.island[pins.units] + pins.offsets, [0, 0])
    kinds = np.array(pins.kinds)[shown]
    for kind in dict.fromkeys(pins.kinds):
        pin, own = STYLE.pins[kind], plate.to_data(boxes[kinds == kind, :2])
        look: dict[str, Any] = {"marker": (pin.corners, 0, 0), "ms": 2 * pin.radius * POINTS}
        look |= {"color": pin.color, "mec": "white", "mew": 1.5 * POINTS, "zorder": _ON_TOP + 2}
        plate.ax.plot(*own.T, " ", label=pin.meaning or None, scalex=False, scaley=False, **look)
        boxes[kinds == kind, 2:] = pin.radius
    rings, taken = taken, boxes
    for at, box in zip(shown[shown < len(pins.texts)], boxes, strict=False):
        color = STYLE.pins[pins.kinds[at]].color
        taken = _draw_tag(plate, pins.texts[at], color, box[:2], box[2], taken)
    return np.vstack([rings, taken])


def _draw_saved_names(plate: _Plate, taken: Floats) -> Floats:
    """Returns all boxes taken, with those of outlines so small that a title would hide them."""
    view, small = plate.view, []
    for each in plate.picture.saved if plate.picture.look.names else ():
        for spots in each.anchors * view.scale + view.origins[:, None]:
            if len(spots):
                taken = _draw_tag(plate, each.name, each.color, spots, 0, taken)
                low, high = spots.min(axis=0), spots.max(axis=0)
                if (high - low).max() <= STYLE.saved_small:
                    small.append(np.r_[high + low, high - low] / 2)
    return np.vstack([taken, *small])


def _draw_tag(
    plate: _Plate, text: str, color: str, spots: Floats, gap: float, taken: Floats
) -> Floats:
    """On the first side that has room. There is one spot, or one for each of `_TAG_SIDES`."""
    line, size = line_of(text, STYLE.font, "cluster"), plate.view.size
    half = np.array([line.width / 2 + 6, 0.9 * STYLE.font])
    centers = (spots + _TAG_SIDES * (half + gap + 3)).clip(half, size - half)
    tags = np.column_stack([centers, np.broadcast_to(half, centers.shape)])
    is_in_view = ((spots >= 0) & (spots <= size)).all(axis=-1)
    for tag in tags[is_in_view & ~overlaps(tags, taken)][:1]:
        taken = np.vstack([taken, tag])
        words = _write(plate.ax, line, plate.to_data(tag[:2]), 0, Annotation)
        words.set(**text_style(line, "white"), zorder=_ON_TOP + 3)
        words.set_bbox({"boxstyle": "round", "fc": color, "ec": "white"})
    return taken


def _draw_titles(plate: _Plate, taken: Floats) -> Floats:
    """Returns all boxes taken."""
    labels = plate.picture.scene.labels
    if labels is None or not plate.picture.look.names:
        return taken
    titles, taken = place_titles(labels.titles, plate.geometry.owners, plate.view, taken)
    for title in titles:
        plate.write(title.lines, title.box, title.is_at_sea)
        if title.leader is not None:
            _draw_leader(plate, title.leader, title.box)
    return taken


def _draw_leader(plate: _Plate, leader: Floats, box: Floats) -> None:
    """Its end is offset in inches from the title, and so stays beside it if the axes resize."""
    ax, root, (x, y) = plate.ax, plate.to_data(leader[:2]), plate.to_data(box[:2])
    to_screen: Any = ax.transData  # matplotlib's types ask for an affine one, needlessly
    beside = ax.figure.dpi_scale_trans + ScaledTranslation(x, y, to_screen)
    right, down = (leader[2:] - box[:2]) / 96
    halo = patheffects.withStroke(
        linewidth=STYLE.halo * POINTS, foreground="white", alpha=STYLE.halo_opacity
    )
    look: dict[str, Any] = {"color": STYLE.ink, "path_effects": [halo], "zorder": _ON_TOP}
    line = ConnectionPatch((root[0], root[1]), (right, -down), ax.transData, beside)
    ax.add_artist(line).set(linewidth=STYLE.leader * POINTS, in_layout=False, **look)
    ax.plot(*root, "o", ms=2 * STYLE.leader_dot * POINTS, mew=0, scalex=False, scaley=False, **look)


def _draw_row_names(plate: _Plate, taken: Floats) -> Floats:
    """Returns their boxes."""
    labels = plate.picture.scene.labels
    if labels is None or not plate.picture.look.names:
        return taken[:0]
    rows = np.flatnonzero(labels.scales <= plate.view.scale[0])
    sizes = np.column_stack([labels.widths[rows], [STYLE.leading * STYLE.row_font] * len(rows)])
    shown, boxes = plate.boxes(labels.places[rows].astype(float), sizes / 2, STYLE.lift)
    is_clear = ~overlaps(boxes, taken, _CLEARANCE)
    for row, box in zip(rows[shown[is_clear]], boxes[is_clear], strict=True):
        plate.write([Line(labels.texts[row], STYLE.row_font, "row", 2 * box[2])], box)
    return np.asarray(boxes[is_clear])


def _glyph_stride(plate: _Plate) -> int:
    return math.ceil(STYLE.glyph_pitch / float(plate.view.scale[0]))


def _glyph_units(plate: _Plate) -> tuple[Ints, Ints]:
    """One unit of each region, and every nth unit. The first is among those if it can be."""
    geometry, island = plate.geometry, plate.island
    spaced = np.flatnonzero((geometry.island % _glyph_stride(plate) == 0).all(axis=1))
    leading = geometry.anchors[: len(geometry.colors)].copy()
    for patch, anchor in enumerate(leading):
        if len(own := spaced[geometry.pieces[spaced] == patch]):
            leading[patch] = own[((island[own] - island[anchor]) ** 2).sum(axis=1).argmin()]
    return leading, spaced


def _draw_glyphs(plate: _Plate, units: Ints, taken: Floats) -> Floats:
    """Draw prototypes as images or curves, where they have room. Returns their boxes."""
    ax, planes, glyph = plate.ax, plate.picture.scene.ground.planes, plate.picture.look.glyph
    drawn, curves = taken[:0], []
    if glyph is None:
        return drawn
    half = np.full(2, STYLE.glyph_share * _glyph_stride(plate) * plate.view.scale[0] / 2)
    if not isinstance(glyph, str):
        half = half * glyph[1::-1] / max(glyph[:2])
    low, high = np.array(planes.low), np.array(planes.high)
    for at, box in zip(*plate.boxes(plate.island[units], half), strict=True):
        if overlaps(box[None], np.vstack([taken, drawn]))[0]:
            continue
        drawn = np.vstack([drawn, box])
        (left, top), (right, bottom) = plate.to_data(np.array([box[:2] - half, box[:2] + half]))
        values = low + planes.shares[units[at]] * (high - low)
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
    return drawn


def _write(ax: Axes, line: Line, spot: Floats, lift: float, kind: type[T]) -> T:
    placed: dict[str, Any] = {
        "textcoords": "offset points",
        "ha": "center",
        "va": "center_baseline",
    }
    text = kind(literal(line.text), (spot[0], spot[1]), (0, lift * POINTS), **placed)
    ax.add_artist(text).set(zorder=_ON_TOP + 1, in_layout=False, clip_on=False)
    return text


class _HaloedText(Annotation):
    strokes: list[patheffects.AbstractPathEffect]  # under the letters

    def draw(self, renderer: RendererBase) -> None:
        """Path effects turn text into outlines, so a vector file also gets it as plain text."""
        is_raster = isinstance(renderer, RendererAgg)
        for effects in [[*self.strokes, patheffects.Normal()]] if is_raster else [self.strokes, []]:
            self._path_effects = effects  # the setter would ask for a redraw
            super().draw(renderer)
