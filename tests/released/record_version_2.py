"""Wrote `version_2`, and the answers that went with it, at 67edddc.

`python -m tests.released.record_version_2 DIR`
"""

import json
import lzma
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import som_widget as sw

TRAINED = ["age", "income", "visits", "plan", "size", "member", "taste"]
OPTIONS = {"transforms": {"income": "log", "visits": "rank"}, "weights": {"age": 2, "plan": 0.5}}


def shoppers(rows=180, seed=0):
    """Three kinds of shopper, in a column of every kind that can train, and some that cannot."""
    rng, kind = np.random.default_rng(seed), np.arange(rows) % 6 // 2
    plans = np.where(rng.random(rows) < 0.1, rng.integers(3, size=rows), kind)
    sizes = pd.CategoricalDtype(["small", "medium", "large", "huge"], ordered=True)
    table = pd.DataFrame(
        {
            "who": [f"shopper {n}" for n in range(rows)],
            "age": rng.normal(np.array([24, 45, 70])[kind], 3).round(1),
            "income": rng.lognormal(np.array([3, 5, 4])[kind], 0.3).round(2),
            "visits": rng.gamma(9, np.array([4, 1, 2])[kind]).round(1),
            "plan": pd.Categorical(np.array(["Basic", "Gold", "Silver"])[plans]),
            "size": pd.Categorical.from_codes(kind + rng.integers(2, size=rows), dtype=sizes),
            "member": (kind == 1) ^ (rng.random(rows) < 0.05),
            "taste": list(rng.normal(kind[:, None], 0.4, (rows, 2)).round(2)),
            "kind": np.array(["student", "parent", "retired"])[kind],
            "joined": np.datetime64("2020-01-01", "s") + np.arange(rows) * np.timedelta64(3, "D"),
            "ticket": pd.array([None, *range(10**17, 10**17 + rows - 1)], "Int64"),
        },
        index=pd.Index(np.arange(rows) * 3, name="line"),
    )
    table.iloc[[5, 8], 2] = np.nan
    table.iloc[9, 4] = np.nan
    return table


class FirstTwo:
    """A projector of the user's own."""

    def fit_transform(self, units):
        return units[:, :2]


def clear_units(som, table):
    """`predict`, where no row is so near a tie that another processor could decide otherwise."""
    rows, units = som.scaling_.apply(table), som.codebook_.reshape(som.grid_.n_units, -1)
    squares = np.sort(np.nansum((rows[:, None] - units) ** 2, axis=2), axis=1)
    assert (squares[:, 1] > 1.0001 * squares[:, 0]).all()
    return som.predict(table)


def facts_of(found, new):
    return {
        "units": found.units,
        "labels": found.labels,
        "names": found.names,
        "levels": found.levels,
        "borders": found.borders.to_numpy().tolist(),
        "outliers": np.flatnonzero(found.outliers),
        "new": found.predict(new),
        "in_two": found.cut(2).labels,
    }


def record(folder):
    folder.mkdir(exist_ok=False)  # a released fixture is never written again
    table, new, epochs = shoppers(), shoppers(12, seed=1), []
    som = sw.SOM((8, 10), "hex", scale="auto", epochs=10, **OPTIONS)
    som.fit(table[TRAINED], callback=epochs.append)
    (folder / "som.pickle").write_bytes(pickle.dumps(som, protocol=4))
    with warnings.catch_warnings(action="ignore"):
        for suffix in ("npz", "cod", "wts"):
            som.save(folder / f"map.{suffix}")
    directions = np.stack(table["taste"]) + 1
    cosine = sw.SOM((2, 3), toroidal=False, metric="cosine").fit(directions)
    cosine.save(folder / "cosine.npz")

    explorer = sw.explore(
        table, columns=TRAINED, name="who", label="kind", shape=(10, 14), **OPTIONS
    ).wait()
    widget = explorer.map
    widget.coloring = "plane_projection"
    widget.coloring_options = {"projection": FirstTwo()}
    widget.wait().coloring = "faithful"
    widget.n_clusters = 4
    widget.rename_cluster(1, "Regulars")
    explorer.selection = [3, 4, 5]
    widget.name_selection("to call")
    explorer.selection, widget.layer, widget.veil = [0, 179], "column:plan=Gold", 0.3
    explorer.save(folder / "exploration.npz")
    clear_units(explorer.som, pd.concat([table, new]))

    found, colors = sw.cluster(som, table), sw.coloring.faithful(som)
    clusters = {
        "auto": found,
        "watershed": sw.cluster(som, table, 3, method="watershed"),
        "widget": widget.clusters,
    }
    facts = {name: facts_of(each, new) for name, each in clusters.items()}
    results = {
        "clusters": clusters,
        "reopened": sw.explore(folder / "exploration.npz").map.clusters,
        "unasked": sw.cluster(sw.load(folder / "map.npz"), table),
        "faithful": colors,
        "contraction": sw.coloring.contraction(som),
        "fidelity": sw.coloring.fidelity(som, colors, clusters=found),
        "agreement": found.crosstab(table["kind"]),
        "epoch": epochs[-1],
    }
    (folder / "results.pickle.xz").write_bytes(lzma.compress(pickle.dumps(results, protocol=4)))
    frame = explorer.to_frame(names=True)
    answers = {
        "units": clear_units(som, table),
        "new": clear_units(som, new),
        "scaled": som.scaling_.apply(new),
        "typical": som.prototypes_.drop(columns="taste").iloc[34].tolist(),
        "quantization_error": som.quantization_error(table),
        "cosine": clear_units(cosine, directions),
        "exploration": frame[["unit", "cluster", "color", "cluster_name"]].to_dict("list"),
        "placed": explorer.place(new)[["unit", "cluster", "color"]].to_dict("list"),
        "clusters": facts,
        "faithful": colors.of(np.arange(80)),
        "fidelity": [*results["fidelity"], results["fidelity"].within],
    }
    text = json.dumps(answers, default=lambda value: value.tolist(), separators=(",", ":"))
    (folder / "answers.json").write_text(text + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
