"""SOM_PAK's data (`.dat`) and codebook (`.cod`) files."""

import re
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from som_widget.base import limits
from som_widget.base.arrays import Floats
from som_widget.io.formats.lines import (
    MapFile,
    NumberedLine,
    as_word,
    counts_in,
    expect_rows,
    number_lines,
    numbers_in,
    split_rows,
)
from som_widget.io.text.headers import distinct

_LATTICES = {"hexa": "hex", "rect": "rect"}
_QUALIFIERS = {"weight": "the file's row weights", "fixed": "the file's fixed units"}


def is_dat(text: str) -> bool:
    """Whether the text starts with its dimension, as SOM_PAK's do. Other .dat files do not."""
    return bool(
        re.match(r"(\s*#.*\n)*\s*[0-9]+([ \t]+(hexa|rect|lvq|data)\b.*)?\s*\n", text[:100_000])
    )


def read_dat(lines: list[NumberedLine]) -> pd.DataFrame:
    _, names, values, labels = _parse(lines)
    names = names or [f"column {index}" for index in range(values.shape[1])]
    frame = pd.DataFrame(values, columns=names)
    frame.attrs["left_out"] = {}
    for qualifier, meaning in _QUALIFIERS.items():
        mark = f"{qualifier}="
        given = [
            next((w.removeprefix(mark) for w in words if w.startswith(mark)), None)
            for words in labels
        ]
        labels = [[w for w in words if not w.startswith(mark)] for words in labels]
        if any(given):
            name = distinct([*frame.columns, qualifier])[-1]
            frame[name] = [float(own or 1) for own in given] if qualifier == "weight" else given
            frame.attrs["left_out"][name] = meaning
    if any(labels):
        label = distinct([*frame.columns, "label"])[-1]
        frame[label] = [" ".join(words) or None for words in labels]
    return frame


def read_cod(lines: list[NumberedLine]) -> MapFile:
    head, names, values, _ = _parse(lines)
    words = head.text.split()
    if len(words) < 4 or words[1] not in _LATTICES:
        raise ValueError(
            f"Line {head.number} should be like '4 hexa 12 8 gaussian'. For data, use read_table."
        )
    cols, rows = counts_in(head, words[2:4], 1)
    expect_rows(rows * cols, [head] * len(values))
    return MapFile(values.reshape(rows, cols, -1), names, _LATTICES[words[1]], None)


def _parse(
    lines: list[NumberedLine],
) -> tuple[NumberedLine, list[str] | None, Floats, list[list[str]]]:
    """The header line, the column names if given, the values, and each row's labels."""
    body = [line for line in lines if not line.text.startswith("#")]
    if len(body) < 2:
        raise ValueError("It is empty.")
    (features,) = counts_in(body[0], body[0].text.split()[:1], 1)
    limits.enforce_codebook(1, features)
    named = [line.text.split()[1:] for line in lines if line.text.split()[0] == "#n"]
    names = distinct(named[0]) if named and len(named[0]) == features else None
    rows = split_rows(body[1:], features, exactly=False)
    return body[0], names, numbers_in(body[1:], rows, features), [row[features:] for row in rows]


def dat_lines(
    numbers: pd.DataFrame, texts: pd.DataFrame, roles: Mapping[Hashable, str]
) -> list[str]:
    """`roles` marks the columns that were read from qualifiers, such as `weight=3`."""
    for qualifier, meaning in _QUALIFIERS.items():
        for key in [
            key
            for key, role in roles.items()
            if role == meaning and (key in numbers or key in texts)
        ]:
            values = numbers.pop(key) if key in numbers else texts.pop(key)
            texts[key] = values.map(f"{qualifier}={{}}".format, na_action="ignore")
    rows = number_lines(numbers.to_numpy(np.float64, na_value=np.nan), " ", "x")
    labels = ([as_word(text) for text in row if pd.notna(text)] for row in texts.to_numpy(object))
    labelled = (" ".join([row, *words]) for row, words in zip(rows, labels, strict=True))
    return [str(numbers.shape[1]), " ".join(["#n", *map(as_word, numbers.columns)]), *labelled]


def cod_lines(file: MapFile, note: str, neighborhood: str) -> list[str]:
    rows, cols, features = file.codebook.shape
    lattice = "hexa" if file.lattice == "hex" else "rect"
    head = (
        f"{features} {lattice} {cols} {rows} {'bubble' if neighborhood == 'bubble' else 'gaussian'}"
    )
    names = [" ".join(["#n", *map(as_word, file.names)])] if file.names else []
    return [head, *names, note, *number_lines(file.codebook.reshape(-1, features), " ", "x")]
