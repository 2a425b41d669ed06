"""Seeded look-alikes of synthetic benchmarks: three of Ultsch's FCPS sets, and Himberg's."""

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats


def chainlink() -> pd.DataFrame:
    """Two interlocked rings."""
    rng = np.random.default_rng(0)
    (a, b), zero = np.exp(2j * np.pi * rng.random((2, 500))), np.zeros(500)
    rings = np.array([np.c_[a.real, a.imag, zero], np.c_[1 + b.real, zero, b.imag]])
    return _table(rings + rng.normal(0, 0.05, rings.shape))


def two_diamonds() -> pd.DataFrame:
    """Two evenly filled squares that almost touch at a corner."""
    rng = np.random.default_rng(0)
    steps = (np.arange(20) + 0.5) / 20 - 0.5
    square = np.reshape(np.meshgrid(steps, steps), (2, -1)).T + rng.uniform(
        -0.02, 0.02, (2, 400, 2)
    )
    return _table(square @ np.array([[1, 1], [-1, 1]]) + np.array([[[0, 0]], [[2.05, 0]]]))


def hepta() -> pd.DataFrame:
    """Six balls on the axes, around a much denser one."""
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(7, 30, 3))
    balls = (
        directions
        / np.linalg.norm(directions, axis=2, keepdims=True)
        * rng.random((7, 30, 1)) ** (1 / 3)
    )
    balls[0] *= 0.15
    return _table(balls + 3 * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])[:, None])


def five_gaussians() -> pd.DataFrame:
    """Five round clusters in the plane, two of them close together."""
    centers = np.array([[0, 0], [2.6, 0.8], [7, 0], [8, 4.5], [2.5, 7]])
    widths = np.array([0.45, 0.45, 0.6, 0.6, 0.8])
    return _table(
        np.random.default_rng(0).normal(centers[:, None], widths[:, None, None], (5, 50, 2))
    )


def _table(groups: Floats) -> pd.DataFrame:
    count, size, features = groups.shape
    frame = pd.DataFrame(groups.reshape(-1, features), columns=list("xyz"[:features]))
    return frame.assign(group=np.repeat(list("ABCDEFG"[:count]), size))
