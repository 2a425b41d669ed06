"""Any one value of a table as JSON, and back. Nothing read from a file is ever run."""

import base64
import datetime as dt
import math
import uuid
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

_CONSTANTS = {"NA": pd.NA, "NaT": pd.NaT}
_AS_TEXT: dict[str, type] = {
    "decimal": Decimal,
    "fraction": Fraction,
    "complex": complex,
    "uuid": uuid.UUID,
}
_COLLECTIONS: dict[str, type] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}


def to_json(value: Any, on_foreign: Callable[[Any], None]) -> Any:
    """A value as JSON. One that JSON has no type for becomes a list: its kind, then its parts.

    A value of an unknown class is reported to `on_foreign`, and saved as text.
    """

    def parts(values: Any) -> list[Any]:
        return [to_json(each, on_foreign) for each in values]

    if isinstance(value, np.generic | np.ndarray) and value.dtype.kind in "biufcmMSU":
        kind = "array" if isinstance(value, np.ndarray) else "numpy"
        return [kind, value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]
    if value is None or type(value) in (bool, str) or (type(value) is int and abs(value) < 2**63):
        return value
    if type(value) in (float, int):
        is_plain = type(value) is float and math.isfinite(value)
        return (
            value
            if is_plain
            else [type(value).__name__, hex(value) if type(value) is int else repr(value)]
        )
    for name, constant in _CONSTANTS.items():
        if value is constant:
            return [name]
    for name, own in _AS_TEXT.items():
        if type(value) is own:
            return [name, str(value)]
    if type(value) in _COLLECTIONS.values():
        return [type(value).__name__, *parts(value)]
    match value:
        case dict():
            return ["dict", *parts(value.items())]
        case bytes():
            return ["bytes", base64.b64encode(value).decode()]
        case np.ndarray() if value.dtype == object:
            return ["objects", value.shape, *parts(value.ravel())]
        case pd.Timestamp():
            return ["timestamp", *parts([value.to_datetime64()]), zone_name(value.tzinfo)]
        case pd.Timedelta():
            return ["duration", *parts([value.to_timedelta64()])]
        case pd.Period():
            return ["period", value.ordinal, value.freqstr]
        case pd.Interval():
            return ["interval", *parts([value.left, value.right]), value.closed]
        case dt.datetime():
            return ["datetime", value.isoformat(), zone_name(value.tzinfo)]
        case dt.date() | dt.time():
            return [type(value).__name__, value.isoformat()]
        case dt.timedelta():
            return ["timedelta", value.days, value.seconds, value.microseconds]
    on_foreign(value)
    return str(value)


def from_json(plain: Any) -> Any:
    if not isinstance(plain, list):
        return plain
    kind, *parts = plain
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind in _AS_TEXT:
        return _AS_TEXT[kind](parts[0])
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind](map(from_json, parts))
    return _READERS[kind](*parts)


def zone_name(zone: dt.tzinfo | None) -> str | None:
    return None if zone is None else str(pa.timestamp("s", zone).tz)


def zone_of(name: str) -> Any:
    return pd.Timestamp(0, tz=name).tzinfo


def _array(dtype: str, shape: list[int], data: str) -> Any:
    kind = np.dtype(dtype)  # frombuffer refuses objects
    if kind.itemsize == 0:
        return np.zeros(shape if math.prod(shape) < 2 else 0, kind)
    return np.frombuffer(base64.b64decode(data), kind).reshape(shape).copy()


def _objects(shape: list[int], *parts: Any) -> Any:
    return np.fromiter(map(from_json, parts), object, len(parts)).reshape(shape)


def _timestamp(moment: Any, zone: str | None) -> pd.Timestamp:
    stamp = pd.Timestamp(from_json(moment))
    return stamp if zone is None else stamp.tz_localize("UTC").tz_convert(zone)


def _datetime(text: str, zone: str | None) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment if zone is None else moment.astimezone(zone_of(zone))


_READERS: dict[str, Callable[..., Any]] = {
    "float": float,
    "int": lambda text: int(text, 16),
    "numpy": lambda *parts: _array(*parts)[()],
    "array": _array,
    "objects": _objects,
    "dict": lambda *pairs: dict(map(from_json, pairs)),
    "bytes": base64.b64decode,
    "timestamp": _timestamp,
    "duration": lambda length: pd.Timedelta(from_json(length)),
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "interval": lambda left, right, closed: pd.Interval(from_json(left), from_json(right), closed),
    "datetime": _datetime,
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
    "timedelta": dt.timedelta,
}
