"""Our own format: an .npz of plain arrays, one of which is JSON. See docs/files.md."""

import io
import json
import math
import zipfile
from numbers import Real
from typing import Any

import numpy as np

from som_widget.base.arrays import Numbers
from som_widget.features.columns import Columns
from som_widget.features.encoder import Encoder
from som_widget.features.saved_encoder import from_plain, to_plain
from som_widget.grid import Grid
from som_widget.io.atomic import PathLike, replacing
from som_widget.io.source import check_archive
from som_widget.som.estimator import SOM, set_fitted, units_of
from som_widget.som.plan import as_codebook

FORMAT, VERSION = "som_widget", 3
_BY_COLUMN = ("transforms", "weights")
Arrays = dict[str, Numbers]


def write_archive(
    path: PathLike, som: SOM, exploration: Any = None, more: Arrays | None = None
) -> None:
    """Save the map, with an `exploration`'s JSON-ready state and `more` arrays if given."""
    units, grid = units_of(som), som.grid_
    arrays = {"codebook": units.reshape(*grid.shape, -1)}
    encoding, encoder_arrays = to_plain(som.scaling_)
    arrays |= encoder_arrays | (more or {})
    settings = som.get_params()
    for option in _BY_COLUMN:  # as pairs, since JSON would make a column's position into text
        if settings[option] is not None:
            settings[option] = [
                [key if isinstance(key, str | Real) else str(key), value]
                for key, value in settings[option].items()
            ]
    if not isinstance(settings["init"], str):
        arrays["init"], settings["init"] = np.asarray(settings["init"], np.float64), None
    meta = {
        "format": FORMAT,
        "version": VERSION,
        "grid": {"lattice": grid.lattice, "toroidal": grid.toroidal},
        "encoding": encoding,
        "settings": settings,
        "trained": {
            name: getattr(som, f"{name}_")
            for name in ("sigma", "n_epochs")
            if hasattr(som, f"{name}_")
        },
        "exploration": exploration,
    }
    # A random generator is the one value that JSON cannot hold; it is saved as None.
    text = json.dumps(
        meta, default=lambda value: value.tolist() if hasattr(value, "tolist") else None
    )
    with replacing(path) as file:
        np.savez_compressed(
            file, allow_pickle=False, meta=np.frombuffer(text.encode(), np.uint8), **arrays
        )


def read_archive(data: bytes) -> tuple[SOM, Any, Arrays]:
    """The map, what the file says of an exploration, and all its arrays."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_archive(archive)
        foreign = ValueError(
            "It was not saved by som_widget. For a codebook array, use SOM.from_codebook."
        )
        if "meta.npy" not in archive.namelist():
            raise foreign
        meta = json.loads(_array(archive, "meta.npy").tobytes())
        if not isinstance(meta, dict) or meta.get("format") != FORMAT:
            raise foreign
        if meta["version"] not in range(1, VERSION + 1):
            raise ValueError(
                f"It has format version {meta['version']}, and this som_widget reads up to "
                f"{VERSION}. Upgrade som_widget."
            )
        arrays = {name.removesuffix(".npy"): _array(archive, name) for name in archive.namelist()}
    codebook = as_codebook("The codebook", arrays["codebook"])
    if meta["version"] == 1:
        _migrate_version_1(meta, arrays, codebook.shape[2])
    settings: dict[str, Any] = {
        name: (dict if name in _BY_COLUMN else tuple)(value) if isinstance(value, list) else value
        for name, value in meta["settings"].items()
    }
    som = SOM(**settings).set_params(init=arrays.get("init", settings["init"]))
    grid = Grid((codebook.shape[0], codebook.shape[1]), **meta["grid"])
    set_fitted(som, codebook, grid, from_plain(meta["encoding"], arrays, codebook.shape[2]))
    if trained := meta["trained"]:
        som.sigma_, som.n_epochs_ = tuple(trained["sigma"]), trained["n_epochs"]
    return som, meta["exploration"], arrays


def _migrate_version_1(meta: dict[str, Any], arrays: Arrays, features: int) -> None:
    """Convert version 1's scaling, a center and a spread for each column, to an encoder."""
    columns = Columns.of_numbers(features, meta["columns"])
    encoder = Encoder.linear(columns, meta["settings"]["scale"], arrays["center"], arrays["spread"])
    meta["encoding"], encoder_arrays = to_plain(encoder)
    arrays |= encoder_arrays


def _array(archive: zipfile.ZipFile, name: str) -> Numbers:
    """One member as an array. Unlike `np.load`, it never allocates what a header merely claims."""
    with archive.open(name) as member:
        major, _ = np.lib.format.read_magic(member)
        header = (
            np.lib.format.read_array_header_1_0
            if major == 1
            else np.lib.format.read_array_header_2_0
        )
        shape, fortran, dtype = header(member)
        content = member.read()
    if dtype.kind not in "biuf" or math.prod(shape) * dtype.itemsize != len(content):
        raise ValueError(f"Its part {name} is not the array of numbers that it claims to be.")
    return np.frombuffer(content, dtype).reshape(shape, order="F" if fortran else "C").copy()
