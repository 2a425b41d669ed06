"""The data, maps and schedules that every trainer is given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.ndimage import zoom
from sklearn.datasets import load_digits, load_sample_images
from sklearn.feature_extraction.image import extract_patches_2d

import som_widget as sw
from som_widget.base.arrays import Singles


def blobs(rows: int, features: int) -> Singles:
    """12 Gaussian blobs with unit noise, their centers drawn from N(0, 3^2)."""
    rng = np.random.default_rng(0)
    centers = rng.normal(0, 3, (12, features)).astype(np.float32)
    data = rng.standard_normal((rows, features), np.float32)
    data += centers[rng.integers(12, size=rows)]
    return data


def noise(rows: int, features: int) -> Singles:
    return np.random.default_rng(0).standard_normal((rows, features), np.float32)


def digits(rows: int, features: int) -> Singles:
    return np.asarray(load_digits().data, np.float32)[:rows, :features]


def patches(rows: int, features: int = 768) -> Singles:
    """16 x 16 x 3, from anywhere in scikit-learn's two photographs."""
    cut = partial(extract_patches_2d, patch_size=(16, 16), max_patches=rows // 2, random_state=0)
    pieces = np.vstack([cut(photograph) for photograph in load_sample_images().images])
    return np.asarray(np.random.default_rng(0).permutation(pieces), np.float32).reshape(
        -1, features
    )


def large_digits(rows: int, features: int = 784) -> Singles:
    """Enlarged threefold, and shifted at random within 28 x 28."""
    rng, images = np.random.default_rng(0), zoom(load_digits().images, (1, 3, 3), order=1)
    data = np.zeros((rows, 28, 28), np.float32)
    for frame, which, (top, left) in zip(
        data, rng.integers(len(images), size=rows), rng.integers(5, size=(rows, 2)), strict=True
    ):
        frame[top : top + 24, left : left + 24] = images[which]
    return data.reshape(-1, features)


@dataclass(frozen=True)
class Workload:
    rows: int
    features: int
    shape: tuple[int, int]
    toroidal: bool
    epochs: int
    sigma: tuple[float, float]
    make: Callable[[int, int], Singles] = blobs

    @cached_property
    def data(self) -> Singles:
        return self.make(self.rows, self.features)

    @cached_property
    def start(self) -> Singles:
        units = self.shape[0] * self.shape[1]
        chosen = np.random.default_rng(1).choice(self.rows, units, replace=units > self.rows)
        return self.data[chosen].reshape(*self.shape, -1)

    def som(self, **changes: Any) -> sw.SOM:
        som = sw.SOM(self.shape, toroidal=self.toroidal, epochs=self.epochs, sigma=self.sigma)
        som.set_params(init=self.start, scale=None, progress=False, **changes)
        return som


WORKLOADS = {
    "esom": Workload(4_000, 10, (50, 80), True, 20, (12, 0.5)),
    "tall": Workload(100_000, 16, (40, 40), False, 10, (10, 0.5)),
    "wide": Workload(10_000, 784, (20, 20), False, 10, (5, 0.5)),
    "noise": Workload(30_000, 32, (40, 40), False, 10, (10, 0.5), noise),
    "digits": Workload(1_797, 64, (30, 48), True, 20, (12, 0.5), digits),
}
