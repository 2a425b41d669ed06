"""Adjusted Rand indexes through `explore`, beside the rivals'; then false alarms, and the cost."""

import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import som_widget as sw
from benchmarks import rivals
from benchmarks.datasets import Labelled, clouds, data_folder, labelled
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
from benchmarks.workloads import blobs
from som_widget.base.arrays import Ints
from som_widget.grid import pieces_of

SEEDS = range(3)
# The folder, whether it is scaled, and the least mean of some columns.
SUITES: list[tuple[str, bool, dict[str, float]]] = [
    ("labelled", True, {"found": 0.76, "count given": 0.75, "best level": 0.80}),
    ("fcps", True, {"found": 0.97}),
    ("fcps", False, {"found": 0.97}),
    ("shapes", False, {"found": 0.77, "count given": 0.81}),
]


def explored(table: Any, **options: Any) -> tuple[sw.SOM, sw.Clusters]:
    explorer = sw.explore(table, **options)
    explorer.map.coloring = "grid"  # which takes no time, and has no bearing on the clusters
    try:
        return explorer.som, explorer.map.clusters
    finally:
        explorer.close()


def fragments(som: sw.SOM, found: sw.Clusters, hits: Ints) -> int:
    """Connected pieces with under a tenth of their cluster's rows."""
    units = found.units.ravel()
    pieces = pieces_of(som.grid_, units)
    owners = units[np.unique(pieces, return_index=True)[1]]
    return int((np.bincount(pieces, hits) < 0.1 * found.sizes[owners]).sum())


def measure(data: Labelled, scaled: bool, seed: int) -> dict[str, float]:
    som, found = explored(data.table, random_state=seed, **({} if scaled else {"scale": None}))
    X, known = rivals.prepared(data.table, scaled), data.classes >= 0

    def score(labels: Ints) -> float:
        return float(adjusted_rand_score(data.classes[known], labels[known]))

    given, levels = found.cut(data.classes.max() + 1), [found.cut(n) for n in found.levels]
    hits = som.hits(data.table).ravel()
    return {
        "classes": given.n_clusters,
        "clusters": found.n_clusters,
        "found": score(found.labels),
        "count given": score(given.labels),
        "best level": max(score(level.labels) for level in levels),
        "fragments": sum(  # a coarser cut keeps clusters whole, wherever they lie
            fragments(som, cut, hits)
            for cut in (given, *levels)
            if cut.n_clusters >= found.n_clusters
        ),
        "watershed": score(sw.cluster(som, data.table, method="watershed").labels),
    } | {name: score(labels) for name, labels in rivals.labels_of_all(X, seed).items()}


def report(folder: Path, kind: str, scaled: bool, targets: dict[str, float]) -> None:
    title = f"{kind}, {'default scaling' if scaled else 'unscaled'}"
    runs = {
        data.name: pd.DataFrame([measure(data, scaled, seed) for seed in SEEDS])
        for data in labelled(folder, kind)
    }
    sets = pd.DataFrame({name: seeds.median() for name, seeds in runs.items()}).T
    means = {"mean": sets.mean()}
    table = pd.concat([sets.round(2), pd.DataFrame(means).T.round(3)])
    print_table([title, *table.columns], table.itertuples(name=None))
    for column, target in targets.items():
        at_least(f"{title}, {column}", means["mean"][column], target)
    if kind == "labelled":
        at_most(
            "fragments in all runs", sum(seeds["fragments"].sum() for seeds in runs.values()), 0
        )


def other_kinds(folder: Path) -> None:
    """Tables of categories with the count given, and the embeddings of many small groups."""
    scores = {}
    for data in labelled(folder, "categorical"):
        runs = (explored(data.table, columns=list(data.table), random_state=s)[1] for s in SEEDS)
        cuts = (found.cut(data.classes.max() + 1) for found in runs)
        scores[data.name] = np.median([adjusted_rand_score(data.classes, c.labels) for c in cuts])
    print("Categories, count given:", {name: round(float(s), 2) for name, s in scores.items()})
    at_least("categorical, count given", np.mean(list(scores.values())), 0.55)
    intents = pd.read_csv(folder / "fields" / "clinc.csv")["intent"]
    vectors = np.load(folder / "fields" / "clinc_minilm.npy")
    runs = (explored(vectors, random_state=seed)[1] for seed in SEEDS)
    at_least("clinc", np.median([adjusted_rand_score(intents, r.labels) for r in runs]), 0.6)


def false_alarms() -> None:
    counts = {
        f"{name} {rows} x {columns}": explored(X)[1].n_clusters
        for rows, columns in product((100, 300, 1000, 5000, 20_000), (1, 2, 3, 10, 30, 100))
        for name, X in clouds(rows, columns, 100).items()
    }
    print(f"Of {len(counts)} clouds, split:", {name: n for name, n in counts.items() if n > 1})
    at_least(
        "share of clouds that are one cluster", [*counts.values()].count(1) / len(counts), 0.95
    )


def cost(rows: int) -> tuple[float, float]:
    """The time of clustering as a multiple of one fit's, and its megabytes."""
    X = blobs(rows, 16)
    som = sw.SOM(scale="auto", progress=False)
    fit = best_seconds(lambda: som.fit(X), 3 if rows < 100_000 else 1)
    for _ in range(2):  # the first only loads the kernels
        fresh = sw.SOM.from_codebook(
            som.prototypes_.to_numpy().reshape(som.codebook_.shape), "rect", True
        )
        with memory_used() as megabytes:
            start = time.perf_counter()
            found = sw.cluster(fresh, X)
            assert found.levels
            assert len(found.borders) or found.names
            seconds = time.perf_counter() - start
    return seconds / fit, megabytes()


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    costs = {rows: isolated(cost, rows) for rows in (20_000, 1_000_000)}
    print_table(["rows x 16", "over one fit", "MB"], ([f"{n:,}", *c] for n, c in costs.items()))
    at_most("clusters, levels and borders of 20,000 rows, over one fit", costs[20_000][0], 8)
    at_most("bytes for each further row", (costs[1_000_000][1] - costs[20_000][1]) / 0.98, 32)
    for suite in SUITES if folder else ():
        report(folder or Path(), *suite)
    if folder:
        other_kinds(folder)
    false_alarms()


if __name__ == "__main__":
    main()
    conclude()
