"""Maps in and out, each by its file's suffix."""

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
from som_widget.io.formats.lines import MapFile, facts_in, lines_of, our_note
from som_widget.io.saved.archive import read_archive, write_archive
from som_widget.io.source import (
    decode,
    enforce_line_length,
    existing_file,
    file_bytes,
    reading,
    tell,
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
    """Open a map: our .npz, SOM_PAK's .cod (or .wgt), or Databionic's .wts.

    The options say what the last two cannot hold. Their vectors are in the data's own units;
    `scaling`, another map's `scaling_`, is applied to them and to all rows.
    """
    suffix = checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz", *_READERS))
    with reading(path, f"{suffix} map"):
        if suffix == ".npz":
            if (lattice, toroidal, scaling) != (None, None, None):
                raise ValueError("It holds its own lattice, wrapping and scaling. Leave them out.")
            return read_archive(file_bytes(path))[0]
        with existing_file(path).open("rb") as text:
            enforce_line_length(text)
            lines = lines_of(decode(text.read(), None, []))
        file, facts = _READERS[suffix](lines), facts_in(lines)
        lattice = lattice or facts.get("lattice") or file.lattice or "rect"
        if toroidal is None:
            toroidal = facts.get("toroidal", file.toroidal)
        som = SOM.from_codebook(file.codebook, lattice, bool(toroidal))
        encoder = _encoder_for(file, facts, scaling)
        som.set_params(scale=encoder.scale, metric=encoder.metric)
        grid = Grid(som.grid_.shape, lattice, False if toroidal is None else toroidal)
        set_fitted(
            som, as_codebook("The scaled codebook", encoder.apply(som.codebook_)), grid, encoder
        )
    if toroidal is None:
        tell(f"{path} does not say whether the map wraps, so it is a sheet. Say it with toroidal=.")
    return som


def _encoder_for(file: MapFile, facts: dict[str, Any], given: Any) -> Encoder:
    features = file.codebook.shape[2]
    if given is None and "encoding" in facts:
        return from_plain(facts["encoding"], facts["arrays"], features)
    columns = Columns.of_numbers(features, facts.get("columns", file.names))
    if isinstance(given, Encoder) and given.columns.features == features:
        return given if given.columns.kinds else replace(given, columns=columns)
    if given is not None:
        return Encoder.linear(columns, None, given.center, given.spread)
    scale = checks.choice("scale", facts.get("scale"), SCALES)  # as format version 1 noted it
    return Encoder.linear(columns, scale, facts.get("center"), facts.get("spread"))


def _beyond_plain_files(encoder: Encoder) -> list[str]:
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
    facts = {
        "lattice": grid.lattice,
        "toroidal": grid.toroidal,
        "encoding": encoding,
        "arrays": {name: array.tolist() for name, array in arrays.items()},
    }
    if suffix == ".cod":
        lines, lost = (
            som_pak.cod_lines(file, our_note(facts), som.neighborhood),
            ["the torus"] * grid.toroidal,
        )
    else:
        lines, lost = (
            databionic.wts_lines(file, our_note(facts)),
            ["the hex lattice"] * (grid.lattice == "hex"),
        )
    with replacing(path) as target:
        target.write("".join(f"{line}\n" for line in lines).encode())
    if lost := lost + _beyond_plain_files(som.scaling_):
        tell(
            f"A {suffix} file cannot hold {' or '.join(lost)}. som_widget reads that back from a "
            "comment, but other programs will not. Use .npz to keep everything."
        )
