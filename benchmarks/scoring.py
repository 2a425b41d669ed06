"""The command's peak memory while it scores new rows by a saved map."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import som_widget as sw
from benchmarks.report import at_most, conclude, isolated, print_machine, print_table
from som_widget.cli import main


def customers(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(0, 9, (rows, 8)).round(2)).add_prefix("x")
    table["plan"] = rng.choice(["basic", "plus", "max"], rows)
    return table.assign(left=table["x0"] + table["x1"] + 9 * (table["plan"] == "max") > 12)


def measure(folder: Path) -> tuple[float, float]:
    """Seconds, and the peak of the whole process in MB."""
    start = time.perf_counter()
    new, work, scored = (str(folder / name) for name in ("new.csv", "work.npz", "scored.csv"))
    with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
        assert main([new, "--map", work, "-o", scored]) == 0
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return time.perf_counter() - start, int(peak) / 1000


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), []
        sw.explore(customers(2000), target="left").save(folder / "work.npz")
        block = customers(100_000).drop(columns="left").to_csv(index=False)
        for blocks in (1, 10):
            (folder / "new.csv").write_text(block + block.partition("\n")[2] * (blocks - 1))
            results.append((f"{blocks * 100_000:,}", *isolated(measure, folder)))
    print_table(["rows", "seconds", "peak MB"], results)
    at_most("peak memory, a million rows over 100,000", results[1][2] / results[0][2], 1.2)
    conclude()
