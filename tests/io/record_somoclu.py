"""Records small somoclu maps in somoclu.json, since somoclu needs a compiler to install."""

import itertools
import json
from pathlib import Path

import numpy as np
from somoclu import Somoclu

from tests.samples import blobs

if __name__ == "__main__":
    X, maps = blobs(40, 3).astype(np.float32), []
    for grid, kind in itertools.product(["rectangular", "hexagonal"], ["planar", "toroid"]):
        som = Somoclu(6, 4, gridtype=grid, maptype=kind, initialcodebook=X[:24].copy())
        som.train(X)
        bmus = som.get_bmus(som.get_surface_state())
        recorded = {"codebook": som.codebook, "winners": bmus, "u": som.umatrix}
        maps.append({"grid": grid, "kind": kind} | {k: v.tolist() for k, v in recorded.items()})
    Path(__file__).with_name("somoclu.json").write_text(json.dumps(maps) + "\n")
