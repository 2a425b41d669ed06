"""The estimator's options, validated, with every "auto" resolved for the data at hand."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from som_widget.base import checks, limits
from som_widget.base.arrays import Floats
from som_widget.base.parallel import thread_count
from som_widget.grid import Grid
from som_widget.som.neighborhood import NEIGHBORHOODS

_GOODNESS_SIGMAS = (0.3, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)  # the final sigmas that are tried


@dataclass(frozen=True, eq=False)
class Plan:
    """The settings of one training run. In its schedules, `done` runs from 0 to 1."""

    grid: Grid
    algorithm: str
    neighborhood: str
    epochs: int
    sigma: tuple[float, float]
    learning_rate: tuple[float, float]
    init: str | Floats
    n_jobs: int | None

    def sigma_at(self, done: float) -> float:
        return _geometric(self.sigma, done)

    def rate_at(self, done: float) -> float:
        return _geometric(self.learning_rate, done)


def make_plans(options: dict[str, Any], n_rows: int, features: int) -> list[Plan]:
    """One plan; for `sigma="goodness"`, one for each final sigma to be tried."""
    init, sigma = _init(options["init"], features), options["sigma"]
    grid = Grid(_shape(options["shape"], init, n_rows), options["lattice"], options["toroidal"])
    neighborhood = checks.choice("neighborhood", options["neighborhood"], NEIGHBORHOODS)
    limits.enforce_codebook(grid.n_units, features)
    thread_count(options["n_jobs"])
    checks.flag("progress", options["progress"])
    checks.generator(options["random_state"])
    if isinstance(init, str) and init == "auto":
        init = "sample" if grid.toroidal else "pca"  # a plane would tear at a torus's seam
    # A bubble or cone needs about twice the radius to spread as far as a Gaussian.
    widening = 1.0 if neighborhood == "gaussian" else 2.0
    if isinstance(sigma, str):
        checks.choice("sigma, unless it is (start, end),", sigma, ("auto", "goodness"))
        start, end = (widening * value for value in _auto_sigma(grid, n_rows))
    else:
        start, end = _schedule("sigma", sigma, '"auto", "goodness" or (start, end)')
    plan = Plan(
        grid=grid,
        algorithm=checks.choice("algorithm", options["algorithm"], ("batch", "online")),
        neighborhood=neighborhood,
        epochs=checks.integer("epochs", options["epochs"], 0),
        sigma=(start, end),
        learning_rate=_schedule("learning_rate", options["learning_rate"], "(start, end)", 1.0),
        init=init,
        n_jobs=options["n_jobs"],
    )
    if not (isinstance(sigma, str) and sigma == "goodness"):
        return [plan]
    ends = (widening * value for value in _GOODNESS_SIGMAS)
    return [replace(plan, sigma=(start, end)) for end in ends if end <= start]


def _auto_shape(n_rows: int) -> tuple[int, int]:
    """Enough units for ridges to appear between clusters; even rows, as a hex torus needs."""
    units = min(40 * math.sqrt(n_rows), 4000)
    rows = 2 * round(math.sqrt(units / 1.6) / 2)
    return rows, round(1.6 * rows)


def _auto_sigma(grid: Grid, n_rows: int) -> tuple[float, float]:
    # Where units outnumber rows, a small final sigma would put a ridge around every single row.
    spacing = grid.n_units / n_rows
    end = max(1.0, 0.5 * (spacing if min(grid.shape) == 1 else math.sqrt(spacing)))
    start = max(grid.shape) / 4
    return max(start, 1.0), min(end, max(start, 0.5))


def _shape(shape: object, init: str | Floats, n_rows: int) -> Any:
    if isinstance(shape, str):
        checks.choice("shape, unless it is (rows, cols),", shape, ("auto",))
        return _auto_shape(n_rows) if isinstance(init, str) else init.shape[:2]
    sides = checks.pair("shape", shape, '"auto" or (rows, cols)')
    if not isinstance(init, str) and sides != init.shape[:2]:
        raise ValueError(
            f"init has {init.shape[:2]} units, but shape is {sides}. Make them agree, or leave "
            'shape at "auto".'
        )
    return sides


def _init(init: object, features: int) -> str | Floats:
    if isinstance(init, str):
        return checks.choice("init, unless it is an array,", init, ("auto", "pca", "sample"))
    start = as_codebook("init", init)
    if start.shape[2] != features:
        raise ValueError(f"init has {start.shape[2]} features, but X has {features}.")
    return start


def as_codebook(name: str, value: object) -> Floats:
    """`value` as a validated (rows, cols, features) array. `name` is for error messages."""
    form = f"{name} must be an array of numbers with shape (rows, cols, features)"
    try:
        codebook = np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{form}: {error}") from error
    if codebook.ndim != 3 or codebook.size == 0:
        raise ValueError(
            f"{form}; got shape {codebook.shape}. Reshape it; a chain is (1, units, features)."
        )
    limits.enforce_codebook(codebook[..., 0].size, codebook.shape[2])
    if not (np.abs(codebook) < 1e100).all():
        raise ValueError(f"{name} holds NaN or infinity. Every unit needs every feature.")
    return codebook


def _schedule(name: str, value: object, form: str, most: float = math.inf) -> tuple[float, float]:
    start, end = checks.pair(name, value, form)
    return (
        checks.positive(f"The start of {name}", start, most),
        checks.positive(f"The end of {name}", end, most),
    )


def _geometric(span: tuple[float, float], done: float) -> float:
    return float(span[0] ** (1 - done) * span[1] ** done)
