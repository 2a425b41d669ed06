"""A DataFrame as a JSON schema plus numeric arrays, and back, with every pandas dtype intact.

Parquet would change many: sparse columns, intervals, unused categories, names that are not text.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from som_widget.base import checks
from som_widget.base.arrays import Numbers
from som_widget.io.saved.scalars import from_json, to_json, zone_name
from som_widget.io.source import warn

Schema = dict[str, Any]
_MASKED: dict[str, Any] = {"b": pd.arrays.BooleanArray, "f": pd.arrays.FloatingArray}


def frame_to_plain(frame: pd.DataFrame) -> tuple[Schema, dict[str, Numbers]]:
    writer, groups, others = _FrameWriter(), dict[np.dtype, list[int]](), []
    for place, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, np.dtype) and dtype.kind != "O":
            groups.setdefault(dtype, []).append(place)
        else:
            others.append(place)
    # Plain columns of one type go together, since there may be a million.
    parts = [(places, frame.iloc[:, places].to_numpy()) for places in groups.values()]
    parts += [([place], _values_of(frame.iloc[:, place])) for place in others]
    schema = {
        "parts": [[writer.keep(np.array(at)), writer.values(values)] for at, values in parts],
        "index": writer.index(frame.index),
        "columns": writer.index(frame.columns),
        "attrs": writer.scalar(dict(frame.attrs)),
    }
    if writer.foreign:
        warn(f"Values of the types {checks.listing(sorted(writer.foreign))} are saved as text.")
    return schema, writer.arrays


def frame_from_plain(schema: Schema, arrays: Mapping[str, Numbers]) -> pd.DataFrame:
    reader, parts = _FrameReader(arrays), []
    for places, own in schema["parts"]:
        values, at = reader.values(own), arrays[places]
        is_block = values.ndim == 2
        parts.append(
            pd.DataFrame(values, columns=at)
            if is_block
            else pd.Series(values, dtype=values.dtype, name=at[0])
        )
    if len({len(part) for part in parts}) != 1:
        raise ValueError("The columns of its table differ in length.")
    frame = pd.concat(parts, axis=1).sort_index(axis=1)
    frame.index, frame.columns = reader.index(schema["index"]), reader.index(schema["columns"])
    frame.attrs = from_json(schema["attrs"])
    return frame


def _values_of(column: pd.Series | pd.Index) -> Any:
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array


class _FrameWriter:
    def __init__(self) -> None:
        self.arrays: dict[str, Numbers] = {}
        self.foreign: set[str] = set()

    def keep(self, array: Numbers) -> str:
        """Store an array, and return the name by which the schema refers to it."""
        self.arrays[name := f"table_{len(self.arrays)}"] = array
        return name

    def scalar(self, value: Any) -> Any:
        return to_json(value, lambda odd: self.foreign.add(type(odd).__name__))

    def index(self, index: pd.Index) -> Schema:
        schema: Schema = {"names": [self.scalar(name) for name in index.names]}
        if isinstance(index, pd.RangeIndex):
            return schema | {"range": [index.start, index.stop, index.step]}
        if isinstance(index, pd.MultiIndex):
            codes = [self.keep(np.asarray(own)) for own in index.codes]
            return schema | {
                "levels": [self.index(level) for level in index.levels],
                "codes": codes,
            }
        is_regular = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
        return schema | {
            "values": self.values(_values_of(index)),
            "freq": index.freqstr if is_regular else None,
        }

    def values(self, values: Any) -> list[Any]:
        """An array's schema: its kind, then what `_FrameReader.values` needs to rebuild it."""
        dtype = values.dtype
        if isinstance(values, np.ndarray) and dtype.kind != "O":
            raw = np.ascontiguousarray(values)
            return ["plain", self.keep(raw if dtype.kind in "biuf" else raw.view("u1")), dtype.str]
        match dtype:
            case pd.CategoricalDtype():
                return [
                    "category",
                    self.keep(values.codes),
                    self.index(dtype.categories),
                    dtype.ordered,
                ]
            case pd.SparseDtype():
                dense, fill = self.values(values.to_dense()), self.scalar(dtype.fill_value)
                return ["sparse", dense, fill, values.kind]
            case pd.DatetimeTZDtype():
                return [
                    "zoned",
                    self.values(np.asarray(values.tz_convert(None))),
                    zone_name(dtype.tz),
                ]
            case pd.PeriodDtype():
                return ["period", self.keep(values.asi8), values.freqstr]
            case pd.IntervalDtype():
                return [
                    "interval",
                    self.index(values.left),
                    self.index(values.right),
                    values.closed,
                ]
            case pd.StringDtype():
                texts = self._objects(values.to_numpy(object, na_value=None))
                return ["string", texts, dtype.storage, dtype.na_value is pd.NA]
            case pd.ArrowDtype():
                return ["arrow", self._arrow(pa.array(values))]
        if type(values) in (pd.arrays.IntegerArray, *_MASKED.values()):
            known = values.to_numpy(dtype.numpy_dtype, na_value=0)
            return ["masked", self.keep(known), self.keep(np.asarray(values.isna()))]
        return self._objects(np.asarray(values, object))

    def _objects(self, values: Any) -> list[Any]:
        kinds = set(map(type, values))
        if kinds == {np.ndarray} and len({(v.shape, v.dtype) for v in values}) == 1:
            if values[0].dtype.kind in "biuf" and values[0].ndim:
                return ["vectors", self.keep(np.stack(values))]
        elif kinds <= {str, type(None)}:
            try:
                return ["texts", self._arrow(pa.array(values, pa.large_string()))]
            except UnicodeError:  # half of a surrogate pair, which JSON can hold
                pass
        return ["objects", [self.scalar(value) for value in values]]

    def _arrow(self, values: pa.Array) -> str:
        table, sink = pa.table([values], ["values"]), pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema) as stream:
            stream.write_table(table)
        return self.keep(np.frombuffer(sink.getvalue(), np.uint8))


class _FrameReader:
    def __init__(self, arrays: Mapping[str, Numbers]) -> None:
        self._arrays = arrays

    def index(self, schema: Schema) -> pd.Index:
        names = [from_json(name) for name in schema["names"]]
        if "range" in schema:
            return pd.RangeIndex(*schema["range"], name=names[0])
        if "levels" in schema:
            codes = [self._arrays[name] for name in schema["codes"]]
            return pd.MultiIndex(
                [self.index(level) for level in schema["levels"]], codes, names=names
            )
        values = self.values(schema["values"])
        index = pd.Index(values, values.dtype, name=names[0], tupleize_cols=False)
        with suppress(ValueError):  # a calendar of the user's own has no name
            index = type(index)(index, freq=schema["freq"]) if schema["freq"] else index
        return index

    def values(self, schema: list[Any]) -> Any:
        arrays = self._arrays
        match schema:
            case ["plain", name, dtype] if np.dtype(dtype).kind in "biufcmMSU":
                return arrays[name].view(dtype)
            case ["category", codes, levels, ordered]:
                return pd.Categorical.from_codes(arrays[codes], self.index(levels), ordered)
            case ["sparse", dense, fill, kind]:
                return pd.arrays.SparseArray(
                    self.values(dense), fill_value=from_json(fill), kind=kind
                )
            case ["zoned", moments, zone]:
                return pd.DatetimeIndex(self.values(moments), tz="UTC").tz_convert(zone).array
            case ["period", ordinals, freq]:
                return pd.arrays.PeriodArray(arrays[ordinals], dtype=pd.PeriodDtype(freq))
            case ["interval", left, right, closed]:
                return pd.arrays.IntervalArray.from_arrays(
                    self.index(left), self.index(right), closed
                )
            case ["string", texts, storage, has_na]:
                return pd.array(self.values(texts), _string_type(storage, has_na))
            case ["arrow", name]:
                return pd.arrays.ArrowExtensionArray(self._arrow(name))
            case ["masked", known, mask]:
                masked = _MASKED.get(arrays[known].dtype.kind, pd.arrays.IntegerArray)
                return masked(arrays[known], arrays[mask])
            case ["vectors", name]:
                return np.fromiter(arrays[name], object, len(arrays[name]))
            case ["texts", name]:
                return self._arrow(name).to_numpy()
            case ["objects", items]:
                return np.fromiter(map(from_json, items), object, len(items))
        raise ValueError("Its table has a column of an unknown kind. Upgrade som_widget.")

    def _arrow(self, name: str) -> pa.ChunkedArray:
        table = pa.ipc.open_stream(self._arrays[name].tobytes()).read_all()
        table.validate(full=True)
        return table.column(0)


def _string_type(storage: str, has_na: bool) -> Any:
    """The string dtype; `object` where pandas before 2.3 has none with NaN for missing."""
    try:
        return pd.StringDtype(storage) if has_na else pd.StringDtype(storage, np.nan)
    except TypeError:
        return object
