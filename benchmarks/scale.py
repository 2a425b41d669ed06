"""Time and memory from 100,000 rows to a million, and how soon Ctrl-C stops a fit."""

import os
import signal
import threading
import time
from contextlib import suppress

import som_widget as sw
from benchmarks.report import at_most, conclude, isolated, memory_used, print_machine, print_table
from benchmarks.workloads import blobs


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


def seconds_to_stop(after: float) -> float:
    """From a Ctrl-C, this many seconds into a fit of a million rows, to its KeyboardInterrupt."""
    X, som = blobs(1_000_000, 16), sw.SOM(scale="auto", epochs=1000, progress=False)
    sw.SOM(scale="auto").fit(X[:3000])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    pressed = time.perf_counter() + after
    with suppress(KeyboardInterrupt):
        som.fit(X)
    return time.perf_counter() - pressed


def main() -> None:
    print_machine()
    results = {rows: isolated(whole_analysis, rows) for rows in (100_000, 300_000, 1_000_000)}
    print_table(
        ["rows x 16", "seconds", "MB above the data"], ([f"{n:,}", *r] for n, r in results.items())
    )
    at_most("the slowest Ctrl-C, s", max(isolated(seconds_to_stop, at) for at in (0.1, 0.6, 2)), 1)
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
