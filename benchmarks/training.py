"""A whole `fit` against fastersom, from the same start and on the same schedule."""

from functools import partial

import fastersom

import som_widget as sw
from benchmarks.report import at_least, best_seconds, print_machine, print_table
from benchmarks.workloads import WORKLOADS


def main() -> None:
    print_machine()
    rows, ratios = [], {}
    for name, load in WORKLOADS.items():
        ours = load.som()
        seconds = best_seconds(partial(ours.fit, load.data))
        peers = [
            fastersom.SOM(*load.shape, load.epochs, *load.sigma, init=load.start, batch_size=size)
            for size in (512, 1024)
        ]
        theirs = min(best_seconds(partial(peer.fit, load.data)) for peer in peers)
        their_map = sw.SOM.from_codebook(peers[0].weights_.reshape(load.start.shape))
        errors = [som.quantization_error(load.data) for som in (ours, their_map)]
        ratios[name] = theirs / seconds
        rows.append([name, seconds, theirs, ratios[name], *errors])
    print_table(["workload", "ours, s", "fastersom, s", "ratio", "our QE", "their QE"], rows)
    for name in ("esom", "tall"):
        at_least(f"{name}, times fastersom's speed", ratios[name], 1.5)


if __name__ == "__main__":
    main()
