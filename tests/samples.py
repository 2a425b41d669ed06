"""Data and maps that many tests use."""

import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

import som_widget as sw
from som_widget.analysis import explored_table

ROOT = Path(__file__).parents[1]
FORMS = [
    pytest.param(shape, lattice, toroidal, id=f"{shape[0]}x{shape[1]}-{lattice}-{name}")
    for shape, lattice in [((6, 9), "rect"), ((6, 9), "hex"), ((1, 17), "rect")]
    for toroidal, name in [(False, "sheet"), (True, "torus")]
]
every_form = pytest.mark.parametrize(("shape", "lattice", "toroidal"), FORMS)


def blobs(rows=150, features=4, seed=0, missing=0.0):
    rng = np.random.default_rng(seed)
    X = rng.normal(0, 4, (3, features))[rng.integers(3, size=rows)]
    X += rng.normal(size=X.shape)
    return np.where(rng.random(X.shape) < missing, np.nan, X)


def iris():
    bunch = load_iris(as_frame=True)
    return bunch.data.assign(species=bunch.target_names[bunch.target])


@cache
def iris_map(shape=(10, 14), lattice="rect", toroidal=False):
    return sw.SOM(shape, lattice, toroidal).fit(load_iris().data)


def random_map(shape, lattice="rect", toroidal=False, features=3, seed=0):
    codebook = np.random.default_rng(seed).normal(size=(*shape, features))
    return sw.SOM.from_codebook(codebook, lattice, toroidal)


def flat(codebook):
    return codebook.reshape(-1, codebook.shape[-1])


def public_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is public data that is not part of the project")
    return path


def customers(rows=600, seed=0):
    """Two kinds of customer, in columns of every kind."""
    rng = np.random.default_rng(seed)
    rich = rng.random(rows) < 0.4
    sizes = pd.CategoricalDtype(["small", "medium", "large"], ordered=True)
    return pd.DataFrame(
        {
            "age": np.round(rng.normal(35 + 20 * rich, 4)),
            "income": rng.lognormal(3 + 1.5 * rich, 0.7),
            "home": pd.Categorical(np.where(rich, "owner", rng.choice(["rent", "parents"], rows))),
            "car": pd.Categorical.from_codes(rich + rng.integers(2, size=rows), dtype=sizes),
            "member": rich ^ (rng.random(rows) < 0.05),
        }
    )


def survey(rows=600, seed=0):
    """Nine four-way answers from three types of respondent, 12% of them random; and the types."""
    rng = np.random.default_rng(seed)
    types, usual = rng.integers(3, size=rows), rng.integers(4, size=(3, 9))
    answers = np.where(rng.random((rows, 9)) < 0.12, rng.integers(4, size=(rows, 9)), usual[types])
    words = np.array(["yes", "no", "maybe", "never"])[answers]
    return pd.DataFrame(words, columns=[f"q{n}" for n in range(9)]), types


def until(ready):
    deadline = time.monotonic() + 60
    while not ready():
        assert time.monotonic() < deadline, "It never came to pass."
        time.sleep(0.005)


def borrowers(rows=600):
    """Three kinds of borrower, with categories, dates and a few gaps. The young default most."""
    rng, kind = np.random.default_rng(0), np.arange(rows) % 3
    centers = np.array([[25, 30, 20], [45, 90, 40], [70, 40, 5]])[kind]
    table = pd.DataFrame(rng.normal(centers, 3).round(1), columns=["age", "income", "debt"])
    table.loc[10::97, "income"] = np.nan
    homes = np.where(rng.random(rows) < 0.04, rng.integers(3, size=rows), kind)
    table.insert(0, "who", [f"customer {n}" for n in range(rows)])
    return table.assign(
        home=np.array(["rent", "own", "family"])[homes],
        status=np.where(rng.random(rows) < np.array([0.6, 0.1, 0.2])[kind], "bad", "good"),
        joined=pd.Timestamp("2024") - pd.to_timedelta(900 * kind + np.arange(rows), unit="D"),
    )


def mutations(whole, pieces, count, most=4, cuts=(0, 1, 9)):
    """Copies of a file's bytes, in each of which up to `most` places have one of the pieces."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        data = whole
        for at in rng.integers(len(whole), size=rng.integers(1, most + 1)):
            data = data[:at] + pieces[rng.integers(len(pieces))] + data[at + rng.choice(cuts) :]
        yield data


def open_table(data, *arguments, **roles):
    return explored_table.open_table(explored_table.read_input(data), *arguments, **roles)
