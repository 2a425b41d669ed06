"""A whole `fit` against other libraries, from the same start and on the same schedule.

Each runs in a process of its own, which isolates its memory and its threads.
"""

import argparse
import time
import warnings
from dataclasses import replace
from functools import partial

import numpy as np

import som_widget as sw
from benchmarks.peers import HAVE_A_TORUS, MINISOM_STEPS, TRAINERS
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

TARGETS = {"esom": 4.0, "tall": 4.0, "wide": 1.5}


def measure(trainer: str, workload: str) -> list[float]:
    """Seconds, megabytes, quantization error and topographic error."""
    warnings.simplefilter("ignore")  # of a sigma too wide for the warm-up's tiny map
    load, train = WORKLOADS[workload], TRAINERS[trainer]
    if trainer in ("som_widget", "python-som") or trainer.startswith("fastersom"):
        train(replace(load, rows=min(load.rows, 4000), epochs=2))  # imports and compiles
    else:
        train(replace(load, rows=1000, shape=(4, 4), epochs=2))
    assert load.start.size  # made before the clock starts
    with memory_used() as megabytes:
        start = time.perf_counter()
        codebook = train(load)
        seconds = time.perf_counter() - start
    if seconds < 3:
        seconds = min(
            seconds, best_seconds(partial(train, load), 4 if seconds < 1 else 1, warm=False)
        )
    if trainer == "MiniSom":
        return [seconds * load.rows * load.epochs / MINISOM_STEPS, megabytes(), np.nan, np.nan]
    toroidal = load.toroidal and trainer in HAVE_A_TORUS
    som = sw.SOM.from_codebook(np.reshape(codebook, load.start.shape), toroidal=toroidal)
    return [
        seconds,
        megabytes(),
        som.quantization_error(load.data),
        som.topographic_error(load.data),
    ]


def sgemm_rate() -> float:
    square = np.ones((2048, 2048), np.float32)
    return 2 * 2048**3 / best_seconds(lambda: square @ square)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip", nargs="*", default=[], choices=TRAINERS, metavar="TRAINER")
    skipped = parser.parse_args().skip
    print_machine()
    rate = sgemm_rate()
    for name, load in WORKLOADS.items():
        floor = 2 * load.rows * load.start.size * load.epochs / rate
        print(f"{name}: the dense floor is {floor:.3g} s at {rate / 1e9:.0f} Gflop/s\n")
        results = {}
        for trainer in (trainer for trainer in TRAINERS if trainer not in skipped):
            try:
                results[trainer] = isolated(measure, trainer, name)
            except ImportError as reason:
                print(f"{trainer} is left out: {reason}")
        marked = ([t + " (extrapolated)" * (t == "MiniSom"), *row] for t, row in results.items())
        print_table(["trainer", "seconds", "MB", "quantization", "topographic"], marked)
        seconds, _, error, _ = results["som_widget"]
        theirs = [row[0] for trainer, row in results.items() if trainer.startswith("fastersom")]
        if theirs and name in TARGETS:
            at_least(f"{name}, times fastersom's speed", min(theirs) / seconds, TARGETS[name])
        if "plain" in results:
            at_most(f"{name}, error over the plain SOM's", error / results["plain"][2], 1.02)


if __name__ == "__main__":
    main()
    conclude()
