"""The fast path for large text files: both ends give the layout, and pyarrow reads the rows.

A column with any cell that is not a plain number is read again as text, and classified cell by
cell. If the rows are irregular, the whole file falls back to the careful path in `delimited`.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, BinaryIO, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute as pc
from pyarrow import csv

from som_widget.base import limits
from som_widget.base.arrays import Numbers
from som_widget.base.parallel import for_chunks, thread_count
from som_widget.base.progress import ProgressBar
from som_widget.base.sampling import sample_of
from som_widget.io.source import decode, detected_encoding
from som_widget.io.text.cells import (
    BLANKS,
    EMPTY,
    EXACT,
    MISSING,
    MISSING_MARKS,
    NUMBER,
    Cells,
    classify,
    matching,
    without_common_unit,
)
from som_widget.io.text.delimited import sheet_of, with_row_names
from som_widget.io.text.dialect import Dialect, rows_among, without_comments
from som_widget.io.text.multi_select import multi_select_evidence
from som_widget.io.text.numbers import are_numbers, as_text, decimal_vote, typed_columns
from som_widget.io.text.table_layout import FOOTNOTE_MARKS, Options, layout_of
from som_widget.tables.ids import LONG

T = TypeVar("T")
SMALLEST = 2**19  # bytes; a smaller file is quick anyway
_END, _FEWEST_LINES = 2**12, 30  # the least bytes and lines read at each end
_BLOCK = 2**20
_TEXT = pa.large_string()
_NULLS = {form(mark) for mark in MISSING_MARKS for form in (str, str.upper, str.title)} | {
    "",
    "NaN",
}


class _IrregularError(Exception):
    """The file needs the careful path."""


@dataclass
class _FilePlan:
    """What the two ends of the file say about reading the rest."""

    dialect: Dialect
    span: tuple[int, int]  # of the rows' bytes
    rows: int  # a generous guess
    header: bytes  # its line, in case it is repeated
    names: list[str | None]  # of each field; None for one that is left out
    types: list[pa.DataType]
    decimal: str
    votes: dict[str, str]  # the decimal mark that a column shows in the two ends
    encoding: str | None  # None while all has been ASCII


def read_fast(file: BinaryIO, options: Options, notes: list[str]) -> pd.DataFrame | None:
    """The table, or None if the file needs the careful path."""
    own: list[str] = []
    try:
        frame = _BlockReader(file, _plan_for(file, options, own), options, own).frame()
    except (_IrregularError, ValueError, LookupError):  # the careful path has better messages
        return None
    notes += own
    return frame


@dataclass(frozen=True, eq=False)
class Blocks:
    """A regular file, all of whose blocks have been found to fit one set of types."""

    names: list[str]
    texts: list[str]  # the columns with any cell that is not a plain number
    votes: dict[str, str]  # the decimal mark that a column shows in the two ends
    usual_decimal: str | None
    read: Callable[[], Iterator[tuple[pa.Table, pa.Table]]]  # each block typed, and as text


def surveyed_blocks(file: BinaryIO, options: Options, notes: list[str]) -> Blocks | None:
    """One pass over the file, which keeps no rows. None if it needs the careful path."""
    own: list[str] = []
    try:
        blocks = _BlockReader(file, _plan_for(file, options, own), options, own).surveyed()
    except (_IrregularError, ValueError, LookupError):
        return None
    notes += own
    return blocks


def _plan_for(file: BinaryIO, options: Options, notes: list[str]) -> _FilePlan:
    size = file.seek(0, io.SEEK_END)
    head, tail = _ends_of(file, size)
    data = b"".join(head + tail)
    _require(b"\0" not in data and not re.search(rb'[,;|\t] +"|\r[^\n]', data))
    encoding = options.encoding or (None if data.isascii() else detected_encoding(data, notes))
    sheet, dialect = sheet_of(decode(data, encoding, []), options, notes)
    layout = layout_of(sheet, options.header, notes)
    first, last = sheet.lines[layout.rows[[0, -1]]]
    _require(first < len(head) <= last and len(layout.rows) == np.ptp(layout.rows) + 1)
    span = sum(map(len, head[:first])), size - sum(map(len, tail[last + 1 - len(head) :]))
    columns = layout.columns(sheet)
    numeric = {
        name
        for name, cells in columns.items()
        if are_numbers(cells) and not multi_select_evidence(cells)
    }
    votes = {name: mark for name in numeric if (mark := decimal_vote(columns[name]))}
    decimal = options.decimal or max(".,", key=list(votes.values()).count)
    is_sure = bool(options.decimal or votes or dialect.usual_decimal)
    width = len(dialect.rows(decode(head[first], encoding, []))[0])
    names: list[str | None] = [None] * width
    types = [_TEXT] * width
    for place, (name, cells) in zip(sheet.places[layout.kept], columns.items(), strict=True):
        names[place] = name
        if is_sure and name in numeric and votes.get(name, decimal) == decimal:
            types[place] = _type_of(cells, decimal)
    main = layout.header.main
    header = b"" if main is None else head[sheet.lines[main]]
    rows = int(1.2 * size * len(head + tail) / len(data))
    return _FilePlan(dialect, span, rows, header, names, types, decimal, votes, encoding)


def _ends_of(file: BinaryIO, size: int) -> tuple[list[bytes], list[bytes]]:
    """The first and the last records. A record is a line, or the lines that a quoted cell spans."""
    file.seek(0)
    lines: list[bytes] = []
    rows = length = 0
    while (length < _END or rows < _FEWEST_LINES) and (line := file.readline(limits.LONGEST_LINE)):
        lines.append(line)
        if line[:1] not in b"#%!":  # comments may run to thousands of lines
            rows, length = rows + 1, length + len(line)
    _require(file.tell() + length < size)
    file.seek(size - length)
    last = file.readlines()[1:]
    # Counted from the end, an even number of quotes lies after the start of any record.
    after = np.cumsum([line.count(b'"') for line in last[::-1]])[::-1]
    return _records(lines), _records(last[int((after % 2 == 0).argmax()) :])


def _records(lines: list[bytes]) -> list[bytes]:
    records, open_one = [], b""
    for line in lines:
        open_one += line
        if open_one.count(b'"') % 2 == 0 or open_one.startswith(b"# "):
            records.append(open_one)
            open_one = b""
    _require(len(records) > 2)
    return records


def _type_of(cells: Cells, decimal: str) -> pa.DataType:
    known = cells.text.filter(~cells.are(EMPTY | MISSING))
    if not (cells.kinds & ~np.uint16(NUMBER | EXACT | EMPTY | MISSING) == 0).all():
        return _TEXT
    if matching(known, "-?[0-9]+").all():
        return pa.int64()
    plain = f"[-+]?[0-9]*[{decimal}]?[0-9]*(?:[eE][-+]?[0-9]+)?"
    return pa.float64() if matching(known, plain).all() else _TEXT


class _NumberBuffer:
    """One numeric column, filled in place, since concatenating pieces would hold it twice."""

    def __init__(self, rows: int) -> None:
        self._buffer, self._count = np.empty(rows, np.int64), 0

    @property
    def array(self) -> Numbers:
        return self._buffer[: self._count]

    def extend(self, column: pa.ChunkedArray) -> None:
        values = column.to_numpy()
        kind, count = np.result_type(self._buffer, values), self._count + len(values)
        if kind != self._buffer.dtype or count > len(self._buffer):
            held, self._buffer = self.array, np.empty(max(len(self._buffer), 2 * count), kind)
            self._buffer[: len(held)] = held
        self._buffer[self._count : count], self._count = values, count


class _BlockReader:
    def __init__(self, file: BinaryIO, plan: _FilePlan, options: Options, notes: list[str]) -> None:
        self._file, self._plan, self._options, self._notes = file, plan, options, notes
        self._fields = [str(at) for at in range(len(plan.names))]
        self._nulls = sorted(_NULLS | set(options.marks))

    def frame(self) -> pd.DataFrame:
        plan, rows = self._plan, 0
        first_types = list(plan.types)
        numbers = [_NumberBuffer(plan.rows) for _ in plan.names]
        texts: list[list[pa.Array]] = [[] for _ in plan.names]
        for table in self._tables():
            rows += len(table)
            limits.enforce("The number of cells", rows * len(texts), limits.MOST_CELLS, "")
            for at, column in enumerate(table.columns):
                if column.type == _TEXT:
                    texts[at] += column.chunks
                else:
                    numbers[at].extend(column)
        if late := [at for at, kind in enumerate(plan.types) if kind == _TEXT != first_types[at]]:
            again = partial(
                self._parsed, types=plan.types, wanted=[self._fields[at] for at in late]
            )
            tables = [table for _, table in _map_blocks(again, self._blocks())]
            for n, at in enumerate(late):
                texts[at] = [chunk for table in tables for chunk in table.column(n).chunks]
        return with_row_names(pd.DataFrame(self._columns(numbers, texts), copy=False))

    def surveyed(self) -> Blocks:
        plan = self._plan
        kept = {
            f: name for f, name in zip(self._fields, plan.names, strict=True) if name is not None
        }
        for table in self._tables():
            for left_out in table.drop_columns(list(kept)).columns:
                _require(matching(trimmed(left_out.combine_chunks()), FOOTNOTE_MARKS).all())
        names = list(kept.values())

        def read() -> Iterator[tuple[pa.Table, pa.Table]]:
            for block in self._blocks():
                typed, cells = (
                    self._parsed(block, types, list(kept)).rename_columns(names)
                    for types in (plan.types, [_TEXT] * len(plan.types))
                )
                yield typed, cells

        texts = [name for field, name in kept.items() if plan.types[int(field)] == _TEXT]
        return Blocks(names, texts, plan.votes, plan.dialect.usual_decimal, read)

    def _columns(self, numbers: list[_NumberBuffer], texts: list[list[pa.Array]]) -> dict[str, Any]:
        plan, typed, careful = self._plan, dict[str, Any](), dict[str, Cells]()
        for name, kind, values, own in zip(plan.names, plan.types, numbers, texts, strict=True):
            if kind != _TEXT:
                typed[str(name)] = values.array
            else:
                text = trimmed(pa.concat_arrays(own))
                if name is None:
                    _require(matching(text, FOOTNOTE_MARKS).all())
                elif not self._options.marks and _is_mostly_words(text):
                    typed[name] = as_text(text, pc.binary_length(text).to_numpy() == 0)
                else:
                    careful[name] = without_common_unit(classify(text, self._options.marks))
            own.clear()
        usual, decimal = plan.dialect.usual_decimal, self._options.decimal
        # A column that is read with care votes anew, by all its cells.
        voted = {mark for name, mark in plan.votes.items() if name not in careful}
        typed |= typed_columns(careful, decimal, usual, self._notes, voted)
        _require(all(typed[name].dtype != "category" for name in plan.votes if name in careful))
        return {name: typed[name] for name in plan.names if name is not None}

    def _tables(self) -> Iterator[pa.Table]:
        """Each block, parsed. The plan's types are widened where a block does not fit them."""
        types = self._plan.types
        for block, table in _map_blocks(self._as_planned, self._blocks()):
            if table is None:
                texts = self._parsed(block, [_TEXT] * len(types))
                types[:] = [
                    kind if kind == _TEXT else self._type_for(text.combine_chunks(), kind)
                    for kind, text in zip(types, texts.columns, strict=True)
                ]
            yield self._parsed(block, types) if table is None else table

    def _as_planned(self, block: bytes) -> pa.Table | None:
        """The block parsed with the plan's types, or None if they do not fit it."""
        try:
            table = self._parsed(block, list(self._plan.types))
        except pa.ArrowInvalid:
            return None
        counts = [column for column in table.columns if column.type == pa.int64()]
        return None if counts and _may_hold_codes(block, self._plan.decimal, counts) else table

    def _type_for(self, text: pa.Array, kind: pa.DataType) -> pa.DataType:
        """The narrowest of `kind`, float and text that holds these cells unchanged."""
        known = pc.ascii_trim(
            text.filter(pc.invert(pc.is_in(text, pa.array(self._nulls, _TEXT)))), " \t"
        )
        if kind == pa.int64() and matching(known, "0|-?[1-9][0-9]{0,14}").all():
            return kind
        mark = re.escape(self._plan.decimal)
        plain = f"-?(?:[0-9]+{mark}?[0-9]*|{mark}[0-9]+)(?:[eE][-+]?[0-9]+)?"
        may_be_codes = kind == pa.int64() and (
            matching(known, "-?[0-9]+").all() or multi_select_evidence(classify(known))
        )
        return pa.float64() if not may_be_codes and matching(known, plain).all() else _TEXT

    def _parsed(self, block: bytes, types: list[Any], wanted: list[str] | None = None) -> pa.Table:
        return csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(
                column_names=self._fields, block_size=len(block) + 1, use_threads=False
            ),
            csv.ParseOptions(delimiter=self._plan.dialect.sep, newlines_in_values=b'"' in block),
            csv.ConvertOptions(
                column_types=dict(zip(self._fields, types, strict=True)),
                null_values=self._nulls,
                decimal_point=self._plan.decimal,
                include_columns=wanted,
            ),
            pa.system_memory_pool(),  # pyarrow's own would hold on to as much again
        )

    def _blocks(self) -> Iterator[bytes]:
        """Blocks of whole records in UTF-8, with single separators, and only data rows."""
        file, (start, end) = self._file, self._plan.span
        file.seek(start)
        with closing(ProgressBar("Reading", "block", -((start - end) // _BLOCK))) as bar:
            while (at := file.tell()) < end:
                block = file.read(min(_BLOCK, end - at))
                is_open = b'"' in block and block.count(b'"') % 2
                rest = bytearray()
                while file.tell() < end and (is_open or not (rest or block).endswith(b"\n")):
                    rest += (line := file.readline(min(limits.LONGEST_LINE, end - file.tell())))
                    is_open ^= line.count(b'"') % 2
                    _require(len(rest) < limits.LONGEST_LINE)
                _require(not is_open)
                if (cleaned := self._cleaned(block + rest)) and not cleaned.isspace():
                    yield cleaned
                bar.show(-((start - file.tell()) // _BLOCK))

    def _cleaned(self, block: bytes) -> bytes:
        plan, sep = self._plan, re.escape(self._plan.dialect.sep).encode()
        _require(b"\0" not in block)
        data = np.frombuffer(block, np.uint8)
        # The first byte of each line, which is far quicker to search than the block.
        firsts = block[:1] + data[np.flatnonzero(data[:-1] == ord("\n")) + 1].tobytes()
        if plan.header and plan.header[:1] in firsts:
            block = (b"\n" + block).replace(b"\n" + plan.header, b"\n")
        if not block.isascii():
            plan.encoding = plan.encoding or detected_encoding(block, self._notes)
            block = block.decode(plan.encoding).replace("\ufeff", "").encode()
        if plan.dialect.runs or b"#" in block:
            text, comments = without_comments(block.decode())
            _require(not rows_among(comments, plan.dialect, len(plan.names)))
            block = plan.dialect.with_single_separators(text).encode()
        if plan.dialect.sep.encode() in firsts:
            block = re.sub(rb"(?m)^(?:" + sep + rb")+\r?$", b"", block)
        return block


def _map_blocks(work: Callable[[bytes], T], blocks: Iterator[bytes]) -> Iterator[tuple[bytes, T]]:
    """Each block with its result, in order. A few at a time are worked on in parallel."""
    batch: list[bytes] = []
    results: dict[int, T] = {}

    def work_on(part: slice) -> None:
        results[part.start] = work(batch[part.start])

    while batch := list(islice(blocks, 2 * thread_count(None))):
        for_chunks(work_on, len(batch), 1, None)
        yield from ((block, results.pop(at)) for at, block in enumerate(batch))


def trimmed(text: pa.Array) -> pa.Array:
    is_ascii = np.frombuffer(text.buffers()[2] or b"", np.uint8).max(initial=0) < 128
    return pc.ascii_trim(text, " \t\r\n") if is_ascii else pc.utf8_trim(text, BLANKS)


def _may_hold_codes(block: bytes, decimal: str, counts: list[pa.ChunkedArray]) -> bool:
    """Whether integer columns may hold codes that parsing would change: 007, 0x7, or long ids."""
    ends = (pc.min_max(column).as_py().values() for column in counts)
    if any(abs(end or 0) >= LONG for both in ends for end in both):
        return True
    data = np.frombuffer(b"\n" + block + b"\n", np.uint8)
    is_digit = data - np.uint8(ord("0")) < 10
    opens = (data[1:-1] == ord("0")) & ~is_digit[:-2] & (data[:-2] != ord(decimal))
    return bool((opens & (is_digit[2:] | (data[2:] | 32 == ord("x")))).any())


def _is_mostly_words(text: pa.Array) -> bool:
    """Whether a sample has so many words that the column cannot be numeric."""
    some = without_common_unit(classify(text.take(sample_of(len(text), 500))))
    return bool(some.words.sum() > 2 * some.are(NUMBER).sum() + 50)


def _require(is_regular: object) -> None:
    if not is_regular:
        raise _IrregularError
