"""A pandas table whose rows have their map colors."""

import html
from typing import Any

import numpy as np
import pandas as pd

from som_widget.color.spaces import from_hex, rgb_to_lab


def colored_table(frame: pd.DataFrame, colors: list[str]) -> Any:
    if not frame.index.is_unique:
        frame = frame.reset_index(allow_duplicates=True)  # a Styler cannot style such an index
    inks = np.where(rgb_to_lab(from_hex(colors))[:, 0] < 50, "#ffffff", "#000000")
    styles = [
        f"background-color: {color}; color: {ink}" for color, ink in zip(colors, inks, strict=True)
    ]
    # A Styler's formatters do not apply to the axes' names, so escape those here.
    for axis, labels in enumerate(frame.axes):
        names = [None if name is None else _escaped(name) for name in labels.names]
        frame = frame.set_axis(labels.set_names(names), axis=axis)
    styler = frame.style.apply(lambda _: styles).format(_cell, na_rep="")
    return styler.format_index(_label).format_index(_label, axis=1)


def _cell(value: object) -> str:
    return f"{value:.3f}" if pd.api.types.is_float(value) else _escaped(value)


def _label(value: object) -> str:
    return f"{value:.6f}" if pd.api.types.is_float(value) else _escaped(value)


def _escaped(value: object) -> str:
    """A Styler's own `escape` skips what is not a string, such as a list of strings."""
    return html.escape(str(value))
