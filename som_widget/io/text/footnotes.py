"""Distinguishing the footnotes under a table from last rows that merely have no numbers."""

import re
from functools import cache

from som_widget.base.arrays import Bools
from som_widget.io.text.sheet import Sheet

# Openings that only a footnote has, and those that a row's name may have too.
_PLAIN_NOTE = re.compile(
    r"(?i)([*#†‡]+|\(\w\)|\[\w\]) |©|((foot)?notes?|(data )?sources?|data|last updated?) ?:"
)
_POSSIBLE_NOTE = re.compile(r"(?i)[*#†‡(\[]|(notes?|sources?|last updated|data (from|source))\b")
_LONGEST_NAME = 50


def start_of_footnotes(sheet: Sheet, sure: Bools, wide: Bools, first: int, notes: list[str]) -> int:
    """The first row, from `first` on, that is not data. A note is added if that is doubtful.

    The `sure` rows are known to be data, and the `wide` ones fill most of the columns.
    """

    @cache
    def names_in(column: int) -> tuple[set[str], set[str]]:
        """The sure rows' texts in this column, and the signs of a footnote that those show too."""
        texts = set(sheet.columns[column].text.filter(sure).unique().to_pylist())
        return texts, {sign for text in texts for sign in _signs_in(text)}

    def signs_of(row: int) -> set[str]:
        text = sheet.first_text(row)
        texts, usual = names_in(int(sheet.filled[row].argmax()))
        if text in texts or (wide[row] and sheet.numbers[row]):
            return set()
        signs = _signs_in(text) - usual
        if sheet.is_banner[row]:
            signs.add("plain")
        if sheet.follows_blank(row) and not wide[row]:
            signs.add("after a blank")
        if sheet.words[row] and not sheet.numbers[row] and len(text.split()) > 1:
            signs.add("words among numbers")
        return signs

    signs = [signs_of(row) for row in range(first, len(sheet))]
    # Footnotes begin at a clear break, or else are the last rows that all look like one.
    clear = [at for at, own in enumerate(signs) if own & {"plain", "after a blank"}]
    start = clear[0] if clear else len(signs)
    while start and signs[start - 1] and not (clear and "after a blank" in signs[clear[0]]):
        start -= 1
    if doubtful := [first + at for at in range(start, len(signs)) if "plain" not in signs[at]]:
        notes.append(
            f"Rows under the last numbers, such as {sheet.first_text(doubtful[0])[:40]!r}, are "
            f"left out as footnotes ({len(signs) - start:,} in all). To keep one, move it up."
        )
    return first + start


def _signs_in(text: str) -> set[str]:
    signs = {
        "plain": _PLAIN_NOTE.match(text),
        "opening": _POSSIBLE_NOTE.match(text),
        "long": len(text) > _LONGEST_NAME,
    }
    return {sign for sign, is_there in signs.items() if is_there}
