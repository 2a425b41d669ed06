"""A grid of cells, as a text file or a worksheet has them, before the table in it is found."""

from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
from pyarrow import compute

from som_widget.base import limits
from som_widget.base.arrays import Bools, Ints
from som_widget.io.text.cells import NO_VALUE, NUMBER, classify, without_common_unit


class Sheet:
    """The classified cells, without empty rows and columns.

    `lines` and `places` are the file's indices of the remaining rows and columns. `filled`,
    `numeric` and `wordy` are (rows, columns) masks. `numbers` and `words` count such cells in each
    row, within the `numeric_columns`.
    """

    def __init__(
        self,
        columns: Sequence[pa.Array],
        lines: Ints,
        missing: Collection[str] = (),
        banners: Collection[int] = (),
        exact: Bools | None = None,
    ) -> None:
        """`banners` are the lines that are one cell, merged across.

        `exact` marks, column after column, the cells that the file holds as floats.
        """
        cure = "Are rows and columns swapped?"
        limits.enforce("The number of columns", len(columns), limits.MOST_FEATURES, cure)
        if not len(columns) or not len(lines):
            raise ValueError("It is empty.")
        # All at once, since a call for each of many short columns takes longer than the work.
        cells = classify(pa.concat_arrays(columns), missing, exact)
        filled = compute.binary_length(cells.text).to_numpy().reshape(len(columns), -1) > 0
        rows, self.places = np.flatnonzero(filled.any(axis=0)), np.flatnonzero(filled.any(axis=1))
        if not len(rows):
            raise ValueError("It is empty.")
        if len(rows) < len(lines) or len(self.places) < len(columns):
            cells = cells[(self.places[:, None] * len(lines) + rows).ravel()]
        self._texts, self.lines = cells.text, lines[rows]
        self.columns = [
            without_common_unit(cells[at : at + len(rows)])
            for at in range(0, len(cells), len(rows))
        ]
        self.filled, self.is_banner = (
            filled[self.places][:, rows].T,
            np.isin(self.lines, list(banners)),
        )
        kinds = np.array([column.kinds for column in self.columns]).T
        self.numeric, self.wordy = kinds & NUMBER > 0, kinds & (NUMBER | NO_VALUE) == 0
        # At least as many numbers as words, leaving one word for the header.
        self.numeric_columns = self.numeric.sum(axis=0) >= np.maximum(1, self.wordy.sum(axis=0) - 1)
        self.numbers = (self.numeric & self.numeric_columns).sum(axis=1)
        self.words = (self.wordy & self.numeric_columns).sum(axis=1)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        return list(self._texts.take(np.arange(row, len(self._texts), len(self))).to_pylist())

    def first_text(self, row: int) -> str:
        return str(self.columns[int(self.filled[row].argmax())].text[row].as_py())

    def follows_blank(self, row: int) -> bool:
        """Whether an empty line, or the start of the file, comes before this row."""
        return bool(row == 0 or self.lines[row] > self.lines[row - 1] + 1)
