"""`read_table` against `pandas.read_csv`, which is told the layout that we have to find."""

import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import som_widget as sw
from benchmarks.report import (
    at_most,
    best_seconds,
    conclude,
    isolated,
    memory_used,
    print_machine,
    print_table,
)

FORMS: dict[str, dict[str, Any]] = {
    "clean": {},
    "semicolons, decimal commas": {"sep": ";", "decimal": ","},
    "whole numbers and text": {},
    "one odd cell near the end": {},
}


def write(path: Path, rows: int, form: str) -> None:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(0, 9, (rows, 16)).round(4)).add_prefix("x")
    if "text" in form:
        table[table.columns[:8]] = rng.integers(10_000, size=(rows, 8))
        table["x14"] = rng.choice(["north", "south", "NA"], rows)
        table["x15"] = [f"Person {n}" for n in range(rows)]
    if "odd" in form:
        table["x3"] = table["x3"].astype(object).mask(table.index == rows * 9 // 10, "1.5 e")
    table.to_csv(path, index=False, **FORMS[form])


def measure(path: Path, form: str) -> tuple[float, float, float]:
    """Our seconds and pandas', and our peak memory as a multiple of the table's size."""
    warnings.simplefilter("ignore")
    (small := path.with_name("small.csv")).write_bytes(b"".join(path.open("rb").readlines(10**6)))
    sw.read_table(small)  # starts pyarrow's threads
    with memory_used() as megabytes:
        table = sw.read_table(path)
    size = table.memory_usage(deep=True).sum() / 1e6
    theirs = best_seconds(partial(pd.read_csv, path, **FORMS[form]), 5, warm=False)
    return best_seconds(partial(sw.read_table, path), 5, warm=False), theirs, megabytes() / size


def main() -> None:
    print_machine()
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            for form in FORMS:
                write(path := Path(folder) / "table.csv", rows, form)
                results[f"{rows:,} rows, {form}"] = isolated(measure, path, form)
    print_table(
        ["16 columns", "seconds", "times pandas' time", "times the table's memory"],
        ([name, ours, ours / theirs, memory] for name, (ours, theirs, memory) in results.items()),
    )
    for name, (ours, theirs, memory) in results.items():
        if name.endswith(("clean", "commas")):  # the others are reported, but have no target
            at_most(f"{name}, time", ours / theirs, 2)
            at_most(f"{name}, memory", memory, 3)


if __name__ == "__main__":
    main()
    conclude()
