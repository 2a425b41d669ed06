"""The `som-widget` command."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from som_widget import checks
from som_widget.coloring.methods import DEFAULT_METHOD, METHODS
from som_widget.grid import LATTICES
from som_widget.ui.explorer import explore


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        _run(_parser().parse_args(arguments))
    except (OSError, TypeError, ValueError) as error:
        print("som-widget:", *str(error).split(), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="som-widget",
        description="Train a self-organizing map of a table, color it, and write it to a file.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("data", type=Path, help="the table")
    add("-o", "--output", type=Path, required=True, help="an .html file, which works offline")
    add("--name", metavar="COLUMN", help="the column that names the rows")
    add("--label", metavar="COLUMN", help="the column of known classes")
    add("--columns", nargs="+", metavar="COLUMN", help="train on these (default: numeric ones)")
    add("--shape", type=_shape, default="auto", metavar="ROWSxCOLS", help="such as 30x48")
    add("--lattice", choices=LATTICES, default="rect", help="default: rect")
    add("--sheet", action="store_true", help="a map with borders, instead of a torus")
    add(
        "--scale",
        choices=("standard", "robust", "minmax", "none"),
        default="standard",
        help="default: standard",
    )
    add("--coloring", choices=METHODS, default=DEFAULT_METHOD, help=f"default: {DEFAULT_METHOD}")
    add("--epochs", type=int, default=20, help="default: 20")
    add("--seed", type=int, default=0, help="default: 0")
    add("--version", action="version", version=f"%(prog)s {version('som-widget')}")
    return parser


def _shape(text: str) -> str | tuple[int, int]:
    if text == "auto":
        return text
    if match := re.fullmatch(r"(\d+)[xX,](\d+)", text):
        return int(match[1]), int(match[2])
    raise argparse.ArgumentTypeError(f"expected ROWSxCOLS, such as 30x48; got {text!r}")


def _run(options: argparse.Namespace) -> None:
    checks.choice("The output's suffix", options.output.suffix.lower(), (".html",))
    explorer = explore(
        options.data,
        columns=options.columns,
        name=options.name,
        label=options.label,
        shape=options.shape,
        lattice=options.lattice,
        toroidal=not options.sheet,
        scale=None if options.scale == "none" else options.scale,
        epochs=options.epochs,
        random_state=options.seed,
    )
    explorer.map.coloring = options.coloring
    table = explorer._exploration.table
    assert table is not None
    print(f"Read {table.summary()}.")
    print("Used:", ", ".join(map(str, table.used)))
    if table.left_out:
        print("Left out:", ", ".join(f"{key} ({why})" for key, why in table.left_out.items()))
    explorer.map.to_html(options.output, title=options.data.name)
    print(f"Wrote {options.output}.")
