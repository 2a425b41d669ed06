"""Real tables from scikit-learn and from a folder, and clouds of our own making."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn import datasets

from som_widget.base.arrays import Floats, Ints, Numbers


class Dataset(NamedTuple):
    name: str
    X: Floats
    classes: Numbers
    scale: str | None = None


def data_folder(description: str | None) -> Path | None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--data", type=Path, help="a folder with fcps/, labelled/, shapes/ and others"
    )
    folder: Path | None = parser.parse_args().data
    if folder is None:
        print("No --data folder: the public data sets are left out.\n")
    return folder


def bundled() -> Iterator[Dataset]:
    for name in ("iris", "wine", "breast_cancer", "digits"):
        X, classes = getattr(datasets, f"load_{name}")(return_X_y=True)
        yield Dataset(name, X, classes, "standard")


def fcps(folder: Path | None) -> Iterator[Dataset]:
    for path in sorted(folder.glob("fcps/*.csv")) if folder else ():
        table = pd.read_csv(path)
        yield Dataset(path.stem, table.drop(columns="label").to_numpy(), table["label"].to_numpy())


class Labelled(NamedTuple):
    name: str
    table: pd.DataFrame
    classes: Ints  # -1 for a row that has none


def labelled(folder: Path, kind: str) -> list[Labelled]:
    """The tables in `folder/kind`, by name."""
    found = []
    for path in sorted(folder.glob(f"{kind}/*.csv*")):
        table = pd.read_csv(path)
        classes = pd.factorize(table.pop("class" if "class" in table else "label"))[0]
        found.append(Labelled(path.name.partition(".")[0], table, classes))
    return found


def clouds(rows: int, columns: int, seed: int) -> dict[str, Floats]:
    """Tables with no groups in them."""
    rng, shape = np.random.default_rng([seed, rows, columns]), (rows, columns)
    mixing, common = rng.normal(size=(columns, columns)), rng.normal(size=(rows, 1))
    return {
        "normal": rng.normal(size=shape),
        "uniform": rng.random(shape),
        "skewed": rng.lognormal(size=shape),
        "heavy-tailed": rng.standard_t(3, shape),
        "correlated": rng.normal(size=shape) @ mixing / np.sqrt(columns) + common,
        "five-point": rng.integers(1, 6, shape).astype(np.float64),
        "five-point, correlated": np.clip(np.round(rng.normal(3 + 0.8 * common, 0.8, shape)), 1, 5),
    }


def world_bank(folder: Path | None) -> Iterator[Dataset]:
    if folder:
        X = pd.read_csv(folder / "wdi" / "wdi.csv").select_dtypes("number").to_numpy()
        yield Dataset("world_bank", X, np.zeros(len(X)), "standard")
