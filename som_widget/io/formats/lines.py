"""What SOM_PAK's and Databionic's text formats share."""

import json
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from som_widget.base.arrays import Floats

_METADATA_PREFIX = "# som_widget "


class NumberedLine(NamedTuple):
    number: int  # from 1
    text: str


class MapFile(NamedTuple):
    """A map as another program's format holds it. None stands for what the file does not say."""

    codebook: Floats  # (rows, cols, features), in the data's own units
    names: list[str] | None
    lattice: str | None
    toroidal: bool | None


def lines_of(text: str) -> list[NumberedLine]:
    """The lines that are not blank, stripped."""
    return [
        NumberedLine(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()
    ]


def counts_in(line: NumberedLine, words: list[str], least: int = 0) -> list[int]:
    """These `words` of a header line, as integers."""
    if not all(re.fullmatch("[0-9]{1,15}", word) and int(word) >= least for word in words):
        raise ValueError(
            f"Line {line.number} should hold whole numbers of at least {least}; "
            f"it is {line.text[:60]!r}."
        )
    return [int(word) for word in words]


def expect_rows(claimed: int, lines: list[NumberedLine]) -> None:
    if claimed != len(lines):
        raise ValueError(
            f"Its header promises {claimed:,} rows, and it holds {len(lines):,}. Is it cut off?"
        )


def split_rows(lines: list[NumberedLine], width: int, exactly: bool = True) -> list[list[str]]:
    rows = [line.text.split() for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if len(row) < width or (exactly and len(row) > width):
            raise ValueError(
                f"Line {line.number} has {len(row):,} values where {width:,} are expected."
            )
    return rows


def numbers_in(lines: list[NumberedLine], rows: list[list[str]], width: int) -> Floats:
    """The first `width` values of each row, as floats. "x", "NA" and "NaN" are missing."""
    values = np.empty((len(rows), width))
    for line, row, target in zip(lines, rows, values, strict=True):
        try:
            target[:] = [
                np.nan if word in ("x", "X", "NA") else float(word) for word in row[:width]
            ]
        except ValueError as error:
            raise ValueError(f"Line {line.number}: {error}.") from None
    return values


def number_lines(values: Floats, sep: str, missing: str) -> list[str]:
    return [sep.join(missing if v != v else repr(v) for v in row) for row in values.tolist()]


def as_word(text: object) -> str:
    """The text with underscores for whitespace, for a whitespace-separated field."""
    return "_".join(str(text).split()) or "_"


def as_cell(text: object) -> str:
    """The text with single spaces for whitespace, for a tab-separated field."""
    return " ".join(str(text).split())


def metadata_comment(metadata: dict[str, Any]) -> str:
    """What the format cannot hold, as a JSON comment that other programs skip."""
    return _METADATA_PREFIX + json.dumps(metadata)


def metadata_in(lines: Iterable[NumberedLine]) -> dict[str, Any]:
    """The inverse of `metadata_comment`; empty for another program's file."""
    found = [
        line.text.removeprefix(_METADATA_PREFIX)
        for line in lines
        if line.text.startswith(_METADATA_PREFIX)
    ]
    return dict(json.loads(found[0])) if found else {}
