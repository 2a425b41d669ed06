"""Each coloring's fidelity and its speed on a 50 x 80 map, and the error that landmarks add."""

import time
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import pdist, squareform
from sklearn.manifold import MDS

import som_widget as sw
from benchmarks.datasets import bundled, data_folder, fcps, world_bank
from benchmarks.report import (
    at_least,
    at_most,
    best_seconds,
    conclude,
    isolated,
    memory_used,
    print_machine,
    print_table,
)
from benchmarks.workloads import WORKLOADS
from som_widget.color.vision import VISIONS
from som_widget.coloring.methods import METHODS

HUE_SETS = ("iris", "wine", "breast_cancer", "digits", "chainlink", "hepta")
HEADER = [
    "coloring",
    "local: median",
    "least",
    "overall: median",
    "least",
    "most twins",
    "least contrast",
    "most speckle",
]


def summary(scores: list[sw.coloring.Fidelity]) -> list[float]:
    local, overall, twins, contrast, speckle = np.transpose(scores)
    figures = [
        np.median(local),
        local.min(),
        np.median(overall),
        overall.min(),
        twins.max(),
        contrast.min(),
        speckle.max(),
    ]
    return [float(figure) for figure in np.round(figures, 3)]


def quality(folder: Path | None) -> None:
    sets = [*bundled(), *fcps(folder), *world_bank(folder)]
    for shape, toroidal in [((10, 14), False), ((30, 48), True)]:
        maps = {
            data.name: sw.SOM(shape, toroidal=toroidal, scale=data.scale).fit(data.X)
            for data in sets
        }
        scores = {
            name: [sw.coloring.fidelity(som, method.function(som)) for som in maps.values()]
            for name, method in METHODS.items()
        }
        scores["hue_projection, six sets"] = [
            s for name, s in zip(maps, scores["hue_projection"], strict=True) if name in HUE_SETS
        ]
        for vision in list(VISIONS)[1:]:
            scores[f"faithful, {vision}"] = [
                sw.coloring.fidelity(som, sw.coloring.faithful(som, vision=vision), vision)
                for som in maps.values()
            ]
        print(f"{len(maps)} data sets on a {shape} {'torus' if toroidal else 'sheet'}\n")
        print_table(HEADER, ([name, *summary(each)] for name, each in scores.items()))
        lead = min(
            a.overall - b.overall for a, b in zip(scores["faithful"], scores["pca"], strict=True)
        )
        at_least("faithful's least lead over pca, overall", lead, 0)


def first_and_last(color: Callable[..., object], som: sw.SOM) -> tuple[float, float]:
    frames: list[float] = []
    fresh, start = deepcopy(som), time.perf_counter()  # a copy has no memoized results
    color(fresh, callback=lambda _: frames.append(time.perf_counter()))
    return frames[0] - start, time.perf_counter() - start


def speed(som: sw.SOM) -> None:
    spread = partial(sw.coloring.spread, som, [(6 * n, 10 * n) for n in range(8)])
    at_most("spreading from eight centers, ms", 1000 * best_seconds(spread), 30)
    fresh = best_seconds(lambda: sw.coloring.contraction(deepcopy(som)), 2)
    units = som.codebook_.reshape(som.grid_.n_units, -1)
    heat = sw.coloring.contraction(som).settings["temperature"]
    similar = np.exp(-np.minimum(squareform(pdist(units, "sqeuclidean")) / heat, 100))
    whole = best_seconds(partial(eigh, similar, driver="evd"), 1, False)
    at_most(f"a new temperature ({fresh:.2f} s), over eigh ({whole:.2f} s)", fresh / whole, 0.1)
    changes = (partial(sw.coloring.contraction, som, steps=2**level) for level in range(0, 41, 4))
    at_most(
        "the slowest change of steps, ms",
        1000 * max(best_seconds(change) for change in changes),
        30,
    )
    theirs = best_seconds(
        partial(MDS(n_init=1, init="random", random_state=0).fit, units), 1, False
    )
    for color in (sw.coloring.hue_projection, sw.coloring.faithful):
        first, last = np.min([first_and_last(color, som) for _ in range(2)], axis=0)
        at_most(f"{color.__name__}, first frame, s", first, 0.3)
        at_most(f"{color.__name__}, finished, s", last, 3)
        at_least(f"{color.__name__}, times the speed of MDS ({theirs:.3g} s)", theirs / last, 10)


def landmarks(som: sw.SOM) -> None:
    """Against the exact result, with a ninth of the units as landmarks, as on a 160 x 250 map."""
    units = som.codebook_.reshape(som.grid_.n_units, -1)
    with patch("som_widget.coloring.contracting._MOST_EXACT", 460):
        rough = sw.coloring.contraction(deepcopy(som), plane="lab")
    exact = sw.coloring.contraction(som, **rough.settings)
    off = np.linalg.norm(
        np.asarray(rough.positions) - np.asarray(exact.positions), axis=2
    ) / np.ptp(np.asarray(exact.positions))
    print(
        f"Contraction by landmarks: median error {np.median(off):.1%} of the plane, "
        f"95th percentile {np.quantile(off, 0.95):.1%}"
    )
    wanted, stress = pdist(units), []
    for most in (4096, 460):
        with patch("som_widget.coloring.planes._MOST_EXACT", most):
            points = np.asarray(sw.coloring.plane_projection(deepcopy(som)).positions)
        stress.append(
            np.nansum(
                (wanted - pdist(points.reshape(-1, 2))) ** 2 / np.where(wanted > 0, wanted, np.nan)
            )
        )
    print(f"Sammon by landmarks: {stress[1] / stress[0]:.3g} times the exact stress")


def on_a_huge_map(name: str) -> tuple[float, float]:
    load = WORKLOADS["esom"]
    som = sw.SOM((160, 250), progress=False).fit(load.data)
    with memory_used() as megabytes:
        seconds = best_seconds(partial(METHODS[name].function, som), 1, False)
    return seconds, megabytes()


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    quality(folder)
    load = WORKLOADS["esom"]
    som = sw.SOM(load.shape).fit(load.data)
    speed(som)
    landmarks(som)
    print_table(
        ["160 x 250 map", "seconds", "MB"],
        ([name, *isolated(on_a_huge_map, name)] for name in METHODS),
    )


if __name__ == "__main__":
    main()
    conclude()
