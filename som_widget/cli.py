"""The `som-widget` command."""

import argparse
import io
import logging
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from som_widget.analysis.scoring import SavedWork, score_file
from som_widget.analysis.worker import log
from som_widget.base import checks
from som_widget.coloring.methods import METHODS
from som_widget.features.preprocessing import SCALES
from som_widget.features.treatments import treatments
from som_widget.grid import LATTICES
from som_widget.io.atomic import replacing
from som_widget.io.reading import open_file
from som_widget.io.text.table_layout import Options
from som_widget.io.writing import pieces_of
from som_widget.ui.explorer import Explorer, explore
from som_widget.ui.widget import controller_of

_OUTPUTS = (".html", ".png", ".svg", ".pdf", ".csv", ".xlsx", ".npz")
_SCORED = (".csv", ".tsv", ".xlsx", ".parquet")
_READING = ("sep", "decimal", "encoding", "header", "worksheet")
_TRAINING = (
    "columns",
    "name",
    "label",
    "target",
    "shape",
    "lattice",
    "toroidal",
    "scale",
    "epochs",
    "random_state",
)
_DISPLAY = ("coloring", "layer", "view")
_FLAGS = {"toroidal": "sheet", "random_state": "seed", "with_rows": "with-rows"}  # named otherwise


class _OneLineParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):  # a console's code page may lack a column's letters
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = vars(_parser().parse_args(arguments))
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _print_error(message)
        log.addHandler(quiet := logging.NullHandler())  # errors are printed here instead
        try:
            _run(options)
        except (MemoryError, OSError, TypeError, ValueError) as error:
            _print_error(
                str(error) or "There is not enough memory. Take a sample, or a smaller map."
            )
            return 1
        except KeyboardInterrupt:
            return 130
        finally:
            log.removeHandler(quiet)
    return 0


def _print_error(message: object) -> None:
    """Print a message as one line, with Python's arguments respelled as the command's flags."""
    text = re.sub(
        r"missing=\[(.*?)\]", lambda said: f"--missing {said[1].replace(',', '')}", str(message)
    )
    text = re.sub(rf"\b({'|'.join((*_READING, 'columns', 'missing'))})=", r"--\1 ", text)
    print("som-widget:", *text.replace(" .", ".").split(), file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _OneLineParser(
        prog="som-widget",
        description="Train a self-organizing map of a table, color it, and write it to a file.",
        allow_abbrev=False,
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument(
        "data",
        type=Path,
        help="CSV, TSV, xlsx, Parquet, ARFF, .dat, .lrn, packed or not; or a saved .npz",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, help=f"one of {' '.join(_OUTPUTS)}"
    )
    parser.add_argument(
        "--map",
        type=Path,
        metavar="WORK.npz",
        help=f"train nothing, but place the rows on this saved work, and write {' '.join(_SCORED)}",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('som-widget')}")

    add = parser.add_argument_group(
        "the table (all found from the file, unless given)"
    ).add_argument
    add("--columns", nargs="+", metavar="COLUMN", help="train on these; text trains as categories")
    add("--name", metavar="COLUMN", help="the column that names the rows")
    add("--label", metavar="COLUMN", help="the column of known labels")
    add("--target", metavar="COLUMN", help="an outcome to draw the map for; it does not train")
    add("--sep", type=lambda text: text.replace("\\t", "\t"), help="the character between cells")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", help="such as cp1250")
    add("--header", type=_header, metavar="ROW", help="the row of names, from 1; or True or False")
    add("--worksheet", metavar="NAME", help="the sheet of an xlsx file, or the file in a zip")
    add("--missing", nargs="+", action="extend", metavar="CODE", help="such as -200 or unknown")

    add = parser.add_argument_group("the map").add_argument
    add("--shape", type=_shape, metavar="ROWSxCOLS", help="such as 30x48 (default: from the rows)")
    add("--lattice", choices=LATTICES, help="default: rect")
    add("--sheet", action="store_false", dest="toroidal", help="with borders, instead of a torus")
    add("--scale", choices=[str(scale).lower() for scale in SCALES], help="default: auto")
    add("--epochs", type=int, help="default: 20")
    add("--seed", type=int, dest="random_state", metavar="SEED", help="default: 0")

    add = parser.add_argument_group("the picture").add_argument
    add("--coloring", choices=METHODS, metavar="METHOD", help=f"one of {', '.join(METHODS)}")
    add("--layer", help="coloring, clusters, u, p, u_star, hits, components or column:COLUMN")
    add("--view", help="tiled, single, island or 3d")
    add("--with-rows", action="store_true", help="put the rows' own values into an .html page")
    return parser


def _shape(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d+)[xX,](\d+)", text):
        return int(match[1]), int(match[2])
    raise argparse.ArgumentTypeError(f"expected ROWSxCOLS, such as 30x48; got {text!r}")


def _header(text: str) -> int | bool:
    return text.lower() == "true" if text.lower() in ("true", "false") else int(text)


def _run(options: dict[str, Any]) -> None:
    data, output = options["data"], options["output"]
    allowed = _SCORED if "map" in options else _OUTPUTS
    suffix = checks.choice("The output's suffix", output.suffix.lower(), allowed)
    if output.exists() and data.exists() and output.samefile(data):
        raise ValueError(f"The output would overwrite the table {data}. Give it another name.")
    if options.get("scale") == "none":
        options["scale"] = None
    reading, training, display = (
        {n: options[n] for n in names if n in options} for names in (_READING, _TRAINING, _DISPLAY)
    )
    if "map" in options:
        _score(options, Options(**reading))
        return
    explorer = explore(
        data
        if data.suffix.lower() == ".npz"
        else open_file(data, Options(**reading), options.get("missing")),
        **training,
    )
    try:
        for trait, value in display.items():
            setattr(explorer.map, trait, value)
        if table := controller_of(explorer.map).spec.table:
            print(f"Read {table.summary()}.\nUsed: {', '.join(map(str, table.used))}")
            if left_out := [f"{key} ({why})" for key, why in table.left_out.items()]:
                print("Left out:", ", ".join(left_out))
        for treatment, labels in treatments(explorer.som.scaling_).items():
            print(f"{treatment}: {', '.join(labels)}")
        _write(
            explorer.wait(), output, suffix, explorer.map.title or data.name, "with_rows" in options
        )
        print(f"Wrote {output}.")
    finally:
        explorer.close()


def _score(options: dict[str, Any], reading: Options) -> None:
    data, output = options["data"], options["output"]
    if idle := [name for name in (*_TRAINING, *_DISPLAY, "with_rows") if name in options]:
        flags = ", ".join(f"--{_FLAGS.get(name, name)}" for name in idle)
        raise ValueError(
            f"--map trains and draws nothing, so {flags} would have no effect. "
            "Leave out one or the other."
        )
    work = SavedWork.read(options["map"])
    rows, outliers = score_file(data, work, output, reading, options.get("missing"))
    print(f"Rows placed: {rows:,}. Outliers, which fit nowhere on the map: {outliers:,}.")
    print(f"Wrote {output}.")


def _write(explorer: Explorer, output: Path, suffix: str, title: str, rows: bool) -> None:
    if suffix == ".html":
        explorer.map.to_html(output, title, rows=rows)
    elif suffix == ".npz":
        explorer.save(output)
    elif suffix in (".csv", ".xlsx"):
        regions = controller_of(explorer.map).region_sheet() if suffix == ".xlsx" else None
        with replacing(output) as file:
            file.writelines(pieces_of(explorer.to_frame(regions=True), suffix, regions=regions))
    else:
        from som_widget.plot.drawing import file_bytes

        with replacing(output) as file:
            file.write(file_bytes(controller_of(explorer.map).picture(), suffix[1:]))
