"""Writes a release's fixtures and the answers that it gave: `python -m tests.released.record DIR`.

Run it once, at the commit of the release. `version_1` is from 4623a1b.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import som_widget as sw


def garden():
    """Three kinds of plant, with a year, a few gaps, a category and names."""
    rng = np.random.default_rng(0)
    kinds = np.repeat([0, 1, 2], [70, 50, 30])
    values = np.array([[2, 30, 0.5], [9, 32, 0.6], [5, 60, 2.0]])[kinds]
    values = np.round(values + rng.normal(size=(150, 3)) * [0.6, 3, 0.15], 3)
    values[[4, 77], [1, 2]] = np.nan
    table = pd.DataFrame(values, np.arange(150) * 2, ["height", "leaves", "mass"])
    return table.assign(
        year=rng.integers(2001, 2004, 150),
        bed=pd.Categorical(rng.choice(["north", "south"], 150)),
        kind=np.array(["fern", "reed", "bush"])[kinds],
        plant=[f"plant {n}" for n in range(150)],
    )


def record(folder):
    folder.mkdir(exist_ok=False)  # a released fixture is never written again
    table = garden()
    numbers = table[["height", "leaves", "mass"]]
    som = sw.SOM((8, 12), "hex", scale="robust", epochs=10).fit(numbers)
    (folder / "som.pickle").write_bytes(pickle.dumps(som, protocol=4))
    with warnings.catch_warnings(action="ignore"):
        for suffix in ("npz", "cod", "wts"):
            som.save(folder / f"map.{suffix}")

    explorer = sw.explore(table, name="plant", label="kind", shape=(12, 16)).wait()
    widget = explorer.map
    widget.coloring = "spread"
    widget.coloring_options = {"centers": [(1, 2), (8, 9)], "colors": ["crimson", "navy"]}
    for name, rows in [("tall", [71, 72, 73]), ("odd", [4, 77])]:
        explorer.selection = rows
        widget.name_selection(name)
    explorer.selection, widget.layer, widget.outlines = [0, 149], "component:year", True
    explorer.save(folder / "exploration.npz")

    picked = sw.explore(numbers.to_numpy(), columns=[2, 0], shape=(6, 8))
    picked.save(folder / "array.npz")
    answers = {
        "units": som.predict(numbers),
        "typical": som.scaling_.invert(som.codebook_[3, 4]),
        "quantization_error": som.quantization_error(numbers),
        "p": sw.p_matrix(som, numbers),
        "watershed": sw.cluster(som, numbers, method="watershed").units,
        "watershed_in_5": sw.cluster(som, numbers, 5, method="watershed").units,
        "ward": sw.cluster(som, numbers, method="ward").units,
        "exploration": explorer.to_frame()[["unit", "cluster", "color"]].to_dict("list"),
        "array": picked.to_frame()["unit"].to_numpy(),
    }
    text = json.dumps(answers, default=np.ndarray.tolist, separators=(",", ":"))
    (folder / "answers.json").write_text(text + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
