"""Which rows of a sheet are its header, and the names that they give."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Bools, Ints
from som_widget.io.text.formulas import unescape_formulas
from som_widget.io.text.sheet import Sheet

UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*[%°µ/²³$€].*|[kmcdnu]?(m|g|l|s|v|w|a|hz|pa|mol)[23]?"
    r"|h|min|hr|d|days?|mo|yr|years?|pp[mb]|deg.?|sec|ft|kts?|usd|eur|count"
)
_STUB = re.compile(r"(?i).*\((labels|codes)\)")  # Eurostat's name for the first column
_MOST_FURTHER_ROWS = 3


class Header(NamedTuple):
    main: int | None  # the row with the most names
    start: int  # the first row below the whole header
    is_given: bool = False  # by the user


def header_of(sheet: Sheet, header: int | bool | None, notes: list[str]) -> Header:
    """Locate the header. `header` is its row from 1, whether there is one, or None to detect."""
    if header is not None and not isinstance(header, bool):
        place = int(np.searchsorted(sheet.lines, checks.integer("header", header, 1) - 1))
        if place == len(sheet):
            raise ValueError(f"header is {header}, but it has no such row.")
        return Header(place, place + 1, is_given=True)
    counts = sheet.filled.sum(axis=1)
    wide = counts > min(np.median(counts), counts[:50].max()) / 2
    wide &= counts >= min(2, counts.max())
    if header is False:
        return Header(None, int(wide.argmax()))
    data = np.flatnonzero(wide & (sheet.numbers > sheet.words))
    first = int(data[0]) if len(data) else len(counts)
    above = np.flatnonzero(wide[:first])
    are_names = first < len(sheet) and (_counts_up(sheet, first) or _repeats_years(sheet, first))
    if len(above) and not (are_names and counts[first] > counts[above].max()):
        main = int(above[counts[above].argmax()])
    elif are_names or header:
        main = min(first, len(sheet) - 1)
    else:
        notes.append(
            "Its first row looks like data, not names. If it is the header, say header=True."
        )
        return Header(None, first)
    start = main + 1
    while start < min(len(sheet) - 1, main + 1 + _MOST_FURTHER_ROWS) and _continues_header(
        sheet, start
    ):
        start += 1
    return Header(main, start)


def names_of(sheet: Sheet, header: Header, kept: Bools, notes: list[str]) -> list[str]:
    """The `kept` columns' names: the main row's if they suffice, else all header rows joined."""
    (main, start, is_given), places = header, np.flatnonzero(kept)
    if main is None:
        _note_rows_above(sheet, np.arange(start), notes)
        return [f"column {at}" for at in places]

    def texts(row: int) -> list[str]:
        own = sheet.row(row)
        return [" ".join(unescape_formulas(own[at]).split()) for at in places]

    def are_sufficient(names: list[str]) -> bool:
        """Whether they are distinct, and every numeric column after the first has one."""
        given = [name for name in names if name]
        return len(set(given)) == len(given) and all(
            np.array(names, object)[1:][sheet.numeric_columns[places][1:]]
        )

    rows, top = [texts(row) for row in range(main, start)], main
    for row in [row for row in rows[1:] if row[0] and not any(row[1:])]:
        if rows[0][0] and not _STUB.fullmatch(row[0]):
            notes.append(f"The row {row[0]!r} is read as the first column's name. See header=.")
        rows[0][0], row[0] = row[0], ""  # the old text only labelled the header row
    if are_sufficient(rows[0]):
        names = [own or joined for own, joined in zip(rows[0], _joined(rows), strict=True)]
        if further := [text for row in rows[1:] for text in row if text]:
            notes.append(
                f"Under its names stand {checks.listing(further[:4])}: no data, but units."
            )
    else:
        while top > main - _MOST_FURTHER_ROWS and _has_headings_above(sheet, top):
            top -= 1
            rows.insert(0, texts(top))
        names = _joined(_forward_filled(rows))
        if len(rows) > 1:
            notes.append(f"Its header has {len(rows)} rows, which are joined, as in {names[-1]!r}.")
    if not is_given:  # a title is narrow and has no measurements
        is_wide = sheet.filled[:top].sum(axis=1) > max(1, len(sheet.columns) / 2)
        _note_rows_above(sheet, np.flatnonzero(is_wide | (sheet.numbers[:top] > 1)), notes)
    return distinct([name or f"Unnamed: {at}" for at, name in zip(places, names, strict=True)])


def distinct(names: list[str]) -> list[str]:
    """A repeated name becomes "name (2)", "name (3)" and so on."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        taken.add(result[-1])
    return result


def _note_rows_above(sheet: Sheet, rows: Ints, notes: list[str]) -> None:
    if len(rows):
        texts = checks.listing(sheet.first_text(row)[:40] for row in rows[:3])
        notes.append(f"Rows above the table, such as {texts}, are left out. See header=.")


def _continues_header(sheet: Sheet, row: int) -> bool:
    """Whether this row, right under a header row, belongs to the header too."""
    texts = np.array(sheet.row(row), object)
    # A letter alone may be a footnote's.
    is_named = any(len(text) > 1 for text in texts[~sheet.numeric_columns])
    if sheet.numbers[row]:
        is_nameless = (
            not is_named and sheet.filled[row + 1 :][:3, ~sheet.numeric_columns].any(axis=1).all()
        )
        return _repeats_years(sheet, row) or (bool(is_nameless) and _are_years(sheet, row))
    if sheet.filled[row].sum() == 1 and sheet.filled[row, 0] and len(texts) > 2:
        return bool(sheet.words[row] or _STUB.fullmatch(texts[0]))
    words = texts[sheet.wordy[row] & sheet.numeric_columns]
    if not len(words):
        return False
    is_stubless = not is_named and not sheet.numeric_columns.all()
    return is_stubless or len(set(words)) > 1 or all(map(UNIT.fullmatch, words))


def _has_headings_above(sheet: Sheet, row: int) -> bool:
    """Whether the row above this one has headings, and is no title."""
    return (
        not sheet.follows_blank(row)
        and not sheet.is_banner[row - 1]
        and bool(sheet.filled[row - 1, 1:].any())
    )


def _whole_numbers(sheet: Sheet, row: int) -> list[int]:
    texts = np.array(sheet.row(row), object)[sheet.numeric[row] & sheet.numeric_columns]
    return list(map(int, texts)) if all(re.fullmatch("[0-9]{1,6}", text) for text in texts) else []


def _are_years(sheet: Sheet, row: int) -> bool:
    values = _whole_numbers(sheet, row)
    return len(values) > 1 and min(values) >= 1800 and max(values) <= 2200


def _counts_up(sheet: Sheet, row: int) -> bool:
    """Whether the row holds names such as 0, 1, 2 or 2019, 2020, and not measurements."""
    values = _whole_numbers(sheet, row)
    are_years = _are_years(sheet, row) and len(set(values)) == len(values)
    return are_years or (len(values) > 2 and values == list(range(len(values))))


def _repeats_years(sheet: Sheet, row: int) -> bool:
    """Whether the row repeats years, as under group headings, and the rows below do not."""
    values = _whole_numbers(sheet, row)
    if len(values) < 3 or len(set(values)) == len(values) or not _are_years(sheet, row):
        return False
    below = [text for at in range(row + 1, min(len(sheet), row + 6)) for text in sheet.row(at)]
    return sum(bool(re.fullmatch("(1[89]|2[01])[0-9]{2}", text)) for text in below) < len(values)


def _joined(rows: list[list[str]]) -> list[str]:
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*rows, strict=True)]


def _forward_filled(rows: list[list[str]]) -> list[list[str]]:
    """Repeat each group heading over its columns, up to the next heading at or above its level."""
    carried = [list(row) for row in rows]
    for level, row in enumerate(carried[:-1]):
        for at in range(2, len(row)):  # the first column's heading is its own
            if not any(above[at] for above in rows[: level + 1]):
                row[at] = row[at - 1]
    return carried
