"""Classifying each cell's text: a number as people write it, a missing-value mark, or a word."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute as pc

from som_widget.base.arrays import Bools, Ints

# A cell's kind is a set of these bits.
#   POINT, COMMA: it is a number with that decimal mark. EXACT: the same number in every locale.
#   EMPTY. MISSING: a mark such as "NA". SUPPRESSED: a mark for a withheld value, such as "***".
#   FLAGGED: "2620 e". BELOW, ABOVE: censored, as "<0.8" and ">100" are. WITH_UNIT: "12%".
POINT, COMMA, EXACT, EMPTY, MISSING, SUPPRESSED = (1 << n for n in range(6))
FLAGGED, BELOW, ABOVE, WITH_UNIT = (1 << n for n in range(6, 10))
NUMBER, NO_VALUE = POINT | COMMA, EMPTY | MISSING | SUPPRESSED

BLANKS = " \t\r\n\u00a0\u202f\u2009\u200b\u3000"
MISSING_MARKS = [
    *["na", "n/a", "n.a.", "nan", "null", "none", "nil", "missing", "<na>", "\\n"],
    *[".", "..", "...", "…", ":", "-", "--", "\u2013", "\u2014", "?"],
    *["#n/a", "#div/0!", "#value!", "#num!", "#null!", "#ref!", "#name?"],
]
_SUPPRESSED = (
    r"(?i)\*+|-{3,}|#+|[x~\x{d7}]|\[(?:[xczuw]|na|low)\]|(?-i:\((?:[DXSZLH]|NA|ND)\))"
    r"|(?::|\.\.+) ?[a-z@]{1,4}"
    r"|n[./]?d\.?|bdl|< ?(?:lod|loq|m?dl)|suppressed|confidential|not (?:available|applicable)"
)
# Statistical offices' letters, as in "2620 e"; but no k, m, g, l, t, h or bn, which are units.
_FLAG = (
    r"(?: ?[*†‡§¹²³⁰⁴-⁹ᵃ-ᶻ]+| ?\[[a-z0-9,]{1,5}\]| ?\([a-zA-Z]{1,2}\)| \([0-9]\)"
    r"| [a-fijn-su-zAC-FPR]| [bd][deipu]{1,2}| e[ip]| p[eu]| u[ep])"
)
_UNITS = r"(?:[%‰$€£¥₹₽₩₺₪]|US\$|R\$|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč)"
_OWN_UNIT = r"^[-+0-9.,]*[0-9](?P<unit> \pL[^\s\d]{0,5}| ?°[CF]?)$"
_SAME_UNIT = {"US$": "$", "USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "kr.": "kr"}
_SPACES = "[ '\u2019]"
_GROUPED = "[1-9][0-9]{0,2}(?:[,][0-9]{2,3})*[,][0-9]{3}"
_WITH_POINT = f"[+-]?(?:(?:{_GROUPED}|[0-9]+)(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][+-]?[0-9]+)?"
_WITH_COMMA = (
    _WITH_POINT.translate(str.maketrans(".,", ",."))
    .replace("{0.2}", "{0,2}")
    .replace("{2.3}", "{2,3}")
)
_EXACT = r"[+-]?(?:[0-9]\.[0-9]+[eE][+-]?[0-9]+|[iI]nf(?:inity)?)"


@dataclass(frozen=True, eq=False)
class Cells:
    """A run of cells, usually a column, with the kind of each."""

    text: pa.Array
    bare: pa.Array  # the text of a number without its units, flags and spaces
    kinds: NDArray[np.uint16]

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: slice | Ints) -> "Cells":
        if isinstance(which, slice):
            return Cells(self.text[which], self.bare[which], self.kinds[which])
        return Cells(self.text.take(which), self.bare.take(which), self.kinds[which])

    def are(self, kinds: int) -> Bools:
        """Whether each cell has any of these bits."""
        return np.asarray(self.kinds & kinds > 0)

    @property
    def words(self) -> Bools:
        """Whether each cell is neither a number nor missing."""
        return ~self.are(NUMBER | NO_VALUE)

    def first(self, which: Bools) -> str:
        return str(self.text[int(which.argmax())].as_py())


def matching(texts: pa.Array, pattern: str) -> Bools:
    """Whether each whole text matches the pattern."""
    flags, pattern = ("(?i)", pattern[4:]) if pattern.startswith("(?i)") else ("", pattern)
    found = pc.match_substring_regex(texts, f"{flags}^(?:{pattern})$")
    return np.asarray(found.to_numpy(zero_copy_only=False))


def replaced(texts: pa.Array, which: Bools, others: pa.Array) -> pa.Array:
    """`texts`, with `others` in turn in the places of `which`.

    pyarrow's `if_else` would do, but before version 24 it corrupts slices (Arrow GH-49410).
    """
    if not which.any():
        return texts
    places = np.arange(len(texts))
    places[which] = len(texts) + np.arange(len(others))
    return pa.concat_arrays([texts, others]).take(places)


def classify(texts: pa.Array, missing: Collection[str] = (), exact: Bools | None = None) -> Cells:
    """Find each text's kind.

    `missing` are the user's own marks. The `exact` cells are floats as Python writes them.
    """
    text = bare = pc.utf8_trim(texts, BLANKS)
    kinds = _as_numbers(text)
    if exact is not None:
        kinds[exact] = NUMBER | EXACT
    kinds[pc.binary_length(text).to_numpy() == 0] = EMPTY
    if len(odd := np.flatnonzero(kinds == 0)):
        distinct = text.take(odd).dictionary_encode()
        cleaned, found = _classify_decorated(distinct.dictionary)
        bare = replaced(text, kinds == 0, cleaned.take(distinct.indices))
        kinds[odd] = found[distinct.indices.to_numpy()]
    if missing:
        kinds[_among(text, missing)] = EMPTY
    return Cells(text, bare, kinds)


def without_common_unit(column: Cells) -> Cells:
    """The column with cells such as "5.1 cm" as numbers, if most cells have that same unit."""
    odd = np.flatnonzero(column.words | column.are(FLAGGED))
    if len(odd) <= len(column) / 2:
        return column
    found = pc.extract_regex(column.text.take(odd[:1000]), _OWN_UNIT).drop_null().field("unit")
    if not len(found):
        return column
    unit = Counter(found.to_pylist()).most_common(1)[0][0]
    has_it = pc.ends_with(column.text, unit).to_numpy(zero_copy_only=False)
    if has_it.sum() <= len(column) / 2:
        return column
    read = classify(pc.utf8_slice_codeunits(column.text.filter(has_it), 0, -len(unit)))
    kinds = column.kinds.copy()
    kinds[has_it] = np.where(read.are(NUMBER), read.kinds | WITH_UNIT, read.kinds)
    return Cells(column.text, replaced(column.bare, has_it, read.bare), kinds)


def units_in(column: Cells) -> list[str]:
    """The distinct units and currencies of the column's numbers.

    A letter such as the s of "1.6 s" may be a flag. It counts as a unit only if the column has
    another unit that cannot be a flag.
    """
    if not column.are(WITH_UNIT).any():
        return []
    # Each number becomes a 0, so that only a few texts are left to look at.
    texts = pc.utf8_normalize(column.text.filter(~column.are(NO_VALUE)), "NFKC")
    forms = pc.unique(pc.replace_substring_regex(texts, "[0-9](?:[0-9.,' ]*[0-9])?", "0"))
    signs = pc.extract_regex(forms.filter(matching(forms, ".*0.*")), f"(?P<unit>{_UNITS})")
    own = pc.extract_regex(forms, _OWN_UNIT).drop_null().field("unit").to_pylist()
    own = [] if all(re.fullmatch(_FLAG, unit) for unit in own) else own
    found = (unit.strip() for unit in [*signs.drop_null().field("unit").to_pylist(), *own])
    return list(dict.fromkeys(_SAME_UNIT.get(unit, unit) for unit in found))


def _as_numbers(texts: pa.Array) -> NDArray[np.uint16]:
    point, comma = matching(texts, _WITH_POINT), matching(texts, _WITH_COMMA)
    kinds = (POINT * point + COMMA * comma).astype(np.uint16)
    kinds[matching(texts, _EXACT)] = NUMBER | EXACT
    return kinds


def _classify_decorated(texts: pa.Array) -> tuple[pa.Array, NDArray[np.uint16]]:
    """The bare texts and kinds of cells that are not plain numbers."""

    def swap(pattern: str, replacement: str) -> pa.Array:
        return pc.replace_substring_regex(bare, pattern, replacement)

    # Flags first, or a superscript 2 would become a digit.
    bare = pc.replace_substring_regex(texts, "[\u00a0\u202f\u2009]", " ")
    unflagged = swap(f"([0-9%])(?:{_FLAG})+$|([.,][0-9]+)[epr]$", r"\1\2")
    decorations = FLAGGED * pc.not_equal(unflagged, bare).to_numpy(zero_copy_only=False)
    bare = pc.utf8_normalize(unflagged, "NFKC")  # full-width digits
    decorations |= BELOW * matching(bare, "[<≤].*") | ABOVE * matching(bare, "[>≥].*")
    bare = swap("^[<>≤≥]=? ?", "")
    bare = swap("[\u2212\u2013]", "-")
    bare = swap(r"^\((.*)\)$", r"-\1")  # an accountant's minus
    unitless = swap(f"^([+-]?){_UNITS}{_SPACES}*|{_SPACES}*{_UNITS}$", r"\1")
    decorations |= WITH_UNIT * pc.not_equal(unitless, bare).to_numpy(zero_copy_only=False)
    bare = unitless
    bare = swap("^([0-9.,]+)-$", r"-\1")
    is_grouped = matching(bare, f"[+-]?[0-9]{{1,3}}(?:{_SPACES}[0-9]{{3}})+(?:[.,][0-9]*)?")
    bare = replaced(bare, is_grouped, swap(_SPACES, "").filter(is_grouped))
    kinds = _as_numbers(bare)
    kinds |= (decorations * (kinds > 0)).astype(np.uint16)
    kinds[matching(texts, _SUPPRESSED)] = SUPPRESSED
    kinds[_among(pc.utf8_lower(texts), MISSING_MARKS)] = MISSING
    return bare, kinds


def _among(texts: pa.Array, some: Collection[str]) -> Bools:
    found = pc.is_in(texts, pa.array(list(some), texts.type))
    return np.asarray(found.to_numpy(zero_copy_only=False))
