"""What the automatic scaling does for clusters, and how well missing values are imputed."""

import numpy as np
import pandas as pd
from sklearn.impute import KNNImputer
from sklearn.metrics import adjusted_rand_score

import som_widget as sw
from benchmarks.datasets import Labelled, data_folder, labelled
from benchmarks.report import at_least, at_most, conclude, print_machine, print_table

SEEDS = range(3)
SCALES = ("auto", "standard", "robust", "minmax")


def agreement(data: Labelled, scale: str, seed: int) -> float:
    som = sw.SOM(scale=scale, random_state=seed, progress=False).fit(data.table)
    known = data.classes >= 0
    return float(
        adjusted_rand_score(data.classes[known], sw.cluster(som, data.table).labels[known])
    )


def filling_errors(table: pd.DataFrame, seed: int) -> list[float]:
    """Root mean square, in standard deviations, over a hidden tenth of the cells."""
    X = table.to_numpy(np.float64)
    hidden = (np.random.default_rng(seed).random(X.shape) < 0.1) & ~np.isnan(X)
    holed = np.where(hidden, np.nan, X)
    mean, deviation = np.nanmean(holed, axis=0), np.nanstd(holed, axis=0)
    guesses = [
        *(sw.SOM(scale=s, random_state=seed).fit(holed).impute(holed) for s in SCALES[:2]),
        KNNImputer().fit_transform((holed - mean) / deviation) * deviation + mean,
        mean,
    ]
    return [float(np.sqrt((((guess - X) / deviation)[hidden] ** 2).mean())) for guess in guesses]


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    tables = labelled(folder, "labelled") if folder else []
    errors = {
        data.name: np.mean(
            [filling_errors(data.table, seed) for seed in range(10)], axis=0
        ).tolist()
        for data in tables
        if data.name in ("wine", "dermatology")
    }
    header = ["imputation error", "impute, auto", "impute, standard", "KNNImputer", "column means"]
    print_table(header, ([name, *row] for name, row in errors.items()))
    for name, row in errors.items():
        at_most(f"{name}, error over the means'", max(row[:2]) / row[3], 1)
    if tables:
        scores = np.median(
            [[[agreement(d, s, seed) for s in SCALES] for d in tables] for seed in SEEDS], axis=0
        )
        rows = [
            *zip((data.name for data in tables), scores, strict=True),
            ("mean", scores.mean(axis=0)),
        ]
        print_table(["adjusted Rand index", *SCALES], ([name, *row.tolist()] for name, row in rows))
        at_least("auto over standard", scores[:, 0].mean() - scores[:, 1].mean(), 0)


if __name__ == "__main__":
    main()
    conclude()
