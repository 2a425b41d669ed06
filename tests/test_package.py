import os
import subprocess
import sys


def run(code, **env):
    done = subprocess.run(
        [sys.executable, "-W", "default", "-c", code],
        capture_output=True,
        text=True,
        env=os.environ | env,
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
