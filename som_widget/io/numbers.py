"""Numbers as people write them: decimal commas, thousands, signs, and marks for missing."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools

_MISSING = [
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "none",
    "nil",
    "missing",
    "<na>",
    "\\n",
    ".",
    "..",
    "...",
    "…",
    ":",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "?",
    "#n/a",
    "#div/0!",
    "#value!",
    "#num!",
    "#null!",
    "#ref!",
    "#name?",
]
GUARDED_FORMULA = r"^'('*[=+\-@])"  # as `csv_pieces` writes it; the group is the user's text
_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_EXACT = r"[+-]?(?:[0-9]\.[0-9]+[eE][+-]?[0-9]+|[iI]nf(?:inity)?)"  # the same in every locale
_UNITS = "(?:[%‰$€£¥₹₽₩₺₪]|US\\$|R\\$|USD|EUR|GBP|CHF|JPY|kr\\.?|zł|Kč)"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACES = "[ \u00a0\u202f\u2009'\u2019]"
_GROUPED = "[1-9][0-9]{0,2}(?:[,][0-9]{2,3})*[,][0-9]{3}"
_WITH_POINT = f"[+-]?(?:(?:{_GROUPED}|[0-9]+)(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][+-]?[0-9]+)?"
_WRITTEN = {
    ".": _WITH_POINT,
    ",": re.sub(r"\[[.,]\]", lambda mark: "[,]" if mark[0] == "[.]" else "[.]", _WITH_POINT),
}


class Cells(NamedTuple):
    """One column's texts, and what each could be."""

    text: pd.Series
    bare: pd.Series  # without units and spaces
    missing: pd.Series
    fits: dict[str, pd.Series]  # for each decimal mark, whether it reads as a number

    @property
    def numeric(self) -> pd.Series:
        return self.fits["."] | self.fits[","]

    @property
    def words(self) -> pd.Series:
        return ~(self.numeric | self.missing)

    @property
    def is_numbers(self) -> bool:
        return bool(self.numeric.sum() > self.words.sum() or not self.words.any())

    def rows(self, which: Bools) -> "Cells":
        fits = {mark: each.iloc[which] for mark, each in self.fits.items()}
        return Cells(self.text.iloc[which], self.bare.iloc[which], self.missing.iloc[which], fits)

    def votes(self) -> dict[str, int]:
        """The cells that only one decimal mark explains."""
        dot, comma = self.fits["."], self.fits[","]
        return {".": int((dot & ~comma).sum()), ",": int((comma & ~dot).sum())}


def classify(text: pd.Series) -> Cells:
    bare, odd = text.copy(), ~text.str.fullmatch(_PLAIN)
    bare[odd] = (
        _without_unit(text[odd].str.translate(_FULL_WIDTH), len(text))
        .str.replace("[\u2212\u2013]", "-", regex=True)
        .str.replace(r"^\((.*)\)$", r"-\1", regex=True)  # an accountant's minus
        .str.replace(f"^([+-]?){_UNITS}{_SPACES}*|{_SPACES}*{_UNITS}$", r"\1", regex=True)
        .str.replace(r"^([0-9.,]+)-$", r"-\1", regex=True)
    )
    grouped = odd & bare.str.fullmatch(f"[+-]?[0-9]{{1,3}}(?:{_SPACES}[0-9]{{3}})+(?:[.,][0-9]*)?")
    bare[grouped] = bare[grouped].str.replace(_SPACES, "", regex=True)
    exact = bare.str.fullmatch(_EXACT)
    fits = {mark: exact | bare.str.fullmatch(pattern) for mark, pattern in _WRITTEN.items()}
    return Cells(text, bare, odd & text.str.lower().isin(_MISSING), fits)


def _without_unit(odd: pd.Series, count: int) -> pd.Series:
    """A cell such as 5.1 cm is a number where most of the column has that same unit."""
    units = (
        odd.head(1000)
        .str.extract(r"^[-+0-9.,]*[0-9]( [^\W\d_][^\s\d]{0,5}| ?°[CF]?)$")[0]
        .value_counts()
    )
    common = len(units) and odd.str.endswith(units.index[0]).sum() > count / 2
    return odd.str.removesuffix(units.index[0]) if common else odd


def typed_columns(
    columns: dict[str, Cells], decimal: str | None, usual: str | None
) -> pd.DataFrame:
    """`usual` is the decimal mark to take where nothing in the file tells; None to refuse then."""
    votes = [cells.votes() for cells in columns.values() if cells.is_numbers]
    voted = [mark for mark in ".," if any(each[mark] for each in votes)]
    typed = {}
    for name, cells in columns.items():
        if not cells.is_numbers or _are_codes(cells):
            typed[name] = _as_text(cells.text)
            continue
        own = cells.votes()
        mark = decimal or (max(own, key=own.__getitem__) if any(own.values()) else None)
        mark = mark or (voted[0] if len(voted) == 1 else _undisputed(name, cells, usual))
        typed[name] = _as_numbers(cells, mark)
    return pd.DataFrame(typed).reset_index(drop=True)


def _undisputed(name: str, cells: Cells, usual: str | None) -> str:
    open_to_doubt = cells.numeric & ~cells.bare.str.fullmatch(_EXACT)
    doubtful = open_to_doubt & cells.bare.str.contains("," if usual == "." else "[.,]")
    if doubtful.any():
        row = int(doubtful.to_numpy().argmax())
        raise ValueError(
            f"{cells.text.iloc[row]!r} in column {name!r}, data row {row + 1}, could have a "
            'decimal mark or a thousands separator. Say which is the decimal="." or decimal=",".'
        )
    return "."


def _are_codes(cells: Cells) -> bool:
    """Digits that a number would change: a leading zero, or more than a float can hold."""
    digits = cells.text[~cells.missing]
    return bool(
        digits.str.fullmatch("[0-9]+").all() and digits.str.fullmatch("0[0-9]+|[0-9]{17,}").any()
    )


def _as_numbers(cells: Cells, mark: str) -> pd.Series:
    fits = cells.fits[mark]
    digits = cells.bare[fits]
    if mark == ",":
        digits = digits.where(
            digits.str.fullmatch(_EXACT), digits.str.replace(".", "").str.replace(",", ".")
        )
    values = digits.str.replace(",", "").astype(np.float64).reindex(cells.text.index)
    if (misfits := ~(fits | cells.missing)).any():
        return values.astype(object).mask(misfits, cells.text.astype(object))
    whole = fits.all() and bool(((values % 1 == 0) & (values.abs() < 2**53)).all())
    return values.astype(np.int64) if whole and not digits.str.contains("[.eE]").any() else values


def _as_text(text: pd.Series) -> pd.Series:
    known = text[text != ""]
    if known.str.lower().isin(["true", "false"]).all():
        return (known.str.lower() == "true").astype("boolean").reindex(text.index)
    # Marks for missing count only among numbers, so that Namibia's code "NA" stays a code.
    return known.str.replace(GUARDED_FORMULA, r"\1", regex=True).reindex(text.index)


def looks_like_a_note(text: str) -> bool:
    return len(text) > 50 or bool(
        re.match(r"(?i)[*#†©(\[]|(notes?|sources?|data|last updated)\b", text)
    )
