"""The files of the Databionic ESOM Tools, in the dialects of those tools, R and somoclu.

.lrn holds data, .cls classes, .names row names, .bm BMUs, .umx a U-matrix and .wts a codebook.
Header lines start with %, and comments with #.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from som_widget.base import limits
from som_widget.io.formats.lines import (
    MapFile,
    NumberedLine,
    as_cell,
    as_word,
    counts_in,
    expect_rows,
    metadata_comment,
    metadata_in,
    number_lines,
    numbers_in,
    split_rows,
)
from som_widget.io.text.headers import distinct

_KEY, _DATA, _IGNORED, _CLASS = 9, 1, 0, 3  # the column types of .lrn
_FROM_ZERO = "# Rows and columns count from 0. In R, read this with ESOMjavaTool = TRUE."


def read_lrn(lines: list[NumberedLine]) -> pd.DataFrame:
    head, body = _head_and_body(lines, 3)
    expect_rows(_counts(head[0], 1)[0], body)
    kinds = _counts(head[2], 1)  # not the count above it, from which somoclu leaves out the key
    limits.enforce_codebook(1, len(kinds))
    names = _names(head[3], len(kinds)) if len(head) > 3 else None
    spelled = metadata_in(lines).get("names", {})
    names = names and distinct([str(spelled.get(name, name)) for name in names])
    values = numbers_in(body, split_rows(body, len(kinds)), len(kinds))
    frame = pd.DataFrame(values, columns=names or [f"column {n}" for n in range(len(kinds))])
    roles = dict(zip(frame.columns, kinds, strict=True))
    for key in [name for name, kind in roles.items() if kind == _KEY][:1]:
        frame.index = _keys(frame.pop(key).to_numpy())
    reasons = {_IGNORED: "ignored by the file", _CLASS: "the file's classes"}
    frame.attrs["left_out"] = {
        name: reasons[kind] for name, kind in roles.items() if kind in reasons
    }
    return frame


def read_cls(lines: list[NumberedLine]) -> pd.DataFrame:
    head, body = _head_and_body(lines, 1)
    expect_rows(_counts(head[0], 1)[0], body)
    keys, classes = numbers_in(body, split_rows(body, 2), 2).T
    frame = pd.DataFrame({"class": _keys(classes).to_numpy()}, _keys(keys))
    described = [re.fullmatch(r"(-?\d+)\s+(.*?)((?:\s+\d+){3})?", line.text) for line in head[1:]]
    if known := [found for found in described if found]:
        frame["name"] = frame["class"].map({int(found[1]): found[2] for found in known})
    if colored := {int(found[1]): bytes(map(int, found[3].split())) for found in known if found[3]}:
        frame["color"] = frame["class"].map({key: f"#{rgb.hex()}" for key, rgb in colored.items()})
    return frame


def read_names(lines: list[NumberedLine]) -> pd.DataFrame:
    head, body = _head_and_body(lines, 1)
    expect_rows(_counts(head[0], 1)[0], body)
    keys = numbers_in(body, split_rows(body, 1, exactly=False), 1)[:, 0]
    names, _, descriptions = zip(
        *("".join(line.text.split(None, 1)[1:]).partition("\t") for line in body), strict=True
    )
    return pd.DataFrame(
        {"name": names} | ({"description": descriptions} if any(descriptions) else {}), _keys(keys)
    )


def read_bm(lines: list[NumberedLine]) -> pd.DataFrame:
    """Each key's BMU, with row and column counted from 0, whichever way the file counts."""
    head, body = _head_and_body(lines, 2)
    rows, cols, *torus = _counts(head[0], 2)
    expect_rows(_counts(head[1], 1)[0], body)
    values = numbers_in(body, split_rows(body, 3), 3)
    cells = np.column_stack([_keys(values[:, 1]), _keys(values[:, 2])])
    notes = []
    if cells.min() > 0 and all(line.text != _FROM_ZERO for line in lines):
        if torus or (cells == (rows, cols)).any():  # R writes the flag, and counts from 1
            cells -= 1
        else:
            notes.append("It does not show whether its units count from 0 or 1; 0 is assumed.")
    for row in np.flatnonzero(((cells < 0) | (cells >= (rows, cols))).any(axis=1))[:1]:
        raise ValueError(
            f"Line {body[row].number} names a unit that is off the {rows} x {cols} map."
        )
    frame = pd.DataFrame(cells, _keys(values[:, 0]), ["row", "col"])
    frame.attrs |= {"shape": (rows, cols), "notes": notes}
    return frame


def read_umx(lines: list[NumberedLine]) -> pd.DataFrame:
    head, body = _head_and_body(lines, 1)
    rows, cols, *_ = _counts(head[0], 2)
    expect_rows(rows, body)
    return pd.DataFrame(numbers_in(body, split_rows(body, cols), cols))


def read_wts(lines: list[NumberedLine]) -> MapFile:
    head, body = _head_and_body(lines, 2)
    (rows, cols, *flag), features = _counts(head[0], 2), _counts(head[1], 1)[0]
    limits.enforce_codebook(rows * cols, features)
    expect_rows(rows * cols, body)
    named = [line for line in head[2:] if set(line.text.split()) != {"1"}]
    values = numbers_in(body, split_rows(body, features), features)
    # The Java tools name the topology only in a comment.
    grid = " ".join(line.text for line in lines if "esom.grid." in line.text)
    toroidal = bool(flag[0]) if flag else ("Toroid" in grid if grid else None)
    return MapFile(
        values.reshape(rows, cols, features),
        _names(named[0], features) if named else None,
        None,
        toroidal,
    )


def _head_and_body(
    lines: list[NumberedLine], least: int
) -> tuple[list[NumberedLine], list[NumberedLine]]:
    head = [
        NumberedLine(number, text[1:].strip()) for number, text in lines if text.startswith("%")
    ]
    body = [line for line in lines if line.text[0] not in "%#"]
    if len(head) < least or not body:
        raise ValueError(
            f"It should start with {least} or more lines of '%' headers, and then hold rows."
        )
    return head, body


def _counts(line: NumberedLine, least: int) -> list[int]:
    words = line.text.split()
    return counts_in(line, words + [""] * (least - len(words)))


def _names(line: NumberedLine, count: int) -> list[str] | None:
    for names in ([name.strip() for name in line.text.split("\t")], line.text.split()):
        if len(names) == count:
            return distinct(names)
    return None


def _keys(values: np.ndarray) -> pd.Index:
    if not (np.abs(values) < 2**53).all() or (values % 1).any():
        raise ValueError("Its keys, classes and units must be whole numbers.")
    return pd.Index(values.astype(np.int64), name="key")


def keyed_lines(frame: pd.DataFrame, head: list[str], rows: list[str]) -> list[str]:
    """The header, then each row after its key: the one that it was read with, or 1, 2, 3..."""
    keyed = frame.index.name == "key" and frame.index.dtype.kind in "iu"
    keys = frame.index if keyed else range(1, len(frame) + 1)
    return [
        *(f"% {line}" for line in head),
        *(f"{key}\t{row}" for key, row in zip(keys, rows, strict=True)),
    ]


def lrn_lines(numbers: pd.DataFrame) -> list[str]:
    width = numbers.shape[1]
    kinds = "\t".join(map(str, [_KEY] + [_DATA] * width))
    names = _one_word_each(numbers.columns)
    heading = "\t".join([distinct([*names, "Key"])[-1], *names])
    rows = number_lines(numbers.to_numpy(np.float64, na_value=np.nan), "\t", "NaN")
    spelled = {
        own: as_cell(key)
        for own, key in zip(names, numbers.columns, strict=True)
        if own != as_cell(key)
    }
    head = [str(len(numbers)), str(width + 1), kinds, heading]
    return [metadata_comment({"names": spelled})] * bool(spelled) + keyed_lines(numbers, head, rows)


def _one_word_each(names: Iterable[object]) -> list[str]:
    """R's DataIO splits names on spaces."""
    return list(map(as_word, distinct(list(map(as_word, names)))))


def cls_lines(frame: pd.DataFrame) -> list[str]:
    """Classes from the first column: integers, with optional `name` and `color`, or names."""
    classes = frame.iloc[:, 0]
    if classes.dtype.kind not in "iu":
        frame = frame.assign(name=classes)
        classes = pd.Series(pd.factorize(classes)[0] + 1, frame.index)  # 0 is for no class
    described = (
        frame.assign(number=classes).drop_duplicates("number").dropna(subset="name")
        if "name" in frame
        else frame[:0]
    )
    head = [
        "\t".join(
            [
                str(row["number"]),
                as_cell(row["name"]),
                *map(
                    str,
                    bytes.fromhex(color[1:]) if isinstance(color := row.get("color"), str) else (),
                ),
            ]
        )
        for _, row in described.iterrows()
    ]
    return keyed_lines(frame, [str(len(frame)), *head], [str(number) for number in classes])


def names_lines(frame: pd.DataFrame) -> list[str]:
    rows = ["\t".join(map(as_cell, row)) for row in frame.iloc[:, :2].to_numpy(object, na_value="")]
    return keyed_lines(frame, [str(len(frame))], rows)


def bm_lines(frame: pd.DataFrame, shape: tuple[int, int] | None) -> list[str]:
    if shape is None or not ("unit" in frame or {"row", "col"} <= set(frame.columns)):
        raise ValueError("A .bm file needs a column unit, or row and col; and the map's shape=.")
    cells = (
        np.divmod(frame["unit"].to_numpy(), shape[1])
        if "unit" in frame
        else frame[["row", "col"]].to_numpy().T
    )
    if (
        np.asarray(cells).dtype.kind not in "iu"
        or ((np.transpose(cells) < 0) | (np.transpose(cells) >= shape)).any()
    ):
        raise ValueError(
            f"A .bm file needs a unit on the {shape} map for every row. Drop the rows with -1."
        )
    rows = [f"{row}\t{col}" for row, col in zip(*cells, strict=True)]
    return [_FROM_ZERO, *keyed_lines(frame, [f"{shape[0]} {shape[1]}", str(len(frame))], rows)]


def umx_lines(heights: pd.DataFrame) -> list[str]:
    return [
        f"% {heights.shape[0]} {heights.shape[1]}",
        *number_lines(heights.to_numpy(np.float64), "\t", "NaN"),
    ]


def wts_lines(file: MapFile, note: str) -> list[str]:
    rows, cols, features = file.codebook.shape
    grid = f"# g = databionics.esom.grid.{'Toroid' if file.toroidal else 'Planar'}EuclideanGrid"
    head = [
        f"{rows} {cols} {int(bool(file.toroidal))}",  # R looks here, and Java at `grid`
        str(features),
        "\t".join("1" * features),
        *(["\t".join(_one_word_each(file.names))] if file.names else []),
    ]
    return [
        note,
        grid,
        *(f"% {line}" for line in head),
        *number_lines(file.codebook.reshape(-1, features), "\t", "NaN"),
    ]
