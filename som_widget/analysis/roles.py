"""For an uploaded table: a guess at the columns with its rows' names, classes and countries."""

from collections.abc import Hashable

import pandas as pd

from som_widget.analysis.countries import looks_like_countries
from som_widget.features.choosing import reasons_against
from som_widget.features.column_types import text_columns

MOST_CLASSES = 10


def guess_roles(frame: pd.DataFrame) -> dict[str, Hashable]:
    texts = text_columns(frame)
    kinds = {key: column.nunique() for key, column in texts.items()}
    roles: dict[str, Hashable] = {}
    # Of a code and a name, the name is the longer.
    if unique := [key for key, column in texts.items() if kinds[key] > 0.9 * len(column)]:
        roles["name"] = max(unique, key=lambda key: texts[key].str.len().mean())
    # Where there is nothing but text, it all trains the map.
    spare = [key for key in reasons_against(frame, {}) if key in texts]
    if few := [key for key in spare if 1 < kinds[key] <= MOST_CLASSES and key not in unique]:
        roles["label"] = few[0]
    for key, column in texts.items():
        if looks_like_countries(column.unique()):
            roles.setdefault("country", key)
    return roles
