"""Maps in and out, each by its file's suffix."""

from pathlib import Path

import numpy as np

from som_widget.base import checks
from som_widget.grid import Grid
from som_widget.io import databionic, som_pak
from som_widget.io.archive import read_archive, write_archive
from som_widget.io.atomic import PathLike, replacing
from som_widget.io.plain import MapFile, facts_in, lines_of, our_note
from som_widget.io.source import decode, file_bytes, reading, tell
from som_widget.som.estimator import SOM, names_of, units_of
from som_widget.som.scaling import SCALES, Scaling, checked_scaling, unscaled

_READERS = {".cod": som_pak.read_cod, ".wgt": som_pak.read_cod, ".wts": databionic.read_wts}


def load(
    path: PathLike,
    *,
    lattice: str | None = None,
    toroidal: bool | None = None,
    scaling: Scaling | None = None,
) -> SOM:
    """Open a map: our .npz, SOM_PAK's .cod (or .wgt), or Databionic's .wts.

    The options say what the last two cannot hold. Their vectors are in the data's own units;
    `scaling`, another map's `scaling_`, is applied to them and to all rows.
    """
    suffix = checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz", *_READERS))
    with reading(path, f"{suffix} map"):
        data = file_bytes(path)
        if suffix == ".npz":
            if (lattice, toroidal, scaling) != (None, None, None):
                raise ValueError("It holds its own lattice, wrapping and scaling. Leave them out.")
            return read_archive(data)[0]
        lines = lines_of(decode(data, None, []))
        file, facts = _READERS[suffix](lines), facts_in(lines)
        features = file.codebook.shape[2]
        lattice = lattice or facts.get("lattice") or file.lattice or "rect"
        if toroidal is None:
            toroidal = facts.get("toroidal", file.toroidal)
        som = SOM.from_codebook(file.codebook, lattice, bool(toroidal))
        if scaling is not None:
            scaling = checked_scaling(scaling.center, scaling.spread, features)
        elif "center" in facts:
            scaling = checked_scaling(facts["center"], facts["spread"], features)
            som.scale = checks.choice("scale", facts["scale"], SCALES)
        scaling = scaling or unscaled(features)
        grid = Grid(som.grid_.shape, lattice, False if toroidal is None else toroidal)
        som._adopt(scaling.apply(som.codebook_), grid, scaling, facts.get("columns", file.names))
    if toroidal is None:
        tell(f"{path} does not say whether the map wraps, so it is a sheet. Say it with toroidal=.")
    return som


def save(som: SOM, path: PathLike) -> None:
    units, suffix = (
        units_of(som),
        checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz", ".cod", ".wts")),
    )
    if suffix == ".npz":
        write_archive(path, som)
        return
    grid, scaling = som.grid_, som.scaling_
    file = MapFile(
        scaling.invert(units).reshape(*grid.shape, -1), names_of(som), grid.lattice, grid.toroidal
    )
    facts = {"lattice": grid.lattice, "toroidal": grid.toroidal, "columns": file.names}
    scaled = bool(scaling.center.any() or np.any(scaling.spread != 1))
    if scaled:
        facts |= {
            "scale": som.scale,
            "center": scaling.center.tolist(),
            "spread": scaling.spread.tolist(),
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
    if lost := lost + ["the scaling"] * scaled:
        tell(
            f"A {suffix} file cannot hold {' or '.join(lost)}. som_widget reads that back from a "
            "comment, but other programs will not. Use .npz to keep everything."
        )


SOM._writer = staticmethod(save)  # the estimator lies below the formats, and cannot import them
