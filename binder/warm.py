"""Compiles the kernels that the notebooks use, so that a visitor need not wait for them."""

import numpy as np

import som_widget as sw

for name in ("welfare", "digits"):  # one with missing values, one large enough to prune
    explorer = sw.explore(sw.datasets.load(name)).wait()
    for method in ("hue_projection", "plane_projection"):
        explorer.map.coloring = method
        explorer.wait()
sw.SOM(algorithm="online", epochs=1).fit(np.eye(3))
