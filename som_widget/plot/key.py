"""The key under a map: its colors, and whatever was drawn with a label."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend_handler import HandlerTuple
from matplotlib.patches import Patch

from som_widget.color.vision import as_seen
from som_widget.plot.lettering import LEGEND_GUARD, literal
from som_widget.plot.paint import Picture
from som_widget.plot.wrapping import width_of, wrapped
from som_widget.scene.scene import STYLE

_SIZES = (8, 7, 6, 5)  # points
_HANDLE, _SPACING, _LEADING = 2.8, 1.2, 1.55  # ems: a handle with its gap; between columns; a row
_ROOMY = 3  # rows, from which on two groups may share a column
_FADED = 0.4  # from which on a layer's gray needs an entry

Entry = tuple[Any, str]


def draw_key(ax: Axes, picture: Picture, box: tuple[float, float, float] | None = None) -> None:
    """Under the axes. On a slide it fits a `box`: its middle in the figure, width and height."""
    handles, labels = ax.get_legend_handles_labels()
    drawn = [
        (h, label.removeprefix(LEGEND_GUARD)) for h, label in zip(handles, labels, strict=True)
    ]
    meanings = [line.meaning for line in STYLE.lines.values()]
    groups = [
        _color_entries(picture) + _layer_entries(picture),
        [entry for entry in drawn if entry[1] in meanings],
        [entry for entry in drawn if entry[1] not in meanings],
    ]
    if not any(groups):
        return
    width, height = (
        box[1:]
        if box
        else (72 * ax.get_position().width * ax.figure.figure.get_figwidth(), math.inf)
    )
    for size in _SIZES:
        columns = _columns(groups, width, size)
        if len(columns[0]) * size * _LEADING <= height:
            break
    anchor = box[0] if box else 0.5
    if box:  # from the figure's coordinates to those of the axes
        anchor = (anchor - ax.get_position().x0) / ax.get_position().width
    entries = [entry for column in columns for entry in column]
    legend = ax.legend(
        [handle for handle, _ in entries],
        [LEGEND_GUARD + label for _, label in entries],
        ncols=len(columns),
        loc="upper center",
        bbox_to_anchor=(anchor, 0),
        columnspacing=_SPACING,
        frameon=False,
        fontsize=size,
        handler_map={tuple: HandlerTuple(None, 0)},
    )
    for text in legend.get_texts():
        text.set_text(text.get_text().removeprefix(LEGEND_GUARD))


def _color_entries(picture: Picture) -> list[Entry]:
    """Which columns go with the main directions of the similarity colors."""
    if (key := picture.color_key) is None or picture.look.layer != "coloring":
        return []
    entries: list[Entry] = [
        (
            tuple(
                Patch(color=rgb, linewidth=0)
                for rgb in as_seen(np.asarray(line.ramp), picture.look.preview)
            ),
            literal(line.words),
        )
        for line in key.lines
    ]
    return entries + [(Patch(color="none"), key.caution)] * bool(key.caution)


def _layer_entries(picture: Picture) -> list[Entry]:
    """A column's leading levels, and the gray of few rows."""
    if (column := picture.scene.column) is None:
        return []
    entries: list[Entry] = []
    if column.field is None and column.key and column.colors is not None:
        tints = as_seen(0.2 + 0.8 * column.colors, picture.look.preview)
        entries = [
            (Patch(color=rgb), literal(f"Mostly {name}"))
            for name, rgb in zip(column.key, tints, strict=True)
        ]
    return entries + [(Patch(color=STYLE.unknown), "Few rows")] * bool(column.fade.max() > _FADED)


def _columns(groups: list[list[Entry]], width: float, size: float) -> list[list[Entry]]:
    """As few rows as fit the width. Each group starts a column if it can; blanks pad them."""
    longest, blank = 0.9 * width - _HANDLE * size, (Patch(color="none"), "")

    def cut(text: str) -> str:
        is_long = width_of(text, size) > longest
        return "".join(wrapped(text, longest, size, most=1)) if is_long else text

    groups = [[(handle, cut(text)) for handle, text in group] for group in groups]
    joined = [entry for group in groups for entry in group]
    for rows in range(1, len(joined) + 1):
        for parts in [groups] if rows < min(_ROOMY, len(joined)) else [groups, [joined]]:
            entries = [entry for part in parts for entry in part + [blank] * (-len(part) % rows)]
            columns = [entries[at : at + rows] for at in range(0, len(entries), rows)]
            texts = sum(max(width_of(text, size) for _, text in column) for column in columns)
            if texts + len(columns) * (_HANDLE + _SPACING) * size <= width:
                return columns
    return [joined]
