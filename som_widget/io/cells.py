"""Finding the table in a grid of cells: under its title, above its footnotes."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from som_widget.base import checks, limits
from som_widget.base.arrays import Bools
from som_widget.io.numbers import GUARDED_FORMULA, Cells, classify, looks_like_a_note, typed_columns

_BLANKS = " \t\n\u00a0\u202f\u2009\u200b\u3000"
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average")


def table_in(
    grid: pd.DataFrame,
    header: int | bool | None,
    decimal: str | None,
    usual: str | None,
    notes: list[str],
) -> pd.DataFrame:
    """`grid` is all text. `header` is a row's number from 1, False for none, or None to find it."""
    limits.enforce(
        "The number of columns",
        grid.shape[1],
        limits.MOST_FEATURES,
        "Are rows and columns swapped?",
    )
    grid = pd.DataFrame(
        {key: column.astype(str).str.strip(_BLANKS) for key, column in grid.items()}
    )
    filled = (grid != "").to_numpy(dtype=bool)
    grid = grid.loc[filled.any(axis=1), filled.any(axis=0)]
    if grid.empty:
        raise ValueError("It is empty.")
    layout = _Layout(grid)
    head, start = layout.top(header, notes)
    body = layout.body(head, start, notes)
    if not body.any():
        raise ValueError("It has no rows below its header. If it has no header, say header=False.")
    names = _names(grid.iloc[head].tolist() if head is not None else None, grid.shape[1])
    kept = layout.filled[body].any(axis=0) | (head is not None and layout.filled[head])
    columns = {
        name: cells.rows(body)
        for name, cells, keep in zip(names, layout.columns, kept, strict=True)
        if keep
    }
    return typed_columns(columns, decimal, usual)


class _Layout:
    def __init__(self, grid: pd.DataFrame) -> None:
        self.grid = grid
        self.columns: list[Cells] = [classify(column) for _, column in grid.items()]
        self.filled = (grid != "").to_numpy(dtype=bool)
        # At least as many numbers as words, leaving one word for the header.
        measured = [c for c in self.columns if c.numeric.sum() >= max(1, c.words.sum() - 1)]
        none = np.zeros(len(grid), np.int64)
        self.numbers = sum((cells.numeric.to_numpy(dtype=bool) for cells in measured), none)
        self.words = sum((cells.words.to_numpy(dtype=bool) for cells in measured), none)
        self.measured = measured

    def top(self, header: int | bool | None, notes: list[str]) -> tuple[int | None, int]:
        """The header's place, if there is one, and where the rows start."""
        if header is not None and not isinstance(header, bool):
            place = int(np.searchsorted(self.grid.index, checks.integer("header", header, 1) - 1))
            if place == len(self.grid):
                raise ValueError(f"header is {header}, but it has no such row.")
            return place, place + 1
        counts = self.filled.sum(axis=1)
        wide = counts > min(np.median(counts), counts[:50].max()) / 2
        wide &= counts >= min(2, counts.max())
        data = np.flatnonzero(wide & (self.numbers > self.words))
        first = int(data[0]) if len(data) else len(counts)
        above = np.flatnonzero(wide[:first])
        if header is False:
            return None, int(wide.argmax())
        years = first < len(counts) and self._counts_up(first)
        if len(above) and not (years and counts[first] > counts[above].max()):
            head = int(above[counts[above].argmax()])
        elif years or header:
            head = first
        else:
            notes.append(
                "Its first row looks like data, not names. If it is the header, say header=True."
            )
            return None, first
        return head, head + 1

    def body(self, head: int | None, start: int, notes: list[str]) -> Bools:
        grid, body = self.grid, np.arange(len(self.grid)) >= start
        if not self.measured:
            return body
        idle = body & (self.numbers == 0)
        for row in np.flatnonzero(idle).tolist():
            repeated = head is not None and grid.iloc[row].equals(grid.iloc[head])
            body[row] = not (
                repeated or (self._first_text(row).startswith("#") and self.filled[row].sum() == 1)
            )
        wide = self.filled.sum(axis=1) > max(1, grid.shape[1] / 2)
        last = int(
            np.flatnonzero(body & (self.numbers > self.words) & (wide | (self.words == 0))).max(
                initial=start
            )
        )
        for row in range(last + 1, len(grid)):
            parted = grid.index[row] > grid.index[row - 1] + 1
            in_the_way = (
                self.words[row] > 0
                and self.numbers[row] == 0
                and len(self._first_text(row).split()) > 1
            )
            noted = (
                (parted and not wide[row]) or in_the_way or looks_like_a_note(self._first_text(row))
            )
            if noted and not (wide[row] and self.numbers[row]):
                body[row:] = False
                break
        if last > start + 1 and _SUMMARY.fullmatch(label := self._first_text(last)):
            notes.append(
                f"Its last row, {label!r}, is left out as a summary. Rename it to keep it."
            )
            body[last] = False
        return body

    def _first_text(self, row: int) -> str:
        return str(self.grid.iat[row, int(self.filled[row].argmax())])

    def _counts_up(self, row: int) -> bool:
        """Names such as 0, 1, 2 or 2019, 2020, which no row of measurements resembles."""
        texts = [cells.text.iloc[row] for cells in self.measured if cells.numeric.iloc[row]]
        if len(texts) < 2 or not all(re.fullmatch("[0-9]{1,6}", text) for text in texts):
            return False
        values = np.array(texts, dtype=np.int64)
        years = ((values >= 1800) & (values <= 2200)).all() and len(set(values)) == len(values)
        return bool(years or (len(values) > 2 and np.array_equal(values, np.arange(len(values)))))


def _names(texts: list[str] | None, count: int) -> list[str]:
    if texts is None:
        return [f"column {index}" for index in range(count)]
    names = [
        re.sub(GUARDED_FORMULA, r"\1", " ".join(text.split())) or f"Unnamed: {index}"
        for index, text in enumerate(texts)
    ]
    return distinct(names)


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
