"""Scoring a file of new rows by a saved exploration, a piece at a time and with no widget."""

import re
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path

import pandas as pd

from som_widget.analysis.region_sheet import region_sheet
from som_widget.analysis.report import ClusterReport, painted_report, report_on
from som_widget.analysis.row_results import new_results, with_results
from som_widget.analysis.saving import read_exploration
from som_widget.analysis.trained import MappedRows, measure_map
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.naming.user_names import GivenNames
from som_widget.coloring.methods import METHODS
from som_widget.coloring.painting import painting_of
from som_widget.coloring.result import Coloring
from som_widget.coloring.spreading import PAINTING
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.extraction import as_matrix, places_in
from som_widget.features.kinds import Categories, Ordered
from som_widget.io.atomic import replacing
from som_widget.io.pieces import read_pieces
from som_widget.io.source import FileError, file_bytes, read_errors
from som_widget.io.text.table_layout import Options
from som_widget.io.writing import flat, joined_pieces
from som_widget.som.estimator import rows_for
from som_widget.tables.table import Table

_MOST_UNSEEN = 1000  # levels that are kept for the warning


@dataclass(frozen=True, eq=False)
class SavedWork:
    """What `Explorer.place` needs of an exploration."""

    rows: MappedRows
    report: ClusterReport
    given: GivenNames
    coloring: Coloring

    @classmethod
    def read(cls, path: Path) -> "SavedWork":
        with read_errors(path, "saved exploration"):
            spec, user = read_exploration(file_bytes(path))
            saved, traits, som = spec.restored, user.traits, spec.som
            rows = measure_map(som, spec.table, saved.prediction if saved else None).rows
            if rows is None:
                raise ValueError("It holds no table.")
            cut = traits["n_clusters"], traits["cluster_method"]
            report = report_on(rows, *cut, saved=saved.hierarchy if saved else None)
            if saved:
                coloring = saved.coloring
            else:  # version 1 has only the settings
                options, clusters = (
                    user.options.get(traits["coloring"], {}),
                    Clusters(report.regions),
                )
                coloring = METHODS[traits["coloring"]].run(
                    som, options, X=rows.encoded, clusters=clusters
                )
            if traits["coloring"] == PAINTING:
                painting = painting_of(som, coloring.settings, rows.encoded)
                report = painted_report(report, painting, rows)
        return cls(rows, report, user.given_names, coloring)


def score_file(
    data: Path, work: SavedWork, output: Path, options: Options, missing: object
) -> tuple[int, int]:
    """Write the rows of `data` with their results. Returns the counts of rows and of outliers."""
    som, suffix = work.rows.som, output.suffix.lower()
    columns, count, outliers = som.scaling_.columns, 0, 0

    def numbers(names: list[str]) -> list[str]:
        try:
            return _number_names(names, columns)
        except ValueError as error:
            raise _about(data, error, 0) from None

    def scored() -> Generator[tuple[pd.DataFrame, int], None, None]:
        nonlocal count, outliers
        unseen: dict[tuple[str, str], None] = {}
        for values, typed, cells in read_pieces(data, options, missing, numbers):
            try:
                matrix = as_matrix(values, columns)
            except (TypeError, ValueError) as error:
                raise _about(data, error, count) from None
            if len(unseen) < _MOST_UNSEEN:
                unseen |= dict.fromkeys(matrix.unseen)
            new = rows_for(som, matrix)
            results = new_results(new, work.rows, work.report, work.given, work.coloring, True)
            count, outliers = count + len(values), outliers + int(results["outlier"].sum())
            is_verbatim = cells is not None and suffix in (".csv", ".tsv")
            kept = flat(cells if is_verbatim else typed)
            yield with_results(kept, results), kept.shape[1] * is_verbatim
        if not count:
            raise ValueError(f"{data} has no rows.")
        replace(matrix, unseen=tuple(unseen)).warn_of_unseen()

    regions = region_sheet(work.report, work.given, work.coloring) if suffix == ".xlsx" else None
    with replacing(output) as file, closing(scored()) as pieces:
        joined_pieces(file, pieces, suffix, regions)
    return count, outliers


def _number_names(names: list[str], columns: Columns) -> list[str]:
    """The columns in which the map expects numbers. It refuses names that lack one of its own."""
    found = []
    for place, at in enumerate(places_in(Table(pd.DataFrame(columns=names)), columns)):
        kind = columns.kinds.get(place)
        levels = kind.levels if isinstance(kind, Categories | Ordered) else ()
        if at != ABSENT and all(isinstance(level, Real) for level in levels):
            found.append(names[at])
    return found


def _about(data: Path, error: Exception, first: int) -> FileError:
    """An error about `X`, reworded for the file. `first` rows came before the piece."""
    text = re.sub(r"\bX\b(?!')", lambda _: str(data), str(error))
    text = re.sub(r"\bin row (\d+)", lambda row: f"in data row {first + int(row[1]) + 1:,}", text)
    text = re.sub(r"Drop that column, or train.*", "Correct it, or name it in missing=.", text)
    return FileError(text.replace("filled with NaN", "empty"))
