"""Principal axes, for the map's start and for projections."""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas

_MOST_DOUBLES = 2**20  # more are worked on in float32, which is twice as fast


def principal_components(
    centered: Floats, count: int, refinements: int = 7
) -> tuple[Floats, Floats]:
    """Scores (points, count) and axes (count, features); zeros where the points span fewer.

    Each axis points where its largest loading is positive, so equal points give equal axes.
    """
    scores, axes = np.zeros((len(centered), count)), np.zeros((count, centered.shape[1]))
    found = min(count, *centered.shape)
    unit = 1.0
    if centered.size > _MOST_DOUBLES:
        unit = max(centered.max(), -centered.min()) or 1.0
        centered = np.divide(centered, unit, out=np.empty(centered.shape, np.float32))
    with serial_blas():
        left, sizes, right = randomized_svd(centered, found, n_iter=refinements, random_state=0)
    sizes = unit * sizes.astype(np.float64)
    signs = np.sign(right[np.arange(found), np.abs(right).argmax(axis=1)])
    signs[sizes <= 1e-12 * sizes[0]] = 0
    scores[:, :found], axes[:found] = left * sizes * signs, right * signs[:, None]
    return scores, axes
