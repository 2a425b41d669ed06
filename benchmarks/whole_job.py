"""From a real table to its picture and clusters: `explore(...).wait()` against UMAP with HDBSCAN.

Both are warm and have all cores; UMAP gets no seed, since that would cost it its threads.
"""

from functools import partial
from pathlib import Path

import pandas as pd

import som_widget as sw
from benchmarks import rivals, workloads
from benchmarks.datasets import data_folder, labelled
from benchmarks.report import at_least, best_in_turns, conclude, print_machine, print_table

TARGETS = {"digits": 3, "pendigits": 6, "cytometry": 6, "patches": 2, "large digits": 2}


def tables(folder: Path | None) -> dict[str, pd.DataFrame]:
    public = {each.name: each.table for each in labelled(folder, "labelled")} if folder else {}
    return {
        "digits": pd.DataFrame(workloads.digits(2000, 64)),
        **{name: public[name] for name in ("pendigits", "cytometry") if name in public},
        "patches": pd.DataFrame(workloads.patches(5000)),
        "large digits": pd.DataFrame(workloads.large_digits(5000)),
    }


def ours(table: pd.DataFrame) -> None:
    sw.explore(table).wait().close()


def theirs(table: pd.DataFrame) -> None:
    rivals.hdbscan(rivals.umap_layout(rivals.prepared(table, True), None), len(table) // 100)


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    own, other = dict[str, float](), dict[str, float]()
    for name, table in tables(folder).items():
        own[name], other[name] = best_in_turns([partial(ours, table), partial(theirs, table)], 3)
    print_table(
        ["table", "som_widget, s", "UMAP + HDBSCAN, s", "times as fast"],
        ([name, own[name], other[name], other[name] / own[name]] for name in own),
    )
    for name in own:
        at_least(f"{name}, times as fast", other[name] / own[name], TARGETS[name])


if __name__ == "__main__":
    main()
    conclude()
