"""Which of a table's columns should train a map, when the user does not say."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.kinds import Vectors, is_vector
from som_widget.features.mistyped import mistyped_cell
from som_widget.tables.table import names_in

YEARS, OUR_RESULTS, NO_WEIGHT = "years", "results of som_widget", "weight 0"
MUTE = ("ids", "row numbers", "empty", "lists", OUR_RESULTS)  # they describe no row either
_MOST_EXAMINED = 1000  # of the columns that were not chosen
_LEVELS = ("text", "categories")
_MOST_LEVELS = 100  # of a category that is tried for an outcome
_DATE = r"\d{4}-\d\d|\d\d?[./-]\d\d?[./-]\d\d"
_DATE_NAME = re.compile(r"(?i)(.*[ _.-])?(date|datetime|timestamp)")
_ID_NAME = re.compile(
    r"(?i:(.*[ _.-])?(id|key)|index|row(names?)?|no\.?|nr\.?|#|unnamed: \d+)|.*[a-z]I[dD]"
)
_YEAR = "year|yr|jahr|ann[eé]e|año|anno"
_CALENDAR = (1500, 2200)


def choose_columns(
    frame: pd.DataFrame,
    columns: Iterable[Hashable] | None,
    reserved: dict[Hashable, str],
    weightless: set[str],
) -> tuple[list[Hashable], dict[Hashable, str]]:
    """The keys of the columns that train, and the reason why each other one does not.

    `columns` is the user's choice, if any; `reserved` has the reasons for those with a role.
    """
    if columns is None:
        reasons = reasons_against(frame, reserved | frame.attrs.get("left_out", {}))
        used = [key for key in frame.columns.tolist() if key not in reasons]
        if not used:
            why = "; ".join(f"{key!r}: {reason}" for key, reason in list(reasons.items())[:8])
            raise ValueError(f"The table has no numeric column or categories to train on ({why}).")
    else:
        used = [columns] if isinstance(columns, str) else list(columns)
        require_columns(frame, used, "columns")
        wanted = set(used)
        reasons = {k: reserved.get(k, "not chosen") for k in frame.columns if k not in wanted}
        unchosen = frame[[key for key in islice(reasons, _MOST_EXAMINED) if key not in reserved]]
        reasons |= {k: why for k, why in _unfit_among(unchosen).items() if why in MUTE}
        for key, dtype in zip(frame.columns, frame.dtypes, strict=True):
            if key in wanted and dtype.kind == "O":
                _refuse_mistyped(key, frame[key])
    reasons |= {key: NO_WEIGHT for key in used if str(key) in weightless}
    if used and len(reasons) == frame.shape[1]:
        raise ValueError("weights are 0 for every column, so there is nothing to train on.")
    return [key for key in used if key not in reasons], reasons


def possible_columns(frame: pd.DataFrame, reserved: Mapping[Hashable, str]) -> list[Hashable]:
    """All that could bear on an outcome: those that train by default, years and categories."""
    reasons = reasons_against(frame, {**reserved, **frame.attrs.get("left_out", {})})
    return [
        key
        for key in frame.columns.tolist()
        if reasons.get(key, YEARS) == YEARS
        or (
            reasons[key] in _LEVELS
            and has_levels(frame[key])
            and frame[key].nunique() <= _MOST_LEVELS
        )
    ]


def require_columns(frame: pd.DataFrame, keys: Sequence[Any], option: str) -> None:
    for key in keys:
        if not isinstance(key, Hashable):
            raise TypeError(f"{option} takes a column's name; got a {type(key).__name__}.")
        if key not in frame.columns:
            raise ValueError(
                f"{option}: the table has no column {key!r}."
                f"{checks.suggestion(key, frame.columns)} It has {checks.listing(frame.columns)}."
            )


def reasons_against(frame: pd.DataFrame, set_aside: Mapping[Hashable, str]) -> dict[Hashable, str]:
    """Why each column that should not train does not. Categories train only where no number can."""
    ours = dict.fromkeys(_our_results(frame), OUR_RESULTS)
    reasons: dict[Hashable, str] = {}
    for key, dtype, count in zip(frame.columns, frame.dtypes, frame.count(), strict=True):
        reason = set_aside.get(key) or ours.get(key) or (None if count else "empty")
        # An array may have a million columns, and none of them needs a closer look.
        if reason is None and (isinstance(key, str) or dtype.kind not in "biuf"):
            reason = _unfit(key, frame[key])
        if reason is not None:
            reasons[key] = reason
    if len(reasons) == frame.shape[1]:
        last_resort = [key for key, reason in reasons.items() if reason == YEARS] or [
            key for key, reason in reasons.items() if reason in _LEVELS and has_levels(frame[key])
        ]
        reasons = {key: reason for key, reason in reasons.items() if key not in last_resort}
    return reasons


def _unfit_among(frame: pd.DataFrame) -> dict[Hashable, str]:
    """Why columns of numbers that the user has passed over would not have trained anyway."""
    numbers = {key: column for key, column in frame.items() if column.dtype.kind in "iuf"}
    reasons = {key: _unfit(key, own) if own.count() else "empty" for key, own in numbers.items()}
    return {key: reason for key, reason in reasons.items() if reason is not None}


def ids_and_dates(frame: pd.DataFrame) -> list[Hashable]:
    """The columns that say which row it is, or when, but not of what kind; and our own results."""
    keys: list[Hashable] = [*_our_results(frame)]
    for key, column in frame.items():
        is_named_so = isinstance(key, str) and _ID_NAME.fullmatch(key)
        if column.dtype.kind in "mM" or is_named_so:
            keys.append(key)
        elif column.dtype.kind in "iuf" and column.count():
            is_id = str(key).endswith("ID") and column.is_unique and not (column % 1).any()  # PID
            if is_id or _unfit(key, column) in ("row numbers", "dates"):
                keys.append(key)
    return keys


def with_layouts(
    columns: Columns, frame: pd.DataFrame, left_out: Mapping[Hashable, str]
) -> Columns:
    """`columns`, which were chosen from `frame`, able to read the arrays that a user makes of it.

    These are the whole frame, the numbers that could have trained, and all its numbers.
    """
    keys = frame.columns.tolist()
    vectors = {columns.keys[at] for at, kind in columns.kinds.items() if isinstance(kind, Vectors)}
    passed_over = (None, YEARS, OUR_RESULTS, NO_WEIGHT)
    layouts: dict[int, tuple[int, ...]] = {}
    for held in (
        keys,
        [key for key in keys if left_out.get(key) in passed_over and key not in vectors],
        [key for key, dtype in zip(keys, frame.dtypes, strict=True) if dtype.kind in "iuf"],
    ):
        at = {key: place for place, key in enumerate(held)}
        places = tuple(at.get(key, ABSENT) for key in columns.keys)
        # An array as wide as the chosen columns is those, unless it is the input itself.
        is_input = held is keys and names_in(frame) is None
        ambiguous = len(held) == len(columns) and ABSENT not in places and not is_input
        whole = all(key in at or key in vectors for key in columns.keys)
        if held and whole and not ambiguous and places != tuple(range(len(held))):
            layouts.setdefault(len(held), places)
    return replace(columns, layouts=layouts)


def categories_among(frame: pd.DataFrame, most: int) -> pd.DataFrame:
    """Those of its first `most` columns of words or flags that have levels, the words as such."""
    words = [at for at, dtype in enumerate(frame.dtypes) if dtype.kind in "Ob"][:most]
    frame = frame.iloc[:, [at for at in words if has_levels(frame.iloc[:, at])]]
    return frame.astype({key: "category" for key, t in frame.dtypes.items() if t.kind == "O"})


def has_levels(column: pd.Series) -> bool:
    """Whether its values repeat as categories do, and names and free text do not."""
    try:
        return bool(1 < column.nunique() <= column.count() / 2)
    except TypeError:  # lists, dicts
        return False


def _refuse_mistyped(key: Hashable, column: pd.Series) -> None:
    if found := mistyped_cell(key, column):
        raise ValueError(
            f"{found} Correct them, name them in missing=, or choose the others with columns=."
        )


def _unfit(key: Hashable, column: pd.Series) -> str | None:
    """Why this column should not train by default, or None."""
    column = column.infer_objects()
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "categories"
    if column.dtype.kind in "mM" or isinstance(column.dtype, pd.PeriodDtype):
        return "dates"
    if not pd.api.types.is_numeric_dtype(column):
        return _unfit_objects(key, column)
    if not isinstance(key, str) or column.dtype.kind not in "iuf":
        return None
    values = column.dropna().to_numpy()
    if not np.isfinite(values).all() or (values % 1).any():
        return None
    if is_year(key, values.min(), values.max()):
        return YEARS
    if column.hasnans:
        return None
    if len(values) >= 10 and values[0] in (0, 1) and (np.diff(values) == 1).all():
        return "row numbers"
    return "ids" if _ID_NAME.fullmatch(key) else "dates" if _DATE_NAME.fullmatch(key) else None


def _unfit_objects(key: Hashable, column: pd.Series) -> str | None:
    if isinstance(key, str) and _ID_NAME.fullmatch(key):
        return "ids"
    known = column.dropna()
    if is_vector(first := known.iloc[0]):
        alike = all(is_vector(value) and len(value) == len(first) for value in known)
        numeric = pd.api.types.infer_dtype(first) in ("integer", "floating", "mixed-integer-float")
        return None if alike and numeric and len(first) else "lists"
    _refuse_mistyped(key, column)
    kind = pd.api.types.infer_dtype(column)
    if kind in ("integer", "floating", "mixed-integer-float", "decimal", "boolean"):
        return None
    written = kind == "string" and known.head(20).str.match(_DATE).all()
    return "dates" if written or kind in ("date", "datetime", "time") else "text"


def is_year(name: str, low: float, high: float) -> bool:
    """`model_year` must hold years of the calendar; `visits per year` is never one."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if not any(re.fullmatch(_YEAR, word) for word in words) or "per" in words:
        return False
    return len(words) == 1 == len(re.findall(r"[^\W_]+", name)) or (
        _CALENDAR[0] <= low <= high <= _CALENDAR[1]
    )


def _our_results(frame: pd.DataFrame) -> list[str]:
    """What `to_frame` added. A lone `cluster` or `unit` may well be the user's own."""

    def copies(name: str) -> list[str]:
        """The columns of this name. Ours come last, since a name that is taken gets a prefix."""
        return [key for n in range(4) if (key := "som_" * n + name) in frame.columns]

    def written(key: str, pattern: str) -> bool:
        return bool(frame[key].head(200).astype(str).str.fullmatch(pattern).all())

    patterns = {
        "unit": r"-1|\d+",
        "cluster": r"-1|\d+",
        "selected": "(?i)true|false",
        "color": "#[0-9a-f]{6}",
    }
    found = {name: [k for k in copies(name) if written(k, p)] for name, p in patterns.items()}
    present = [name for name, keys in found.items() if keys]
    if present == ["unit", "cluster"]:  # ours only if each unit lies in one cluster
        pairs = frame[[found["unit"][-1], found["cluster"][-1]]].drop_duplicates()
        present = present if pairs.iloc[:, 0].is_unique else []
    if len(present) < 2:
        return []
    ours = [key for keys in found.values() for key in keys]
    later = list(frame.columns)[min(map(list(frame.columns).index, ours)) :]

    def follows_the_map(key: str) -> bool:
        """Many tables have a `region` of their own. Ours comes later, and is one for each unit."""
        pairs = (frame[[unit, key]].astype(str) for unit in found["unit"] + found["color"])
        return key in later and any(each.drop_duplicates().iloc[:, 0].is_unique for each in pairs)

    found |= {
        name: list(filter(follows_the_map, copies(name)))
        for name in ("region", "region_name", "expected")
    }
    found |= {name: copies(name) for name in ("class", "cluster_name")}
    found["class"] = [key for key in found["class"] if frame[key].hasnans]
    exports = max(1, len(found["color"]))
    rates = [key for key in later if str(key).removeprefix("som_").startswith("expected_")]
    return [key for keys in found.values() for key in keys[-exports:]] + (
        list(filter(follows_the_map, rates)) if found["expected"] else []
    )
