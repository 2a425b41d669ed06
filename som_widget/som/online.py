"""The online (sequential) SOM: each row in turn pulls its BMU and that unit's neighborhood.

Kohonen (1982). Self-organized formation of topologically correct feature maps. Biological
Cybernetics 43.
"""

import math

import numpy as np

from som_widget.base.arrays import Bools, Singles
from som_widget.base.jit import inlined, lean_kernel
from som_widget.som.neighborhood import offset_weights
from som_widget.som.trainer import Trainer

_LEAST_STAGES = 64  # sigma and the rate change in stages, at least this many in a whole run
_STAGE_WORK = 2**27  # subtractions in a stage; Ctrl-C takes effect between stages
_MOST_REPEATS = 2**20  # if the sample weights add up to more, an epoch draws rows at random
_LEAST_PULL = 1e-8  # a smaller neighborhood weight would be lost in float32


class OnlineTrainer(Trainer):
    def advance(self, epoch: int) -> None:
        plan, count = self.plan, self.rows.count
        if count <= (most := max(_MOST_REPEATS, self.rows.stored)):
            shuffled = self.rng.permutation(count)
        else:
            shuffled, count = self.rng.integers(count, size=most), most
        stages = max(_LEAST_STAGES / plan.epochs, count * self.units.size / _STAGE_WORK)
        parts = np.array_split(shuffled, min(count, math.ceil(stages)))
        planes = np.ascontiguousarray(self.units.T, np.float32)
        scratch = np.empty((2, len(self.units)), np.float32)
        for stage, order in enumerate(parts):
            done = (epoch * len(parts) + stage) / max(1, plan.epochs * len(parts) - 1)
            self.sigma = plan.sigma_at(done)
            weights = offset_weights(self.grid, plan.neighborhood, self.sigma)
            pulls = np.where(weights > _LEAST_PULL, weights * plan.rate_at(done), 0)
            _learn(
                self.rows.take(order),
                pulls.astype(np.float32),
                pulls.max(axis=-1) > 0,
                planes,
                scratch,
            )
        self.move_to(np.ascontiguousarray(planes.T, np.float64))


@inlined
def _bmu(row: Singles, planes: Singles, squares: Singles) -> int:
    """The row's BMU. `planes` is the codebook as (features, units)."""
    for unit in range(len(squares)):
        squares[unit] = 0
    for f in range(len(row)):
        value, plane = row[f], planes[f]
        if value == value:
            for unit in range(len(squares)):
                difference = value - plane[unit]
                squares[unit] += difference * difference
    # Floats that are not negative sort as their bits do, and an integer minimum vectorizes.
    bits = squares.view(np.int32)
    least = bits[0]
    for unit in range(len(bits)):
        least = min(least, bits[unit])
    bmu = 0
    while bits[bmu] != least:
        bmu += 1
    return bmu


@lean_kernel
def _learn(
    rows: Singles, pulls: Singles, in_reach: Bools, planes: Singles, scratch: Singles
) -> None:
    """One update for each row. `pulls` are the `offset_weights` times the learning rate."""
    height, width = (pulls.shape[2] + 1) // 2, (pulls.shape[3] + 1) // 2
    phases = len(pulls)
    squares, pull = scratch[0], scratch[1]
    for row in rows:
        r0, c0 = divmod(_bmu(row, planes, squares), width)
        r = 0
        while r < height:
            # The grid rows in reach form one band, or two on a torus; each is contiguous.
            first = r
            while r < height and in_reach[r0 % phases, r % phases, r - r0 + height - 1]:
                line = pulls[r0 % phases, r % phases, r - r0 + height - 1, width - 1 - c0 :]
                target = pull[(r - first) * width :]
                for c in range(width):
                    target[c] = line[c]
                r += 1
            if r > first:
                _pull_band(row, pull, planes, first * width, r * width)
            r += 1


@inlined
def _pull_band(row: Singles, pull: Singles, planes: Singles, start: int, stop: int) -> None:
    for f in range(len(row)):
        value, band = row[f], planes[f, start:stop]
        if value == value:
            for unit in range(len(band)):
                band[unit] += pull[unit] * (value - band[unit])
