"""What a column can be besides a number: a flag, ordered levels, categories or vectors.

A column is stored as `cells`, which for categories is one number a row, and trains as `features`.
"""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints
from som_widget.base.caching import cached_property

_RARE = 0.01  # of the rows; a rarer level would get too few units to show
_MOST_LEVELS = 64


class Kind(ABC):
    name: ClassVar[str]

    @property
    def cells(self) -> int:
        return 1

    @property
    def features(self) -> int:
        return self.cells

    @abstractmethod
    def read(self, column: pd.Series, where: str) -> Floats:
        """(rows, cells), with NaN where missing."""

    def expand(self, cells: Floats) -> Floats:
        """(rows, features), from (rows, cells)."""
        return cells

    @abstractmethod
    def restore(self, features: Floats) -> Any:
        """The column's values for these (rows, features)."""

    def feature_names(self, label: str) -> list[str]:
        return [label]


@dataclass(frozen=True)
class Flag(Kind):
    name = "flag"
    labels = ("False", "True")

    def read(self, column: pd.Series, where: str) -> Floats:
        return numbers_in(column, where)[:, None]

    def restore(self, features: Floats) -> Any:
        return features[:, 0] >= 0.5


@dataclass(frozen=True)
class Ordered(Kind):
    """Trains as the number of its level, so that the order is kept."""

    name = "ordered"
    levels: tuple[Hashable, ...]

    @property
    def labels(self) -> list[str]:
        return [str(level) for level in self.levels]

    def read(self, column: pd.Series, where: str) -> Floats:
        return _places(column, {level_key(level): at for at, level in enumerate(self.levels)})

    def restore(self, features: Floats) -> Any:
        codes = np.clip(np.round(features[:, 0]), 0, len(self.levels) - 1).astype(np.int64)
        return pd.Categorical.from_codes(codes, list(self.levels), ordered=True)


@dataclass(frozen=True)
class Categories(Kind):
    """One-hot: a feature for each level, and one for all rare, `pooled` levels. Commonest first."""

    name = "categories"
    levels: tuple[Hashable, ...]
    pooled: tuple[Hashable, ...] = ()

    @classmethod
    def of(cls, column: pd.Series, weights: Floats | None, where: str) -> "Categories":
        codes, values = _factorized(column, where)
        known = codes >= 0
        counts = np.bincount(codes[known], None if weights is None else weights[known], len(values))
        order = sorted(np.flatnonzero(counts), key=lambda at: (-counts[at], level_key(values[at])))
        if not order:
            raise ValueError(f"Every value in {where} of X is missing. Drop it.")
        sizes = counts[order]
        kept = int((sizes >= _RARE * sizes.sum()).sum())
        if sizes[:kept].sum() < sizes.sum() / 2:  # most rows have a rare level, so none is odd
            kept = int((np.bincount(codes[known])[order] > 1).sum() or (sizes > 1).sum())
        if kept == 0:
            raise ValueError(
                f"X has another value in every row of {where}, so it holds no categories. Leave "
                "it out; to name the rows by it, pass it to explore as name=."
            )
        kept = min(kept, _MOST_LEVELS)
        kept += kept == len(order) - 1  # a pool of one level would only hide its name
        levels = [values[at] for at in order]
        return cls(tuple(levels[:kept]), tuple(levels[kept:]))

    @property
    def features(self) -> int:
        return len(self.levels) + bool(self.pooled)

    @property
    def labels(self) -> list[str]:
        return [str(level) for level in self.levels] + ["(other)"] * bool(self.pooled)

    @cached_property
    def _features_by_key(self) -> dict[str, int]:
        every = enumerate((*self.levels, *self.pooled))
        return {level_key(level): min(at, len(self.levels)) for at, level in every}

    def read(self, column: pd.Series, where: str) -> Floats:
        return _places(column, self._features_by_key)

    def expand(self, cells: Floats) -> Floats:
        return np.where(np.isnan(cells), np.nan, cells == np.arange(self.features))

    def restore(self, features: Floats) -> Any:
        sharing = [1] * len(self.levels) + [len(self.pooled)] * bool(self.pooled)
        levels = [*self.levels, *self.pooled[:1]]
        return pd.Categorical.from_codes((features / sharing).argmax(axis=1), levels)

    def feature_names(self, label: str) -> list[str]:
        return [f"{label} = {level}" for level in self.labels]


@dataclass(frozen=True)
class Vectors(Kind):
    name = "vectors"
    length: int

    @property
    def cells(self) -> int:
        return self.length

    def read(self, column: pd.Series, where: str) -> Floats:
        cells = np.full((len(column), self.length), np.nan)
        known = np.flatnonzero(column.notna())
        for row, vector in zip(known, column.iloc[known], strict=True):
            if not is_vector(vector) or len(vector) != self.length:
                found = f"{len(vector)} numbers" if is_vector(vector) else repr(vector)[:40]
                raise ValueError(
                    f"The vectors in {where} of X must all have {self.length} numbers; row {row} "
                    f"has {found}. Pad it with NaN, or empty it."
                )
            try:
                cells[row] = vector
            except (TypeError, ValueError) as error:
                raise ValueError(
                    f"The vectors in {where} of X must hold numbers; see row {row}: {error}."
                ) from None
        return cells

    def restore(self, features: Floats) -> Any:
        return pd.Series(list(features), dtype=object).array

    def feature_names(self, label: str) -> list[str]:
        return [f"{label}[{at}]" for at in range(self.length)]


KINDS: dict[str, Any] = {kind.name: kind for kind in (Flag, Ordered, Categories, Vectors)}


def kind_of(column: pd.Series, weights: Floats | None, texts: bool, where: str) -> Kind | None:
    """None for numbers, and for what reading will refuse. With `texts`, text is categories."""
    if _is_categorical(column):
        if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered:
            return Ordered(tuple(column.dtype.categories.tolist()))
        return Categories.of(column, weights, where)
    known = column.dropna()
    if len(known) and is_vector(first := known.iloc[0]):
        return Vectors(len(first))
    inferred = pd.api.types.infer_dtype(known)
    if inferred == "boolean":
        return Flag()
    if texts and inferred in ("string", "bytes", "mixed", "mixed-integer"):
        return Categories.of(column, weights, where)
    return None


def numbers_in(column: pd.Series, where: str) -> Floats:
    if pd.api.types.is_complex_dtype(column.dtype):
        raise ValueError(f"Complex data not supported: see {where} of X.")
    if not pd.api.types.is_numeric_dtype(column.dtype):
        refuse_text(column.dropna(), where)
        column = column.astype(object).mask(column.isna(), np.nan)
    try:
        return np.asarray(column.to_numpy(np.float64, na_value=np.nan))
    except (TypeError, ValueError) as error:
        raise TypeError(f"X has no numbers in {where}: {error}. Drop or convert it.") from None


def refuse_text(values: Any, where: str) -> None:
    for value in values:
        if isinstance(value, str | bytes):
            raise ValueError(
                f"X has text in {where}, such as {str(value)!r}, where a map needs numbers. Drop "
                'that column, or train on it as categories with astype("category"); '
                "som_widget.explore picks the columns itself."
            )
        if hasattr(value, "isoformat"):
            raise ValueError(
                f"X has dates or times in {where}, such as {str(value)!r}, and a map needs "
                "numbers. Drop or convert that column; som_widget.explore picks the columns itself."
            )


def is_vector(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def level_key(level: object) -> str:
    """Levels match by their text, which outlasts a file, and a NaN that makes 2 into 2.0."""
    if isinstance(level, float | np.floating) and float(level).is_integer():
        level = int(level)
    return str(level)


def _is_categorical(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype) or "dictionary<" in str(column.dtype)[:11]


def _factorized(column: pd.Series, where: str) -> tuple[Ints, list[Any]]:
    """Values with the same text, such as 1 and "1", are one level."""
    try:
        codes, values = pd.factorize(column)
    except TypeError as error:
        raise TypeError(f"X has neither numbers nor categories in {where}: {error}.") from None
    levels = values.tolist()
    _, first, same = np.unique([level_key(v) for v in levels], True, True)
    return np.append(same, -1)[codes], [levels[at] for at in first]


def _places(column: pd.Series, by_key: dict[str, int]) -> Floats:
    """A level matches as it is spelled, or else loosely if just one does, or else is missing."""
    codes, values = _factorized(column, f"column {column.name!r}")
    keys = [level_key(value) for value in values]
    loosely: dict[str, float] = {}
    if not all(key in by_key for key in keys):
        for key, place in by_key.items():
            is_ambiguous = loosely.get(loose := _loose_key(key), place) != place
            loosely[loose] = np.nan if is_ambiguous else place
    places = [by_key[k] if k in by_key else loosely.get(_loose_key(k), np.nan) for k in keys]
    return np.array([*places, np.nan], np.float64)[codes, None]


def _loose_key(key: str) -> str:
    """The same whatever the case, the blanks, the Unicode form, and a number's padding zeros."""
    key = " ".join(unicodedata.normalize("NFKC", key).casefold().split())
    if number := re.fullmatch(r"\+?(-?)0*(\d+)(?:(\.\d*[1-9])0*|\.0*)?", key):
        return "".join(number.groups(""))
    return key
