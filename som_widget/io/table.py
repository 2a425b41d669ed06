"""Reading a table of delimited text."""

from pathlib import Path

import pandas as pd

from som_widget.io.atomic import PathLike

_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "null", "..", "-", "?")


def read_table(path: PathLike) -> pd.DataFrame:
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check the name and the folder.")
    try:
        with file.open(encoding="utf-8-sig") as text:
            separator = max(",\t;", key=text.readline().count)
        frame = pd.read_csv(file, sep=separator, dtype=str, keep_default_na=False)
    except ValueError as error:
        raise ValueError(f"{path} is not a CSV or TSV file in UTF-8: {error}") from error
    return pd.DataFrame({name: _typed(column.str.strip()) for name, column in frame.items()})


def _typed(column: "pd.Series[str]") -> pd.Series:
    # Marks for missing count only among numbers, so that Namibia's code "NA" stays a code.
    try:
        return pd.to_numeric(column.mask(column.isin(_MISSING)))
    except ValueError:
        return column.mask(column == "")
