"""The regions' cards on a slide, in the largest type at which they fit.

Lengths are in points, and places count from the top left of the page.
"""

import math
from typing import NamedTuple

import numpy as np
from matplotlib import colors, rcParams
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch

from som_widget.base.arrays import Floats
from som_widget.plot.lettering import literal
from som_widget.plot.surface import LUMA
from som_widget.plot.wrapping import width_of, wrapped
from som_widget.scene.cards import Card
from som_widget.scene.scene import STYLE

LEADING, QUIET = 1.3, 0.66  # in ems; the opacity of lesser text
GUTTER = 18
_SIZES = np.arange(12, 6.4, -0.5).tolist()
_NARROWEST = 25  # ems, for a column of cards
_INDENT, _GAP, _WIDEST_GAP, _SMALL = 2.3, 0.9, 2.2, 0.88  # ems


class Writing(NamedTuple):
    """One line of text, placed by its top."""

    text: str
    x: float
    y: float
    size: float
    weight: str = "normal"
    opacity: float = 1.0
    align: str = "left"


class CardLayout(NamedTuple):
    size: float
    width: float  # of a column
    columns: list[list[Card]]
    gap: float


def write(
    figure: Figure, run: Writing, left: float = 0, top: float = 0, ink: str | None = None
) -> None:
    width, height = 72 * figure.get_size_inches()
    x, y = (left + run.x) / width, 1 - (top + run.y + run.size) / height
    color = colors.to_rgba(ink or rcParams["text.color"], run.opacity)
    figure.text(
        x, y, literal(run.text), size=run.size, weight=run.weight, color=color, ha=run.align
    )


def layout_of(cards: list[Card], width: float, height: float) -> CardLayout:
    """If not all fit in the smallest type, it has the first ones that do."""
    for size in _SIZES:
        for count in range(1, max(1, int((width + GUTTER) / (_NARROWEST * size + GUTTER))) + 1):
            own = (width + GUTTER) / count - GUTTER
            heights = [
                _runs(card, own, size)[1] for card in cards[: int(count * height / (2 * size))]
            ]
            down = math.ceil(len(cards) / count)  # columns of one length, if they can be
            parts = [_filled(heights, height, _GAP * size, most) for most in (down, len(cards))]
            filled = next((each for each in parts if len(each) <= count), parts[-1][:count])
            room = min(
                (height - sum(heights[at] for at in each)) / max(1, len(each) - 1)
                for each in filled
            )
            columns = [[cards[at] for at in each] for each in filled]
            layout = CardLayout(size, own, columns, min(room, _WIDEST_GAP * size))
            if room >= 0 and sum(map(len, columns)) == len(cards):
                return layout
    return layout


def draw_cards(
    figure: Figure, layout: CardLayout, swatches: Floats, left: float, top: float
) -> None:
    (width, height), size = 72 * figure.get_size_inches(), layout.size
    for at, column in enumerate(layout.columns):
        x, y = left + at * (layout.width + GUTTER), top
        for card in column:
            if y > top:
                across, down = (
                    [x / width, (x + layout.width) / width],
                    [1 - (y - layout.gap / 2) / height] * 2,
                )
                figure.add_artist(
                    Line2D(across, down, linewidth=0.5, color=rcParams["text.color"], alpha=0.18)
                )
            rgb, side = swatches[card.region], 1.7 * size / 72
            corner = (x / 72, (height - y) / 72 - side)
            rounded = f"round,pad=0,rounding_size={side / 5}"
            swatch = FancyBboxPatch(corner, side, side, rounded, fc=rgb, ec=(0, 0, 0, 0.2), lw=0.5)
            figure.add_artist(swatch).set_transform(figure.dpi_scale_trans)
            number = Writing(
                str(card.region), 0.85 * size, 0.28 * size, _SMALL * size, "bold", 1, "center"
            )
            write(figure, number, x, y, "white" if rgb @ LUMA < 0.5 else STYLE.ink)
            runs, tall = _runs(card, layout.width, size)
            for run in runs:
                write(figure, run, x, y)
            y += tall + layout.gap


def _filled(heights: list[float], height: float, gap: float, most: int) -> list[list[int]]:
    """The cards' places, column by column, with at most so many in each."""
    columns, used = [list[int]()], 0.0
    for at, own in enumerate(heights):
        if columns[-1] and (used + own > height or len(columns[-1]) == most):
            columns.append([])
            used = 0
        columns[-1].append(at)
        used += own + gap
    return columns


def _runs(card: Card, width: float, size: float) -> tuple[list[Writing], float]:
    """A card's lines and its height. The rate stands to the right of its name and size."""
    x, small, large = _INDENT * size, _SMALL * size, 1.25 * size
    rate = [
        Writing(card.rate, width, -0.1 * size, large, "bold", 1, "right"),
        Writing(card.interval, width, 1.45 * size, small, "normal", QUIET, "right"),
    ]
    runs, y = [run for run in rate if run.text], 0.15 * size
    beside = max([0.0, *(width_of(run.text, run.size, run.weight) + size for run in runs)])
    below = max([0.0, *(run.y + run.size for run in runs)])
    for text, font, weight, opacity, most in [
        (card.name, size, "bold", 1.0, 3),
        (card.size, small, "normal", QUIET, None),
        (card.subject, small, "bold", 1.0, None),
        (card.rule, 0.94 * size, "normal", 1.0, None),
        (card.fit, small, "normal", QUIET, None),
    ]:
        for line in wrapped(text, width - x - beside * (y < below), font, weight, most):
            runs.append(Writing(line, x, y, font, weight, opacity))
            y += LEADING * font
    return runs, y
