"""What a new process waits for: iris, and each lesson as a Binder visitor meets it."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from benchmarks.report import at_most, best_in_turns, conclude, isolated, print_machine, print_table

_ROOT = Path(__file__).parents[1]
_LIBRARIES = "import numba, pandas, sklearn, anywidget, bqplot"
_FINISHED = "import som_widget as sw; sw.explore(sw.datasets.load('iris')).wait().widget"
_PEAK = "print(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])"
_BINDER_MB = 2000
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


def against_the_libraries() -> None:
    commands = ([sys.executable, "-c", code] for code in (_LIBRARIES, _FINISHED))
    theirs, ours = best_in_turns(
        [partial(subprocess.run, each, check=True) for each in commands], 5
    )
    at_most(f"iris finished in {ours:.2f} s, over the imports' {theirs:.2f} s", ours / theirs, 1.7)


def lesson(path: Path) -> tuple[float, float]:
    """Seconds, and the kernel's peak megabytes, on one core."""
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_PEAK))
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
        return time.perf_counter() - start, int(notebook.cells[-1].outputs[0].text) / 1000


def lessons() -> None:
    subprocess.run([sys.executable, _ROOT / "binder" / "warm.py"], check=True)
    results = {
        path.stem: isolated(lesson, path) for path in sorted(_ROOT.glob("notebooks/0*.ipynb"))
    }
    print_table(["lesson", "seconds", "MB"], ([name, *each] for name, each in results.items()))
    at_most("the largest lesson, MB", max(size for _, size in results.values()), _BINDER_MB)


def main() -> None:
    print_machine()
    compileall.compile_dir(_ROOT / "som_widget", quiet=1)  # as pip has done for the libraries
    cold_start()
    against_the_libraries()
    lessons()


if __name__ == "__main__":
    main()
    conclude()
