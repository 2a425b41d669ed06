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
    # The names of the axes are the one text that a Styler does not escape.
    for axis, labels in enumerate(frame.axes):
        names = [name and html.escape(str(name)) for name in labels.names]
        frame = frame.set_axis(labels.set_names(names), axis=axis)
    styler = frame.style.apply(lambda _: styles).format(escape="html", na_rep="", precision=3)
    return styler.format_index(escape="html").format_index(escape="html", axis=1)
