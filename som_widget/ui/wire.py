"""How results travel to the browser. `js/src/wire.ts` is the mirror of this file.

All arrays of a result go in one buffer under one key, even if there are none: nbclient keeps the
path of every buffer that it has seen, and a saved notebook breaks if one of them leads nowhere.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Payload = dict[str, Any]
_SCALARS = {str, int, float, bool, type(None)}
_SENT_AS = {"b": "uint8", "i": "int32", "u": "int32"}


def field_of(message: object, name: str, kind: type[T]) -> T:
    """A field of a message from the browser, checked for its type."""
    value = message.get(name) if isinstance(message, dict) else None
    if not isinstance(value, kind):
        raise TypeError(f"The page sent a message whose {name} is no {kind.__name__}. Reload it.")
    return value


def reply(widget: Any, message: object, answer: Callable[[], object]) -> None:
    """Send `answer()`, or its error: the page waits for exactly one reply to each question."""
    head = {"type": "answer", "id": message.get("id") if isinstance(message, dict) else None}
    try:
        content = packed(answer(), 0)
    except Exception as error:
        widget.send(head | {"error": str(error) or repr(error)})
        if not isinstance(error, ImportError | RuntimeError | TypeError | ValueError):
            raise
    else:
        widget.send(head | {"answer": content}, [content.pop("_bytes")])


def as_payload(part: Any) -> Payload:
    """The fields of a dataclass, without the copies that `asdict` makes."""
    return {field.name: getattr(part, field.name) for field in fields(part)}


def packed(result: object, version: int) -> Payload:
    """JSON with one buffer, `_bytes`. An array becomes its dtype, shape and span in that."""
    buffer = bytearray(1)

    def plain(value: Any) -> Any:
        if type(value) in _SCALARS:
            return value
        if isinstance(value, np.ndarray):
            is_byte = value.itemsize == 1 and value.dtype.kind != "b"
            dtype = value.dtype.name if is_byte else _SENT_AS.get(value.dtype.kind)
            dtype, start = dtype or value.dtype.name, len(buffer)
            buffer.extend(np.ascontiguousarray(value, np.dtype(dtype).newbyteorder("<")).tobytes())
            return {"dtype": dtype, "shape": list(value.shape), "span": [start, len(buffer)]}
        if is_dataclass(value):
            value = as_payload(value)
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if not isinstance(value, list | tuple):
            return value
        return list(value) if _SCALARS.issuperset(map(type, value)) else list(map(plain, value))

    content = plain(result)
    content = content if isinstance(content, dict) else {"_value": content}
    return {**content, "_version": version, "_bytes": bytes(buffer)}
