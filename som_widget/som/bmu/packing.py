"""Packing: the shift and scale from scaled space to the float32 values that kernels work on."""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.parallel import for_chunks
from som_widget.base.sampling import strided
from som_widget.features.encoded import Encoded

_FARTHEST = 2.0**55  # sums of squares stay finite in float32


@dataclass(frozen=True, eq=False)
class Packing:
    """`packed = (scaled - origin) / step`. Centering saves float32's digits for differences."""

    origin: Floats
    step: float  # a power of two, so dividing by it rounds nothing

    @classmethod
    def around(cls, points: Floats) -> "Packing":
        # The median, not the mean, so that a gross outlier cannot move the origin.
        ordered = np.sort(strided(points, 128), axis=0)
        middle = (~np.isnan(ordered)).sum(axis=0) // 2
        origin = np.nan_to_num(ordered[middle, np.arange(points.shape[1])])
        ends = np.array([np.fmin.reduce(points), np.fmax.reduce(points)])
        extent = np.fmax.reduce(np.abs(ends - origin), axis=None, initial=0.0)
        return cls(origin, float(np.ldexp(1.0, np.frexp(extent)[1] - 16)))

    def pack(self, scaled: Floats, out: Floats | None = None) -> Floats:
        packed = np.subtract(scaled, self.origin, out=out)
        packed *= 1 / self.step
        return np.clip(packed, -_FARTHEST, _FARTHEST, out=packed)

    def singles(self, scaled: Floats) -> Singles:
        """`pack` into float32, a block at a time."""
        packed, step = np.empty(scaled.shape, np.float32), max(1, 2**16 // scaled.shape[1])
        for start in range(0, len(scaled), step):
            packed[start : start + step] = self.pack(scaled[start : start + step])
        return packed

    def unpack(self, packed: Floats) -> Floats:
        scaled = packed * self.step
        scaled += self.origin
        return scaled

    def rows(
        self, encoded: Encoded, n_jobs: int | None, which: slice | Ints = slice(None)
    ) -> Singles:
        """The rows, or some of them, packed."""
        chosen = range(len(encoded))[which] if isinstance(which, slice) else which
        packed = np.empty((len(chosen), encoded.features), np.float32)

        def fill(block: slice) -> None:
            rows = chosen[block]
            values = encoded.take(slice(rows.start, rows.stop) if isinstance(rows, range) else rows)
            packed[block] = self.pack(values, out=values)

        for_chunks(fill, len(packed), encoded.matrix.block_rows, n_jobs)
        return packed
