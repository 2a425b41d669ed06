"""From a cold start to the first picture, and from a hundred thousand rows to a million."""

import os
import subprocess
import sys
import tempfile
import time

import som_widget as sw
from benchmarks.report import at_most, conclude, isolated, memory_used, print_machine, print_table
from benchmarks.workloads import blobs

_IRIS = """
import time
start = time.perf_counter()
import som_widget as sw
from sklearn.datasets import load_iris
explorer = sw.explore(load_iris().data)
explorer.widget
while explorer.map._frame is None and explorer.map._colors is None:
    time.sleep(0.01)
first = time.perf_counter() - start
explorer.wait()
print(first, time.perf_counter() - start)
"""


def cold_start() -> None:
    with tempfile.TemporaryDirectory() as cache:
        for state, target in [("empty", 15), ("warm", 4)]:
            env = os.environ | {"NUMBA_CACHE_DIR": cache}
            first, final = map(
                float, subprocess.check_output([sys.executable, "-c", _IRIS], env=env).split()
            )
            at_most(
                f"{state} cache (final colors after {final:.1f} s), first picture, s", first, target
            )


def whole_analysis(rows: int) -> tuple[float, float]:
    for count in (3000, rows):  # the first only loads the kernels
        X = blobs(count, 16)
        with memory_used() as megabytes:
            start = time.perf_counter()
            som = sw.SOM(scale="auto", progress=False).fit(X)
            sw.u_star_matrix(som, X)
            found = sw.cluster(som, X)
            sw.coloring.faithful(som, X, 0.4, clusters=found).of(som.predict(X))
            seconds = time.perf_counter() - start
    return seconds, megabytes()


def main() -> None:
    print_machine()
    cold_start()
    results = {rows: isolated(whole_analysis, rows) for rows in (100_000, 300_000, 1_000_000)}
    print_table(
        ["rows x 16", "seconds", "MB above the data"], ([f"{n:,}", *r] for n, r in results.items())
    )
    at_most("a million rows, MB", results[1_000_000][1], 300)
    for index, name in enumerate(("time", "memory")):
        at_most(
            f"{name} for ten times the rows",
            results[1_000_000][index] / results[100_000][index],
            10,
        )


if __name__ == "__main__":
    main()
    conclude()
