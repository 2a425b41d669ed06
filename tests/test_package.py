import copy
import os
import subprocess
import sys

import numpy as np

import som_widget as sw

BY_OLD_IPYWIDGETS = "ignore:Deprecated in traitlets 4.1"


def run(code, **env):
    done = subprocess.run(
        [sys.executable, "-W", "default", "-W", BY_OLD_IPYWIDGETS, "-c", code],
        capture_output=True,
        text=True,
        env=os.environ | env,
        timeout=240,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_use_is_silent_and_leaves_numpy_as_it_was():
    run("""
import numpy as np
before = np.get_printoptions(), np.geterr()
import som_widget as sw
X = np.random.default_rng(0).normal(size=(40, 3))
som = sw.explore(X).wait().som
sw.coloring.hue_projection(som), sw.u_star_matrix(som, X), som.goodness(X)
assert (np.get_printoptions(), np.geterr()) == before
sw.explore(X)  # still at work when the interpreter exits
""")


def test_two_threads_fit_at_once_under_the_workqueue_layer():
    run(
        """
from concurrent.futures import ThreadPoolExecutor
import numpy as np, som_widget as sw
X = np.random.default_rng(0).normal(size=(6000, 8))
fit = lambda _: sw.SOM((20, 30), epochs=5, init="pca", progress=False).fit(X).codebook_
with ThreadPoolExecutor(2) as pool:
    together = list(pool.map(fit, range(4)))
assert all(np.array_equal(codebook, fit(0)) for codebook in together)
""",
        NUMBA_THREADING_LAYER="workqueue",
    )


def test_kernels_agree_on_a_processor_with_narrow_vectors(tmp_path):
    run(
        """
import numpy as np, som_widget as sw
rng = np.random.default_rng(0)
units, X = rng.normal(size=(7, 11, 5)), rng.normal(size=(90, 5))
nearest = ((X[:, None] - units.reshape(-1, 5)) ** 2).sum(axis=2).argmin(axis=1)
assert (sw.SOM.from_codebook(units).predict(X) == nearest).all()
""",
        NUMBA_CPU_NAME="generic",
        NUMBA_CACHE_DIR=str(tmp_path),
    )


def test_an_observer_may_compile_while_the_worker_does(tmp_path):
    run(
        """
import time, numpy as np, som_widget as sw
som = sw.SOM.from_codebook(np.random.default_rng(0).normal(size=(4, 5, 3)))
widget = sw.MapWidget(som)
widget.observe(lambda _: sw.coloring.hue_projection(som), "ridges")
while "Compiling" not in widget._status["text"]:
    time.sleep(0.001)
widget.set_state({"ridges": 0.1})
assert widget.wait(120).ridges == 0.1
""",
        NUMBA_CACHE_DIR=str(tmp_path),
    )


COUNTS = """
import threading, numpy as np, threadpoolctl, som_widget as sw
from som_widget.base.blas import _direct, _libraries, serial_blas
def counts():
    return {_direct(type(library)).get(library) for library in _libraries()}
threadpoolctl.threadpool_limits(2, "blas")
"""


def test_blas_gets_its_threads_back_when_another_library_limits_it_meanwhile():
    run(
        COUNTS
        + """
from sklearn.cluster import KMeans
for order in ["ABab", "ABba", "BAab", "BAba"]:  # we (A) and they (B) come, and go
    ours = serial_blas()
    for step in order:
        if step == "B":
            theirs = threadpoolctl.threadpool_limits(1, "blas")
        elif step == "b":
            theirs.restore_original_limits()
        else:
            ours.__enter__() if step == "A" else ours.__exit__(None, None, None)
        assert counts() == ({2} if step == order[-1] else {1}), (order, step)
X = np.random.default_rng(0).normal(size=(3000, 20))
explorer = sw.explore(X)
while explorer.map._status["text"]:
    KMeans(3, n_init=1, max_iter=3).fit(X)
explorer.wait()
assert counts() == {2}
with serial_blas():
    threadpoolctl.threadpool_limits(1, "blas")
assert counts() == {1}  # as the user has asked
"""
    )


def test_blas_gets_its_threads_back_whichever_thread_leaves_last():
    run(
        COUNTS
        + """
before, inside, leave = counts(), threading.Event(), threading.Event()
def work():
    with serial_blas():
        inside.set()
        leave.wait()
for worker_leaves_first in (True, False):
    inside.clear(), leave.clear()
    thread = threading.Thread(target=work)
    thread.start(), inside.wait()
    assert counts() == {1}
    with serial_blas():
        if worker_leaves_first:
            leave.set(), thread.join()
    assert counts() == (before if worker_leaves_first else {1})
    leave.set(), thread.join()
    assert counts() == before == {2}
X = np.random.default_rng(0).normal(size=(2000, 5))
explorer = sw.explore(X)
for _ in range(10):
    sw.SOM(progress=False).fit(X)
explorer.wait()
assert counts() == before
"""
    )


def test_a_child_forked_while_compiling_can_work(tmp_path):
    run(
        """
import os, signal, time, warnings, numpy as np, som_widget as sw
warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
X = np.random.default_rng(0).normal(size=(40, 3))
explorer = sw.explore(X)
while "Compiling" not in explorer.map._status["text"]:
    time.sleep(0.001)
if (child := os.fork()) == 0:
    signal.alarm(100)
    os._exit(int(sw.SOM((2, 3)).fit(X).hits(X).sum() != 40))
assert os.waitpid(child, 0)[1] == 0
""",
        NUMBA_CACHE_DIR=str(tmp_path),
    )


def test_leaving_python_during_training_is_silent_where_no_thread_may_start_any_more():
    run("""
import atexit, threading, time, numpy as np, som_widget as sw
def refuse(_):
    raise RuntimeError("can't create new thread at interpreter shutdown")
def as_python_3_12_does():
    threading.Thread.start = refuse
    while any(thread.name == "som_widget" for thread in threading.enumerate()):
        time.sleep(0.01)
atexit.register(as_python_3_12_does)
explorer = sw.explore(np.random.default_rng(0).normal(size=(9000, 5)), epochs=5)
""")


def test_the_views_are_there_without_asserts():
    run(
        """
import warnings, numpy, som_widget
warnings.filterwarnings("ignore", category=DeprecationWarning)  # bqplot's
if len(som_widget.explore(numpy.eye(5)).views) != 4:
    exit(1)
""",
        PYTHONOPTIMIZE="1",
    )


def test_a_map_can_be_copied_while_another_thread_fills_its_caches():
    class Meddler:
        def __deepcopy__(self, memo):
            return len(grid.edges)

    grid = sw.SOM.from_codebook(np.zeros((3, 4, 2))).grid_
    vars(grid).pop("edges", None)
    vars(grid).update(first=Meddler(), last=None)
    assert copy.deepcopy(grid).shape == (3, 4)
