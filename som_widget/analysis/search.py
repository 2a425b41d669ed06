"""Finds rows by name, ignoring case and accents, and allowing one typo.

An exported page does the same in `js/src/search.ts`. Both run on `tests/ui/shared_cases.json`.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import compute

from som_widget.analysis.countries import country_numbers, looks_like_countries
from som_widget.analysis.explored_table import ExploredTable
from som_widget.base import checks
from som_widget.base.arrays import Ints
from som_widget.base.caching import cached_property

_LONGEST_QUERY = 100  # characters
_SHORTEST_WITH_TYPO = 4
# Letters that Unicode normalization does not reduce to a plain one.
_PLAIN_LETTERS = {
    "ø": "o",
    "ł": "l",
    "đ": "d",
    "\u0131": "i",
    "ß": "ss",
    "æ": "ae",
    "œ": "oe",
    "ς": "\u03c3",
}
_indexes: "WeakKeyDictionary[ExploredTable, NameIndex]" = WeakKeyDictionary()


class Match(NamedTuple):
    name: str
    row: int  # the first row with this name
    rows: int  # how many have it


def names_of(table: ExploredTable) -> "NameIndex":
    """The table's search index, built on first use."""
    if table not in _indexes:
        _indexes[table] = NameIndex(table)
    return _indexes[table]


class NameIndex:
    """A table's distinct row names. A code is a position among them, and each row has one."""

    def __init__(self, table: ExploredTable) -> None:
        column = table.country if table.name is None else table.name
        values = table.frame.index if column is None else table.frame[column]
        self._prefix = table.row_names.prefix if column is None else ""
        self._codes, distinct = pd.factorize(values)
        texts = pd.Series(distinct.to_flat_index())
        self._texts = pyarrow.array(texts.astype(str), pyarrow.large_string())
        self._folded = self._texts if self._prefix else _folded(self._texts)
        self._countries = values if table.country is None else table.frame[table.country]

    def matches(self, text: str, most: int) -> list[Match]:
        """Up to `most` names, best tier first, and within a tier the shortest first."""
        found: dict[int, None] = {}
        for tier in self._tiers(text):
            lengths = compute.utf8_length(self._folded.take(tier)).to_numpy()
            found |= dict.fromkeys(tier[np.argsort(lengths, kind="stable")[:most]].tolist())
            if len(found) >= most:
                break
        rows_by_code = {code: np.flatnonzero(self._codes == code) for code in list(found)[:most]}
        return [
            Match(f"{self._prefix}{self._texts[code].as_py()}", int(rows[0]), len(rows))
            for code, rows in rows_by_code.items()
        ]

    def containing(self, text: str) -> Ints:
        """The rows whose name contains the text."""
        return self._rows(self._matching(re.escape(wanted)) if (wanted := _query(text)) else [])

    def namesakes(self, row: int) -> Ints:
        """All rows with this row's name."""
        return self._rows([self._codes[row]])

    def row_named(self, name: str) -> int:
        """The one row with this name or country. A typo or an ambiguous name is an error."""
        tiers = self._tiers(name)
        codes: Any = next(tiers, [])
        if len(codes) > 1:  # they differ in case, accents or punctuation
            codes = [c for c in codes if self._texts[c].as_py() == name] or codes
        rows = self._rows(codes if len(codes) else next(tiers, []))
        if len(rows) > 1:
            raise ValueError(
                f"{len(rows):,} rows are named {name!r}. Give one of their positions: "
                f"{checks.listing(rows.tolist())}."
            )
        if not len(rows):
            close = [match.name for match in self.matches(name, 3)]
            advice = (
                f"Did you mean {' or '.join(map(repr, close))}?" if close else "Give a position."
            )
            raise ValueError(f"No row is named {name!r}. {advice}")
        return int(rows[0])

    def country_of(self, rows: Ints) -> list[int]:
        """Each row's ISO 3166 country number, or 0 if it has none."""
        return list(self._country_numbers[rows].tolist())

    def _tiers(self, text: str) -> Iterator[Ints]:
        """Codes by tier: whole name, same country, prefix, word prefix, substring, one typo."""
        if not (wanted := _query(text)):
            return
        literal = re.escape(wanted)
        yield self._matching(f"^{literal}$")
        number = None if wanted.isdigit() else country_numbers([text])[0]
        codes = np.unique(self._codes[self._country_numbers == number] if number else [])
        yield codes[codes >= 0].astype(np.int64)
        for pattern in (f"^{literal}", f" {literal}", literal):
            yield self._matching(pattern)
        if len(wanted) >= _SHORTEST_WITH_TYPO and not self._prefix:
            for pattern in ("^({})$", "(^| )({})"):
                yield self._matching(pattern.format("|".join(_with_one_typo(wanted))))

    def _matching(self, pattern: str) -> Ints:
        hits = compute.match_substring_regex(self._folded, pattern)
        return np.flatnonzero(hits.to_numpy(zero_copy_only=False))

    def _rows(self, codes: Any) -> Ints:
        return np.flatnonzero(np.isin(self._codes, codes))

    @cached_property
    def _country_numbers(self) -> Ints:
        codes, values = pd.factorize(self._countries)
        if self._prefix and isinstance(self._countries, pd.Index):
            return np.zeros(len(codes), np.int64)
        numbers = country_numbers(values) if looks_like_countries(values, 1) else [0] * len(values)
        return np.asarray(np.array([number or 0 for number in numbers] + [0])[codes])


def _query(text: str) -> str:
    plain = text[:_LONGEST_QUERY].encode("utf-8", "ignore").decode()
    return str(_folded(pyarrow.array([plain]))[0].as_py())


def fold_letters(texts: pyarrow.Array) -> pyarrow.Array:
    """In lower case, without accents."""
    if compute.all(compute.string_is_ascii(texts)).as_py():
        return compute.ascii_lower(texts)
    texts = compute.utf8_lower(compute.utf8_normalize(texts, "NFKD"))
    for letter, plain in _PLAIN_LETTERS.items():
        texts = compute.replace_substring(texts, letter, plain)
    return compute.replace_substring_regex(texts, "[\u0300-\u036f]", "")


def _folded(texts: pyarrow.Array) -> pyarrow.Array:
    """As `fold_letters`, with periods and apostrophes dropped and other punctuation as a space."""
    texts = compute.replace_substring_regex(fold_letters(texts), "[.'\u2019]", "")
    return compute.utf8_trim(compute.replace_substring_regex(texts, r"[\pP\pZ\t-\r]+", " "), " ")


def _with_one_typo(text: str) -> Iterator[str]:
    """Patterns for the texts within a Damerau-Levenshtein distance of 1."""
    letters = [re.escape(letter) for letter in text]
    for at in range(len(letters)):
        before = "".join(letters[:at])
        yield f"{before}.?{''.join(letters[at + 1 :])}"  # a wrong or an extra letter
        yield f"{before}.{''.join(letters[at:])}"  # a dropped one
        yield before + "".join(letters[at : at + 2][::-1] + letters[at + 2 :])  # two swapped
