"""An encoder as plain data, for files: facts for JSON, and arrays. docs/files.md lists them."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Numbers
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.encoder import Encoder, SoftClipping
from som_widget.features.kinds import KINDS, Kind
from som_widget.features.preprocessing import SCALES
from som_widget.features.transforms import Transforms


def to_plain(encoder: Encoder) -> tuple[dict[str, Any], dict[str, Numbers]]:
    columns, transforms = encoder.columns, encoder.transforms
    facts = {
        "keys": len(columns) if columns.keys == range(len(columns)) else _plain(columns.keys),
        "named": columns.named,
        "kinds": [[place, kind.name, _plain_kind(kind)] for place, kind in columns.kinds.items()],
        "layouts": [[*places, width] for width, places in columns.layouts.items()],
        "scale": encoder.scale,
        "length": encoder.length,
        "ranked": list(transforms.ranked),
    }
    arrays: dict[str, Numbers] = {
        "center": encoder.offsets,
        "spread": encoder.divisors,
        "weights": encoder.weights,
        "logs": np.array([transforms.logged, transforms.origins, transforms.knees]),
        **{f"ranks_{feature}": knots for feature, knots in transforms.ranked.items()},
    }
    if (clipping := encoder.clipping) is not None:
        limits = np.where(np.isinf(clipping.limits), 0, clipping.limits)  # JSON has no infinity
        arrays["taming"] = np.array([limits, clipping.extreme, clipping.quiet])
    return facts, arrays


def from_plain(facts: Mapping[str, Any], arrays: Mapping[str, Any], features: int) -> Encoder:
    """The inverse of `to_plain`. It checks everything, since a file may be damaged."""
    columns = _columns(facts, features)
    scale = checks.choice("scale", facts["scale"], SCALES)
    encoder = Encoder.linear(columns, scale, arrays["center"], arrays["spread"])
    weights = _table(arrays, "weights", 1, features)[0]
    logged, origins, knees = _table(arrays, "logs", 3)
    ranked = {int(at): _table(arrays, f"ranks_{at}", 2) for at in facts["ranked"]}
    _require(all(0 <= at < features for at in [*logged, *ranked]), "transforms")
    _require(all(knots.size for knots in ranked.values()), "ranks")
    _require((weights > 0).all() and (knees > 0).all(), "weights and knees")
    clipping = None
    if "taming" in arrays:
        limits, extreme, quiet = _table(arrays, "taming", 3, features)
        clipping = SoftClipping(np.where(limits > 0, limits, np.inf), extreme > 0, quiet > 0)
    return replace(
        encoder,
        weights=weights,
        transforms=Transforms(logged.astype(np.int64), origins, knees, ranked),
        clipping=clipping,
        length=None if facts["length"] is None else checks.positive("length", facts["length"]),
    )


def _plain(values: Iterable[object]) -> list[object]:
    """A name or level that JSON has no type for, such as an interval, is kept as its text."""
    return [value if isinstance(value, str | int | float) else str(value) for value in values]


def _plain_kind(kind: Any) -> dict[str, Any]:
    members = ((field.name, getattr(kind, field.name)) for field in fields(kind))
    return {name: _plain(value) if isinstance(value, tuple) else value for name, value in members}


def _columns(facts: Mapping[str, Any], features: int) -> Columns:
    keys = facts["keys"]
    keys = (
        range(checks.integer("keys", keys, 1, features)) if isinstance(keys, int) else tuple(keys)
    )
    kinds: dict[int, Kind] = {
        checks.integer("A column's place", place, 0, len(keys) - 1): KINDS[name](
            **{k: tuple(v) if isinstance(v, list) else int(v) for k, v in members.items()}
        )
        for place, name, members in facts["kinds"]
    }
    layouts = {int(width): tuple(map(int, places)) for *places, width in facts["layouts"]}
    for width, places in layouts.items():
        _require(len(places) == len(keys) and all(ABSENT <= at < width for at in places), "layouts")
    columns = Columns(keys, bool(facts["named"]), kinds, layouts)
    _require(all(kind.features > 0 for kind in kinds.values()), "kinds")
    if columns.features != features:
        raise ValueError(f"The scaling is for {columns.features} features; the map has {features}.")
    return columns


def _table(arrays: Mapping[str, Any], name: str, rows: int, width: int | None = None) -> Floats:
    table = np.atleast_2d(np.asarray(arrays[name], np.float64))
    shape = (rows, table.shape[-1] if width is None else width)
    _require(table.shape == shape and np.isfinite(table).all(), name)
    return table


def _require(holds: object, part: str) -> None:
    if not holds:
        raise ValueError(f"Its encoding is damaged: see its {part}.")
