"""CSV and TSV."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from som_widget.base import limits

_SEPARATORS = "\t;|,"  # among equals the earlier wins: a comma may be a decimal mark
_HEAD_ROWS = 300
_PIECE_CELLS = 500_000
_FORMULA = re.compile(r"'*[=+\-@]|[\t\r]")


def cells_of(text: str, sep: str | None) -> tuple[pd.DataFrame, str]:
    """Every cell as text, one row for each line; and the separator."""
    text = re.sub(
        r"\A\s*```\w*\n(.*\n)```\s*\Z", r"\n\1", text, flags=re.DOTALL
    )  # pasted from a chat
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, sep = text[declared.end() - 1 :], sep or declared[1]
    if sep is None:
        sep = max(_SEPARATORS, key=lambda each: _regularity(_widths(text, each)))
        if _regularity(_widths(text, sep)) < 0.5:
            spaced = _regularity(_widths(text, " ")) > 0.8 and re.search(
                r"[0-9] +[-0-9]", text[:5000]
            )
            sep = " " if spaced else "\t"
    elif not isinstance(sep, str) or len(sep) != 1 or sep in '\n"':
        raise ValueError(f"sep must be one character, such as ';'; got {sep!r}.")
    width = max(_widths(text, sep), default=1)
    limits.enforce("The number of columns", width, limits.MOST_FEATURES, "Are its line ends lost?")
    # Room for a footnote with separators in it, and no more than the lines can hold.
    width = max([width, *(line.count(sep) + 1 for line in text[-3000:].split("\n")[1:])])
    limits.enforce(
        "The number of cells", width * text.count("\n"), limits.MOST_CELLS, "Take a sample."
    )
    try:
        cells = pd.read_csv(
            io.StringIO(",".join(["x"] * width).replace(",", sep) + "\n" + text),
            sep=sep,
            header=None,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        where = re.sub(
            r"line (\d+)",
            lambda found: f"line {int(found[1]) - 1}",
            str(error).split("error: ")[-1].strip(),
        )
        raise ValueError(
            f"{where}. Look there for a stray {sep!r} or quote, or name the sep=."
        ) from None
    cells = cells.iloc[1:].reset_index(drop=True)
    _refuse_overlong_rows(cells, sep)
    return cells, sep


def _widths(text: str, sep: str) -> list[int]:
    head = text[: limits.LONGEST_LINE + 1].split("\n", _HEAD_ROWS)[:_HEAD_ROWS]
    lines = (line.strip(" ") + "\n" for line in head if line.strip())
    widths = []
    try:
        for row in itertools.islice(
            csv.reader(lines, delimiter=sep, skipinitialspace=True), _HEAD_ROWS
        ):
            widths.append(len(row))
    except csv.Error:  # a huge field, as when this is not the separator
        pass
    return widths


def _regularity(widths: list[int]) -> float:
    """The share of the lines that have the commonest width above 1."""
    counts = Counter(width for width in widths if width > 1)
    return max(counts.values(), default=0) / max(1, len(widths))


def _refuse_overlong_rows(cells: pd.DataFrame, sep: str) -> None:
    """An unquoted separator inside a cell shifts all that follow into the wrong columns."""
    filled = (cells != "").to_numpy(dtype=bool)
    full = filled.sum(axis=1) > cells.shape[1] / 2
    if full.sum() < 3:
        return
    named = filled.shape[1] - int(filled[full.argmax(), ::-1].argmax())
    overlong = full & filled[:, named:].any(axis=1)
    numeric = cells[overlong].apply(lambda row: row.str.fullmatch("[-+.,0-9]+").sum() > 1, axis=1)
    if 0 < overlong.sum() < full.sum() / 2 and numeric.any():
        raise ValueError(
            f"Line {numeric.idxmax() + 1} has more cells than the first row. Put quotes around "
            f"text that contains {sep!r}, or name the header= row."
        )


def csv_pieces(frame: pd.DataFrame, sep: str) -> Iterator[bytes]:
    """With a byte-order mark for Excel, and an apostrophe before text that is like a formula."""
    if frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.reset_index(allow_duplicates=True)
    step = max(1, _PIECE_CELLS // frame.shape[1])
    for start in range(0, max(1, len(frame)), step):
        rows = frame.iloc[start : start + step]
        safe = pd.concat([_as_text(column) for _, column in rows.items()], axis=1)
        safe.columns = [_guarded(str(name)) for name in frame.columns]
        text = str(safe.to_csv(sep=sep, index=False, header=not start, lineterminator="\r\n"))
        yield text.encode("utf-8" if start else "utf-8-sig", "replace")


def _as_text(column: pd.Series) -> pd.Series:
    return column if column.dtype.kind in "biufmM" else column.astype(object).map(_guarded)


def _guarded(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell.lstrip(" ")) else cell
