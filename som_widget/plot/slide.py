"""One 16:9 page: the title, the map with its keys, and the regions' cards.

Lengths are in points, and places count from the top left of the page.
"""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from som_widget.analysis.region_sheet import mean_colors
from som_widget.base.arrays import Floats
from som_widget.plot.cards import LEADING, QUIET, Writing, draw_cards, layout_of, write
from som_widget.plot.drawing import NotebookFigure, countries_in, draw_layer, is_3d, mend_fonts
from som_widget.plot.paint import Picture
from som_widget.plot.world import draw_world
from som_widget.plot.wrapping import wrapped
from som_widget.scene.cards import Cards
from som_widget.scene.world_shapes import world_shapes

_WIDTH, _HEIGHT, _MARGIN = 960, 540, 30
_GAP = 24  # between the map and the cards
_CARD_WIDTHS = (370, 470, 540)  # the first at which their type is `_LEGIBLE`
_LEGIBLE = 9
_KEY, _SCALE = 50, 78  # the key's height; the width of a color bar with its labels
_WORLD = 0.7  # of the map's width; its caption has the rest
_RIM = 0.12  # of the map's width
_NOTE = 9  # the size of small print


def slide_of(
    picture: Picture, cards: Cards, notes: list[str] | None = None, world: bool = False
) -> NotebookFigure:
    figure = NotebookFigure((_WIDTH / 72, _HEIGHT / 72))
    figure.set_layout_engine("none")
    figure.is_page = True
    top = _draw_heading(figure, picture.title, cards)
    left = _draw_regions(figure, picture, cards, top)
    width, bottom = left - _GAP - _MARGIN, float(_HEIGHT - _MARGIN / 2)
    if world:
        wide = _WORLD * width
        tall = wide * world_shapes().size[1] / world_shapes().size[0]
        bottom -= tall + _MARGIN / 2
        ax = _axes(figure, _MARGIN, bottom, wide, tall)
        draw_world(ax, picture, countries_in(picture), beside=width - wide)
    key = _key_height(picture)
    scale, height = _SCALE * (picture.field is not None), bottom - top - key
    if is_3d(picture):  # its landscape and its axis reach beyond the axes
        rim = _RIM * (width - scale)
        ax = _axes(figure, _MARGIN + rim / 2, top, width - scale - 2 * rim, height, projection="3d")
    else:
        ax = _axes(figure, _MARGIN, top, width - scale, height)
        ax.set_anchor("N")
    draw_layer(ax, picture, ((_MARGIN + width / 2) / _WIDTH, width, key - 8))
    mend_fonts(figure, notes)
    return figure


def _draw_heading(figure: Figure, title: str, cards: Cards) -> float:
    """Returns where the body starts."""
    width, y = _WIDTH - 2 * _MARGIN, 0.7 * _MARGIN
    remarks = list(cards.remarks or [""])
    if title := title.strip():
        remarks[0] = f"{cards.headline}. {remarks[0]}"
    title = title or cards.headline
    size = next((size for size in (24, 20) if len(wrapped(title, width, size, "bold")) == 1), 17)
    lesser = [(remark, 10, "normal", QUIET) for remark in remarks]
    for text, font, weight, opacity in [(title, size, "bold", 1.0), *lesser]:
        for line in wrapped(text, width, font, weight, 3):
            write(figure, Writing(line, _MARGIN, y, font, weight, opacity))
            y += LEADING * font
        y += font / 8
    return y + 10


def _draw_regions(figure: Figure, picture: Picture, cards: Cards, top: float) -> float:
    """Returns their left edge."""
    right, bottom = _WIDTH - _MARGIN, _HEIGHT - _MARGIN
    first = top + 2 * _NOTE * bool(cards.measure)
    for width in _CARD_WIDTHS:
        layout = layout_of(cards.cards, width, bottom - first)
        if layout.size >= _LEGIBLE:
            break
    draw_cards(figure, layout, _swatches(picture, cards), right - width, first)
    rest = cards.cards[sum(map(len, layout.columns)) :]
    rows = sum(card.n_rows for card in rest)
    omitted = f"Not listed: {len(rest)} of the regions, with {rows:,} rows. The workbook has all."
    for text, y in [(cards.measure, top), (omitted * bool(rest), bottom + _NOTE / 2)]:
        for line in wrapped(text, width, _NOTE, most=1):
            write(figure, Writing(line, right, y, _NOTE, "normal", QUIET, "right"))
    return right - width


def _key_height(picture: Picture) -> float:
    """More for each class that it lists, beyond a few."""
    marks, column = picture.scene.ground.marks, picture.scene.column
    listed = len(marks.classes if marks else ()) + len(column.key or () if column else ())
    return _KEY + 2 * max(0, listed - 6)


def _swatches(picture: Picture, cards: Cards) -> Floats:
    """Each region's color under the layer on show."""
    plain = replace(picture, look=replace(picture.look, ridges=0))
    return mean_colors(cards.regions, plain.unit_colors())


def _axes(
    figure: Figure, left: float, top: float, width: float, height: float, **options: Any
) -> Axes:
    return figure.add_axes(
        (left / _WIDTH, 1 - (top + height) / _HEIGHT, width / _WIDTH, height / _HEIGHT), **options
    )
