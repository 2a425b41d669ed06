"""How results travel to the browser. `js/src/wire.ts` is the mirror of this file.

All arrays of a result go in one buffer under one key, even if there are none: nbclient keeps the
path of every buffer that it has seen, and a saved notebook breaks if one of them leads nowhere.
"""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

Payload = dict[str, Any]
_SENT_AS = {"b": "uint8", "i": "int32", "u": "int32"}


def as_payload(part: Any) -> Payload:
    """The fields of a dataclass, without the copies that `asdict` makes."""
    return {field.name: getattr(part, field.name) for field in fields(part)}


def packed(result: object, version: int) -> Payload:
    """Dataclasses become objects, and arrays their type, shape and place in `_bytes`."""
    buffer = bytearray(1)

    def plain(value: Any) -> Any:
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
        return [plain(item) for item in value] if isinstance(value, list | tuple) else value

    content = plain(result)
    content = content if isinstance(content, dict) else {"_value": content}
    return {**content, "_version": version, "_bytes": bytes(buffer)}
