"""Training on real tables against fastersom: 30 x 48 units, 20 epochs, one start and schedule."""

from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks import peers, workloads
from benchmarks.datasets import data_folder, labelled
from benchmarks.report import (
    at_least,
    at_most,
    best_seconds,
    conclude,
    isolated,
    print_machine,
    print_table,
)
from benchmarks.rivals import prepared
from som_widget.base.arrays import Singles

WIDE = {"patches": workloads.patches, "large digits": workloads.large_digits}
_LEAST_ROWS = 1000
_TARGETS = dict.fromkeys(WIDE, 3.0) | {"digits": 1.0}  # the other tables are narrow


def loads(folder: Path | None) -> dict[str, workloads.Workload]:
    public = labelled(folder, "labelled") if folder else []
    tables = {name: make(5000) for name, make in WIDE.items()} | {
        each.name: np.asarray(prepared(each.table, True), np.float32)
        for each in public
        if len(each.table) >= _LEAST_ROWS
    }
    return {name: _load_of(data) for name, data in tables.items()}


def _load_of(data: Singles) -> workloads.Workload:
    return workloads.Workload(
        len(data), data.shape[1], (30, 48), True, 20, (12, 0.5), lambda *_: data
    )


def seconds(trainer: str, folder: Path | None) -> dict[str, float]:
    train = peers.TRAINERS[trainer]
    return {
        name: best_seconds(partial(train, load), 2 if name in WIDE else 7)
        for name, load in loads(folder).items()
    }


def error_over_exact(load: workloads.Workload) -> float:
    error = load.som().fit(load.data).quantization_error(load.data)
    with patch("som_widget.som.bmu.sketch._LEAST_WORK", np.inf):
        return error / load.som().fit(load.data).quantization_error(load.data)


def main() -> None:
    folder = data_folder(__doc__)
    print_machine()
    own, *others = (
        isolated(seconds, trainer, folder)
        for trainer in ("som_widget", "fastersom, 512", "fastersom, 1024")
    )
    theirs = {name: min(each[name] for each in others) for name in own}
    print_table(
        ["table", "som_widget, s", "fastersom, s", "times as fast"],
        ([name, own[name], theirs[name], theirs[name] / own[name]] for name in own),
    )
    for name in own:
        at_least(f"{name}, times as fast", theirs[name] / own[name], _TARGETS.get(name, 2.8))
    for name, load in loads(None).items():
        at_most(f"{name}, error over that of exact epochs", error_over_exact(load), 1.01)


if __name__ == "__main__":
    main()
    conclude()
