"""Each library as a function from a workload to a codebook, on the same start and schedule."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.workloads import Workload

MINISOM_STEPS = 400  # it is far too slow for more; its time is extrapolated from these


def _one_step_longer(load: Workload) -> tuple[float, float]:
    """For the libraries whose decay stops one step short of the end that it is given."""
    start, end = load.sigma
    return start, end * (end / start) ** (1 / (load.epochs - 1))


def ours(load: Workload) -> Any:
    return load.som().fit(load.data).codebook_


def fastersom(load: Workload, batch_size: int) -> Any:
    from fastersom import SOM

    som = SOM(
        *load.shape, load.epochs, *_one_step_longer(load), init=load.start, batch_size=batch_size
    )
    return som.fit(load.data).weights_


def xpysom(load: Workload) -> Any:
    from xpysom import XPySom

    som = XPySom(*load.shape, load.features, *_one_step_longer(load), std_coeff=1.0, xp=np)
    som._weights = load.start.copy()
    som.train(load.data, load.epochs)
    return som.get_weights()


def python_som(load: Workload) -> Any:
    from python_som import SOM

    sigmas = np.geomspace(*load.sigma, load.epochs)
    som = SOM(
        *load.shape,
        load.features,
        neighborhood_radius_decay=lambda _, epoch, __: sigmas[epoch],
        cyclic_x=load.toroidal,
        cyclic_y=load.toroidal,
    )
    som._weights = load.start.astype(np.float64)
    som.train(load.data, load.epochs, mode="batch")
    return som.get_weights()


def somoclu(load: Workload) -> Any:
    from somoclu import Somoclu, somoclu_wrap  # noqa: F401 (fails if its core was not built)

    som = Somoclu(
        *load.shape[::-1],
        initialcodebook=load.start.reshape(-1, load.features).copy(),
        maptype="toroid" if load.toroidal else "planar",
        compactsupport=False,
        std_coeff=1.0,
    )
    som.train(load.data, load.epochs, *_one_step_longer(load), radiuscooling="exponential")
    return som.codebook


def minisom(load: Workload) -> Any:
    from minisom import MiniSom

    som = MiniSom(*load.shape, load.features, sigma=load.sigma[0])
    som._weights = load.start.astype(np.float64)
    som.train(load.data[:MINISOM_STEPS], MINISOM_STEPS)
    return som.get_weights()


def plain(load: Workload) -> Any:
    """The exact batch SOM in float64, with nothing clever in it."""
    grid = load.som(epochs=0).fit(load.data[:2]).grid_
    numbers, data = np.arange(grid.n_units), load.data.astype(np.float64)
    apart, units = (
        grid.distance(numbers[:, None], numbers),
        load.start.reshape(grid.n_units, -1).astype(np.float64),
    )
    for sigma in np.geomspace(*load.sigma, load.epochs):
        parts = np.array_split(data, len(data) // 1000)
        bmus = np.concatenate(
            [((units**2).sum(axis=1) - 2 * part @ units.T).argmin(axis=1) for part in parts]
        )
        sums, pulls = np.zeros_like(units), np.exp(-(apart**2) / (2 * sigma**2))
        np.add.at(sums, bmus, data)
        weights = (pulls @ np.bincount(bmus, minlength=len(units)))[:, None]
        units = np.divide(pulls @ sums, weights, out=units, where=weights > 0)
    return units


TRAINERS: dict[str, Callable[[Workload], Any]] = {
    "som_widget": ours,
    "fastersom, 512": partial(fastersom, batch_size=512),
    "fastersom, 1024": partial(fastersom, batch_size=1024),
    "xpysom": xpysom,
    "python-som": python_som,
    "somoclu": somoclu,
    "MiniSom": minisom,
    "plain": plain,
}
HAVE_A_TORUS = ("som_widget", "python-som", "somoclu", "plain")
