"""Adjusted Rand indexes of `cluster`, median of five seeds, beside HDBSCAN's and Ward's."""

from collections.abc import Sequence

import numpy as np
from sklearn.cluster import HDBSCAN, AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score, silhouette_score

import som_widget as sw
from benchmarks.datasets import Dataset, bundled, data_folder, fcps, made_up, unstructured
from benchmarks.report import at_least, print_machine, print_table

SEEDS = range(5)
HEADER = [
    "data",
    "count given",
    "not given",
    "found",
    "HDBSCAN",
    "Ward, given",
    "silhouette at emphasis 1",
    "of pca",
]


def measure(data: Dataset, seed: int) -> list[float]:
    _, X, classes, scale = data
    som = sw.SOM(scale=scale, random_state=seed, progress=False).fit(X)
    # Target's twelve outliers form four tiny classes, which may go anywhere.
    names, sizes = np.unique(classes, return_counts=True)
    count, real = int((sizes > 5).sum()), np.isin(classes, names[sizes > 5])
    found, scaled, best = sw.cluster(som, X), som.scaling_.apply(X), som.predict(X)
    given, free, hdbscan, ward = (
        adjusted_rand_score(classes[real], labels[real])
        for labels in (
            found.cut(count).labels,
            found.labels,
            HDBSCAN(copy=True).fit_predict(scaled),
            AgglomerativeClustering(count).fit_predict(scaled),
        )
    )
    silhouettes = [
        silhouette_score(coloring.lab.reshape(-1, 3)[best], classes) if count > 1 else np.nan
        for coloring in (sw.coloring.faithful(som, X, 1.0), sw.coloring.pca(som))
    ]
    return [given, free, found.n_clusters, hdbscan, ward, *silhouettes]


def report(by_seed: Sequence[Sequence[Dataset]]) -> dict[str, list[float]]:
    medians = {
        same[0].name: np.median(
            [measure(data, seed) for seed, data in enumerate(same)], axis=0
        ).tolist()
        for same in zip(*by_seed, strict=True)
    }
    medians["mean"] = np.mean(list(medians.values()), axis=0).tolist()
    print_table(HEADER, ([name, *np.round(row, 2)] for name, row in medians.items()))
    return medians


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    if folder:
        medians = report([list(fcps(folder))] * len(SEEDS))
        mean, hardest = medians.pop("mean"), medians.pop("engytime")
        for column, name, targets in [(0, "given", (0.95, 0.75)), (1, "not given", (0.9, 0.7))]:
            at_least(
                f"count {name}, worst set", min(row[column] for row in medians.values()), targets[0]
            )
            at_least(f"count {name}, EngyTime", hardest[column], targets[1])
        at_least("count not given, mean", mean[1], 0.93)
        at_least("silhouette at emphasis 1, mean", mean[5], 0.7)
    report([[*bundled(), *made_up(seed)] for seed in SEEDS])
    counts = [
        sw.cluster(sw.SOM(scale=None, random_state=seed).fit(data.X), data.X).n_clusters
        for seed in SEEDS
        for data in unstructured(seed)
    ]
    at_least("runs without structure that find one cluster", counts.count(1), len(counts))
    iris = next(bundled())
    for scale in (None, "standard"):
        maps = (sw.SOM(scale=scale, random_state=seed).fit(iris.X) for seed in SEEDS)
        rand = np.median([sw.cluster(som, iris.X, 3).crosstab(iris.classes).rand for som in maps])
        at_least(f"iris, scale={scale}, Rand index", float(rand), 0.86)


if __name__ == "__main__":
    main()
