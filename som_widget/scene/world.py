"""A table's countries: where each is in the world and on the map, and its own values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from som_widget.analysis.countries import country_of, name_of
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Bytes, Floats, Ints
from som_widget.base.text import clipped
from som_widget.scene.column_layers import ColumnLayer, facet_in
from som_widget.scene.world_shapes import world_shapes
from som_widget.som.estimator import units_of

_MOST_SPELLINGS = 5000  # of a column with more, only the commonest are looked up
_MOST_NAMED, _MOST_LISTED, _LONGEST = 2, 40, 30  # names in a note, in its details; characters
_DODGING_ROUNDS = 60


@dataclass(frozen=True)
class WorldStyle:
    """Drawing constants that the canvas and matplotlib share. Widths are in CSS pixels."""

    dot: float = 190  # a small country's radius, in km
    border: float = 0.5
    border_color: str = "#62666f"  # it shows around white on a light page, and black on a dark one
    no_data_opacity: float = 0.09  # of the text's color
    uncolored: str = "#c8c8c8"  # while the layer gives a place no one color
    outline: float = 1.3  # of a country that stands out
    casing: float = 3.4  # the white under that outline


@dataclass(frozen=True)
class Remark:
    """A few words under the world, and the names behind them."""

    brief: str
    details: str = ""


@dataclass(frozen=True, eq=False)
class Countries:
    """The countries that have rows on the map, in alphabetical order."""

    numbers: Ints  # ISO 3166
    names: list[str]
    of_rows: Ints  # each row's country among these, or -1
    sizes: Ints
    units: Ints  # the BMU of each one's most typical row
    occupied: Bytes  # (countries, units / 8): a bit for each unit that holds a row of it
    places: Floats  # in the world; dots are moved apart until each can be seen
    is_dot: Bytes
    remarks: list[Remark]

    @property
    def caption(self) -> str:
        """What their colors mean, where those come from the map."""
        source = "most typical row" if (self.sizes > 1).any() else "place on the map"
        return f"Each country has the color of its {source}"

    def rows_of(self, number: int) -> Ints:
        return np.flatnonzero(np.isin(self.of_rows, np.flatnonzero(self.numbers == number)))

    def holding(self, rows: Sequence[int] | Ints) -> Ints:
        """The countries of these rows."""
        return np.setdiff1d(self.of_rows[np.asarray(rows, np.int64)], -1)


@dataclass(frozen=True, eq=False)
class OwnValues:
    """A column by country: the mean, a level's share, or the commonest level's place in the key.

    A reader takes a country's color for its own value, so the world does not show the smoothed one.
    """

    layer: str
    values: Floats  # NaN where it has none
    caption: str


def countries_of(rows: MappedRows) -> Countries:
    shapes = world_shapes()
    row_numbers, remarks = _matched(rows.table.frame[rows.table.country])
    row_numbers[rows.bmus < 0] = 0
    numbers = sorted(np.setdiff1d(row_numbers, 0).tolist(), key=name_of)
    of_rows = pd.Index(numbers, np.int64).get_indexer(row_numbers).astype(np.int64)
    known, size = of_rows >= 0, (len(numbers), rows.som.grid_.n_units)
    hits = sparse.csr_array((np.ones(known.sum()), (of_rows[known], rows.bmus[known])), size)
    is_dot = np.isin(numbers, list(shapes.small))
    places = np.array([shapes.places[number] for number in numbers]).reshape(-1, 2)
    places[is_dot] = dodged(places[is_dot], 1.8 * WorldStyle.dot)
    return Countries(
        np.array(numbers, np.int64),
        [name_of(number) for number in numbers],
        of_rows,
        hits.sum(axis=1).astype(np.int64),
        _typical_units(hits, units_of(rows.som)),
        np.packbits(hits.astype(bool).toarray(), axis=1),
        places,
        is_dot.astype(np.uint8),
        remarks,
    )


def own_values(rows: MappedRows, countries: Countries, column: ColumnLayer) -> OwnValues:
    facet, level = facet_in(rows.table, column.name)
    values = facet.take()
    known = ~np.isnan(values) & (countries.of_rows >= 0)
    values, owners, count = values[known], countries.of_rows[known], len(countries.numbers)
    sizes, has_several = np.bincount(owners, minlength=count), (countries.sizes > 1).any()
    if column.field is None:
        votes = np.zeros((count, len(column.key or ())))
        np.add.at(votes, (owners, values.clip(0, votes.shape[1] - 1).astype(np.int64)), 1)
        words = f"Each country's {'commonest' if has_several else 'own'} level"
        return OwnValues(column.name, np.where(sizes, votes.argmax(axis=1), np.nan), words)
    values = values if level is None else 1.0 * (values == level)
    means = np.where(sizes, np.bincount(owners, values, count) / sizes.clip(1), np.nan)
    words = "Each country's own " + (
        "share" if level is not None else "mean" if has_several else "value"
    )
    low, high = column.field.span
    slack = (high - low) / 255  # one step of the palette
    if beyond := np.count_nonzero((means < low - slack) | (means > high + slack)):
        words += f" ({beyond} beyond the scale's ends)"
    return OwnValues(column.name, means, words)


def dodged(places: Floats, spacing: float) -> Floats:
    """Push apart, pair by pair, the places that are nearer than `spacing`."""
    for _ in range(_DODGING_ROUNDS):
        apart = places[:, None] - places
        distances = np.linalg.norm(apart, axis=2, keepdims=True).clip(1e-9)
        places = places + (apart / distances * (spacing - distances).clip(0)).sum(axis=1) / 3
    return places


def _typical_units(hits: sparse.csr_array, prototypes: Floats) -> Ints:
    """Of the units that hold a country's rows, the one whose prototype is nearest their mean.

    A mean of their colors could be a color that none of the rows has, or another region's.
    """
    units = np.empty(hits.shape[0], np.int64)
    for country, (start, end) in enumerate(zip(hits.indptr, hits.indptr[1:], strict=False)):
        own = hits.indices[start:end]
        mean = np.average(prototypes[own], axis=0, weights=hits.data[start:end])
        units[country] = own[np.linalg.norm(prototypes[own] - mean, axis=1).argmin()]
    return units


def _matched(column: pd.Series) -> tuple[Ints, list[Remark]]:
    """Each row's ISO number or 0, and remarks on what could not be placed for sure."""
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists, dicts
        codes, values = pd.factorize(column.map(str))
    order = np.argsort(-np.bincount(codes[codes >= 0], minlength=len(values)), kind="stable")
    numbers, guesses = np.zeros(len(values) + 1, np.int64), []  # the last is for missing values
    for at in order[:_MOST_SPELLINGS]:
        number, is_guess = country_of(values[at])
        if number is not None and number in world_shapes().places:
            numbers[at] = number
            if is_guess:
                guesses.append(f"{clipped(values[at], _LONGEST)} as {name_of(number)}")
    failed = order[numbers[order] == 0]
    names = [clipped(values[at], _LONGEST) for at in failed[:_MOST_LISTED]]
    remarks = [
        Remark(f"{words}: {_listing(some[:_MOST_NAMED], count)}", _listing(some, count))
        for words, some, count in [
            ("Not placed", names, len(failed)),
            ("Read", guesses[:_MOST_LISTED], len(guesses)),
        ]
        if count
    ]
    if blank := int((codes < 0).sum()):
        remarks.append(Remark(f"No country in {blank:,} row{'s' * (blank > 1)}"))
    return numbers[codes], remarks


def _listing(some: list[str], count: int) -> str:
    return " · ".join(some) + f" and {count - len(some):,} more" * (count > len(some))
