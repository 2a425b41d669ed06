"""Batch training: sum the rows of each unit, then smooth those sums over the grid."""

import numpy as np

from som_widget.arrays import Floats, Ints, Singles
from som_widget.grid import axis_gaps
from som_widget.jit import kernel
from som_widget.parallel import for_chunks
from som_widget.som.neighborhood import LEAST_WEIGHT, gaussian, offset_weights
from som_widget.som.trainer import Trainer

_CHUNK_WORK = 2**20


class BatchTrainer(Trainer):
    def advance(self, epoch: int) -> None:
        features = self.rows.shape[1]
        # After the sums come the counts: one for each feature if values are missing, else one.
        totals = np.zeros((len(self.units), features + (features if self.gaps else 1)))
        _sum_per_unit(self.rows, self.match()[0], self.gaps, totals)
        self.sigma = self.plan.sigma_at(epoch / max(1, self.plan.epochs - 1))
        smooth = self._smoothed(totals.reshape(*self.grid.shape, -1), self.sigma)
        sums, weights = np.hsplit(smooth.reshape(totals.shape), [features])
        # Far from every hit the weights vanish; such a unit stays where it is.
        reached = weights > LEAST_WEIGHT * 1e20
        self.move_to(np.divide(sums, weights, out=self.units.copy(), where=reached))

    def _smoothed(self, totals: Floats, sigma: float) -> Floats:
        if self.plan.neighborhood != "gaussian":
            smooth = np.zeros_like(totals)
            _scatter(totals, offset_weights(self.grid, self.plan.neighborhood, sigma), smooth)
            return smooth
        # The Gaussian is separable, on hex once the even and the odd rows are kept apart.
        down, across = (gaussian(gaps, sigma) for gaps in axis_gaps(self.grid))
        phases = len(across)
        smooth = np.zeros_like(totals)
        for source in range(phases):
            vertical = self._convolved(totals, down, source, phases)
            for target in range(phases):
                columns = np.ascontiguousarray(vertical[target::phases].swapaxes(0, 1))
                both = self._convolved(columns, across[source, target], 0, 1)
                smooth[target::phases] += both.swapaxes(0, 1)
        return smooth

    def _convolved(self, values: Floats, weights: Floats, first: int, stride: int) -> Floats:
        """Along the first axis, taking in every `stride`-th line from `first`."""
        lines = values.reshape(len(values), -1)
        result = np.zeros_like(lines)

        def convolve(part: slice) -> None:
            _convolve(lines, weights, first, stride, part.start, result[part])

        for_chunks(convolve, len(lines), max(1, _CHUNK_WORK // lines.size), self.plan.n_jobs)
        return result.reshape(values.shape)


@kernel
def _sum_per_unit(rows: Singles, winners: Ints, gaps: bool, totals: Floats) -> None:
    features = rows.shape[1]
    for index in range(len(rows)):
        row, total = rows[index], totals[winners[index]]
        if gaps:
            counts = total[features:]
            for f in range(features):
                known = row[f] == row[f]
                total[f] += row[f] if known else 0.0
                counts[f] += known
        else:
            for f in range(features):
                total[f] += row[f]
            total[features] += 1


@kernel
def _convolve(
    lines: Floats, weights: Floats, first: int, stride: int, offset: int, result: Floats
) -> None:
    for target in range(len(result)):
        total = result[target]
        for source in range(first, len(lines), stride):
            weight, line = weights[offset + target - source + len(lines) - 1], lines[source]
            if weight > 0:
                for i in range(len(line)):
                    total[i] += weight * line[i]


@kernel
def _scatter(totals: Floats, weights: Floats, smooth: Floats) -> None:
    rows, cols, width = totals.shape
    phases = len(weights)
    for to_row in range(rows):
        for row in range(rows):
            line = weights[row % phases, to_row % phases, to_row - row + rows - 1]
            source = totals[row].reshape(-1)
            target = smooth[to_row].reshape(-1)
            for shift in range(1 - cols, cols):
                weight = line[shift + cols - 1]
                if weight > 0:
                    given, taken = source[max(0, -shift) * width :], target[max(0, shift) * width :]
                    for i in range((cols - abs(shift)) * width):
                        taken[i] += weight * given[i]
