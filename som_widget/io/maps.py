"""Saving and loading maps, in the format that the file's suffix names."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from som_widget.base import checks
from som_widget.features.columns import Columns
from som_widget.features.encoder import Encoder
from som_widget.features.kinds import Flag, Vectors
from som_widget.features.preprocessing import SCALES
from som_widget.features.saved_encoder import from_plain, to_plain
from som_widget.grid import Grid
from som_widget.io.atomic import PathLike, replacing
from som_widget.io.formats import databionic, som_pak
from som_widget.io.formats.lines import MapFile, lines_of, metadata_comment, metadata_in
from som_widget.io.saved.archive import read_archive, write_archive
from som_widget.io.source import (
    decode,
    enforce_line_length,
    existing_file,
    file_bytes,
    read_errors,
    warn,
)
from som_widget.som.estimator import SOM, set_fitted, typical_values
from som_widget.som.plan import as_codebook

_READERS = {".cod": som_pak.read_cod, ".wgt": som_pak.read_cod, ".wts": databionic.read_wts}


def load(
    path: PathLike,
    *,
    lattice: str | None = None,
    toroidal: bool | None = None,
    scaling: Encoder | None = None,
) -> SOM:
    """Open a saved map.

    Parameters
    ----------
    path : str or path-like
        Our .npz, from `SOM.save` or `Explorer.save`; SOM_PAK's .cod or .wgt; or Databionic's
        .wts. The other parameters supply what the last three cannot hold, and are refused for
        .npz. They are not needed for a file that som_widget wrote.
    lattice : {"rect", "hex"} or None, default=None
        The arrangement of the units. None takes the file's, or else "rect".
    toroidal : bool or None, default=None
        Whether opposite borders are joined. None takes it from the file; if that does not say,
        the map is a sheet, with a warning.
    scaling : object, default=None
        Another map's `scaling_`. It is applied to the file's vectors, which are in the data's
        own units, and to all later rows.

    Returns
    -------
    SOM
        A fitted map.

    Raises
    ------
    ValueError
        If the file is damaged, too large, or from a later version of the format.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").drop(columns="species")
    >>> sw.SOM((6, 8)).fit(X).save("iris.npz")
    >>> sw.load("iris.npz").codebook_.shape
    (6, 8, 4)
    """
    suffix = checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz", *_READERS))
    with read_errors(path, f"{suffix} map"):
        if suffix == ".npz":
            if (lattice, toroidal, scaling) != (None, None, None):
                raise ValueError("It holds its own lattice, wrapping and scaling. Leave them out.")
            return read_archive(file_bytes(path))[0]
        with existing_file(path).open("rb") as text:
            enforce_line_length(text)
            lines = lines_of(decode(text.read(), None, []))
        file, metadata = _READERS[suffix](lines), metadata_in(lines)
        lattice = lattice or metadata.get("lattice") or file.lattice or "rect"
        if toroidal is None:
            toroidal = metadata.get("toroidal", file.toroidal)
        som = SOM.from_codebook(file.codebook, lattice, bool(toroidal))
        encoder = _encoder_for(file, metadata, scaling)
        som.set_params(scale=encoder.scale, metric=encoder.metric)
        grid = Grid(som.grid_.shape, lattice, False if toroidal is None else toroidal)
        set_fitted(
            som, as_codebook("The scaled codebook", encoder.apply(som.codebook_)), grid, encoder
        )
    if toroidal is None:
        warn(f"{path} does not say whether the map wraps, so it is a sheet. Say it with toroidal=.")
    return som


def _encoder_for(file: MapFile, metadata: dict[str, Any], given: Any) -> Encoder:
    """A .cod or .wts file's encoder: the `given` one, or else the one in our comment."""
    features = file.codebook.shape[2]
    if given is None and "encoding" in metadata:
        return from_plain(metadata["encoding"], metadata["arrays"], features)
    columns = Columns.of_numbers(features, metadata.get("columns", file.names))
    if isinstance(given, Encoder) and given.columns.features == features:
        return given if given.columns.kinds else replace(given, columns=columns)
    if given is not None:
        return Encoder.linear(columns, None, given.center, given.spread)
    scale = checks.choice("scale", metadata.get("scale"), SCALES)  # as format version 1 noted it
    return Encoder.linear(columns, scale, metadata.get("center"), metadata.get("spread"))


def _lost_on_other_programs(encoder: Encoder) -> list[str]:
    """What other programs will not learn from a file of vectors in the data's own units."""
    kinds = [kind for kind in encoder.columns.kinds.values() if not isinstance(kind, Flag)]
    parts = {
        "the scaling": encoder.offsets.any() or (encoder.divisors != 1).any(),
        "the transforms": encoder.transforms or encoder.clipping,
        "the weights": (encoder.weights != 1).any(),
        "the categories": any(not isinstance(kind, Vectors) for kind in kinds),
        "the columns of vectors": any(isinstance(kind, Vectors) for kind in kinds),
        "the cosine metric": encoder.metric == "cosine",
    }
    return [part for part, present in parts.items() if present]


def save(som: SOM, path: PathLike) -> None:
    suffix = checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz", ".cod", ".wts"))
    if suffix == ".npz":
        write_archive(path, som)
        return
    values, grid, columns = typical_values(som), som.grid_, som.scaling_.columns
    names = columns.feature_names if columns.named else None
    file = MapFile(values.reshape(*grid.shape, -1), names, grid.lattice, grid.toroidal)
    encoding, arrays = to_plain(som.scaling_)
    metadata = {
        "lattice": grid.lattice,
        "toroidal": grid.toroidal,
        "encoding": encoding,
        "arrays": {name: array.tolist() for name, array in arrays.items()},
    }
    if suffix == ".cod":
        lines, lost = (
            som_pak.cod_lines(file, metadata_comment(metadata), som.neighborhood),
            ["the torus"] * grid.toroidal,
        )
    else:
        lines, lost = (
            databionic.wts_lines(file, metadata_comment(metadata)),
            ["the hex lattice"] * (grid.lattice == "hex"),
        )
    with replacing(path) as target:
        target.write("".join(f"{line}\n" for line in lines).encode())
    if lost := lost + _lost_on_other_programs(som.scaling_):
        warn(
            f"A {suffix} file cannot hold {' or '.join(lost)}. som_widget reads that back from a "
            "comment, but other programs will not. Use .npz to keep everything."
        )
