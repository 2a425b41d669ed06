"""How arrays travel to the browser. `js/src/wire.ts` is the mirror of this file."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

Packet = dict[str, Any]


def encode(values: ArrayLike, dtype: Literal["uint8", "int32", "float32", "float64"]) -> Packet:
    array = np.ascontiguousarray(values, dtype=np.dtype(dtype).newbyteorder("<"))
    return {"dtype": dtype, "shape": list(array.shape), "data": array.tobytes()}
