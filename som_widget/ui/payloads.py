"""An exploration's results as the plain data that the browser draws (see `js/src/state.ts`)."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from itertools import islice
from typing import Any

import numpy as np

from som_widget.analysis.grouping import Grouping, cluster_colors
from som_widget.analysis.history import Frame
from som_widget.analysis.layers import COMPONENT_PALETTE, PALETTES, landscape_layers, palette_colors
from som_widget.analysis.survey import Density, Survey
from som_widget.analysis.table import Table
from som_widget.base.arrays import Ints
from som_widget.base.text import clipped
from som_widget.color.spaces import to_bytes
from som_widget.color.vision import VISIONS, vision_matrix
from som_widget.coloring.inset import Inset
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import Coloring
from som_widget.coloring.scores import Fidelity
from som_widget.features import treatments
from som_widget.features.columns import Columns
from som_widget.features.kinds import Categories, Flag, Ordered
from som_widget.grid import Grid
from som_widget.som.estimator import typical_values
from som_widget.ui.wire import Packet, encode

_ROWS_PER_UNIT = 6
_TRAITS = 3
_LONGEST_NAME = 80
_MOST_LISTED = 200


def methods_payload(has_rows: bool) -> list[Packet]:
    return [
        {
            "name": name,
            "label": method.label,
            "parameters": [
                {
                    **asdict(parameter),
                    "kind": parameter.kind,
                    "default": method.defaults[parameter.name],
                }
                for parameter in method.parameters
                if has_rows or not parameter.needs_rows
            ],
        }
        for name, method in METHODS.items()
    ]


def map_payload(survey: Survey) -> Packet:
    grid, table = survey.som.grid_, survey.table
    values = typical_values(survey.som)[:, : len(survey.features)]
    encoder = survey.som.scaling_
    if table is not None:
        encoder = replace(encoder, columns=table.matrix.columns)
    low, high = values.min(axis=0), values.max(axis=0)
    return {
        "grid": _grid(grid),
        "center": survey.center,
        "features": survey.features,
        "levels": _levels(encoder.columns, len(survey.features)),
        "treatments": {
            "brief": treatments.brief(encoder),
            "columns": [
                [treatment, labels[:_MOST_LISTED], len(labels)]
                for treatment, labels in treatments.treatments(encoder).items()
            ],
        },
        "low": low.tolist(),
        "high": high.tolist(),
        # As shares of each range: float32 would lose small differences between large values.
        "shares": encode((values - low) / np.where(high > low, high - low, 1), "float32"),
        "palette": _palette(COMPONENT_PALETTE),
        "palettes": {name: _palette(name) for name in PALETTES},
        "rows": None if table is None or survey.best is None else _rows(survey, table, survey.best),
    }


def layers_payload(survey: Survey, density: Density | None) -> dict[str, Packet]:
    return {
        name: {
            "label": layer.label,
            "legend": layer.legend,
            "hint": layer.hint,
            "palette": _palette(layer.palette),
            "values": encode(
                layer.values, "int32" if layer.values.dtype.kind == "i" else "float64"
            ),
        }
        for name, layer in landscape_layers(survey, density).items()
    }


def density_payload(density: Density | None) -> Packet | None:
    if density is None:
        return None
    counts, reach = density.distances
    return {"radius": density.radius, "histogram": counts.tolist(), "reach": reach}


def grouping_payload(grouping: Grouping) -> Packet:
    payload: Packet = {"island": encode(grouping.island, "int32"), "clusters": None}
    found, profiles = grouping.clusters, grouping.profiles
    if found is not None and profiles is not None:
        traits: list[list[Any]] = [[] for _ in found.sizes]
        telling = profiles[profiles["difference"].abs() > 0.1].groupby("cluster").head(_TRAITS)
        for (number, feature), *values in telling.itertuples():
            traits[number].append([feature, *values])
        hierarchy = found._source.cuts
        payload["clusters"] = {
            "units": encode(found.units, "int32"),
            "colors": encode(to_bytes(cluster_colors(found)), "uint8"),
            "sizes": found.sizes.tolist(),
            "traits": traits,
            "found": hierarchy.natural,
            "most": hierarchy.most,
            "outliers": encode(
                np.bincount(np.asarray(grouping.outlier_units), minlength=found.units.size), "int32"
            ),
            "agreement": None if grouping.agreement is None else grouping.agreement.adjusted_rand,
        }
    return payload


def colors_payload(coloring: Coloring, method: str) -> Packet:
    return {
        "method": method,
        "rgb": encode(to_bytes(coloring.rgb), "uint8"),
        "settings": plain_options(coloring.settings),
        "ranges": {name: list(span) for name, span in coloring._ranges.items()},
        "inset": coloring._inset and _inset(coloring._inset),
    }


def scores_payload(scores: Mapping[str, Fidelity]) -> dict[str, Packet]:
    return {
        vision: {
            "label": VISIONS[vision],
            "matrix": vision_matrix(vision).ravel().tolist(),
            **{name: None if np.isnan(value) else value for name, value in score._asdict().items()},
        }
        for vision, score in scores.items()
    }


def plain_options(options: Mapping[str, Any], _widget: object = None) -> dict[str, Any]:
    """An object that cannot travel, such as the user's own projector, goes by its class's name."""
    text = json.dumps(
        dict(options),
        default=lambda value: (
            value.tolist()
            if isinstance(value, np.generic | np.ndarray)
            else {"object": type(value).__name__}
        ),
    )
    return dict(json.loads(text))


def restored_options(options: dict[str, Any], widget: Any) -> dict[str, Any]:
    return {
        name: widget.coloring_options.get(name) if isinstance(value, dict) else value
        for name, value in options.items()
    }


def frame_payload(frame: Frame) -> Packet:
    return {
        "grid": _grid(frame.grid),
        "epoch": frame.epoch,
        "rgb": encode(to_bytes(frame.rgb), "uint8"),
        "u": encode(frame.u, "float32"),
    }


def history_payload(history: list[Frame], total: int) -> Packet | None:
    if not history:
        return None
    return {
        "running": total > 0,
        "total": total or history[-1].epoch,
        "sigma": [frame.sigma for frame in history],
        "quantization": [frame.quantization_error for frame in history],
        "topographic": [frame.topographic_error for frame in history],
    }


def _levels(columns: Columns, features: int) -> list[Packet]:
    """The columns whose values are words, not numbers."""
    found = []
    for run in columns.runs:
        if isinstance(run.kind, Categories | Ordered | Flag) and run.features.stop <= features:
            found.append(
                {
                    "column": columns.label(run.columns.start),
                    "feature": run.features.start,
                    "labels": [_short(label) for label in run.kind.labels],
                    "ordered": not isinstance(run.kind, Categories),
                }
            )
    return found


def _palette(name: str) -> Packet:
    return encode(to_bytes(palette_colors(name)), "uint8")


def _grid(grid: Grid) -> Packet:
    rows, cols = grid.shape
    return {"rows": rows, "cols": cols, "hex": grid.lattice == "hex", "toroidal": grid.toroidal}


def _rows(survey: Survey, table: Table, best: Ints) -> Packet:
    """The first few rows of each unit, so that the size does not grow with the table."""
    order = np.argsort(best, kind="stable")
    units = best[order]
    listed = order[
        (np.arange(len(order)) - np.searchsorted(units, units) < _ROWS_PER_UNIT) & (units >= 0)
    ]
    labels = None
    if table.label is not None:
        values = table.frame[table.label].iloc[listed]
        labels = [
            _short(value) if known else ""
            for value, known in zip(values, values.notna(), strict=True)
        ]
    return {
        "summary": table.summary(),
        "unplaced": int((best < 0).sum()),
        "leftOut": [[str(key), why] for key, why in islice(table.left_out.items(), _MOST_LISTED)],
        "leftOutCount": len(table.left_out),
        "hits": encode(np.ravel(np.asarray(survey.hits)), "int32"),
        "units": encode(best[listed], "int32"),
        "names": [_short(name) for name in table.row_names(listed)],
        "labels": labels,
        "named": table.has_names,
        "columns": [[str(key), key not in table.left_out] for key in table.trainable_columns],
        "classes": _classes(survey),
    }


def _classes(survey: Survey) -> Packet | None:
    classes = survey.classes
    if classes is None:
        return None
    return {
        "names": [_short(name) for name in classes.names],
        "counts": encode(classes.counts, "int32"),
    }


def _short(value: Any) -> str:
    return clipped(value, _LONGEST_NAME)


def _inset(inset: Inset) -> Packet:
    backdrop = inset.backdrop
    return {
        "caption": inset.caption,
        "points": encode(inset.points, "float32"),
        "stretch": inset.stretch,
        "traces": None if inset.traces is None else encode(inset.traces, "float32"),
        "backdrop": backdrop
        and {
            "rgb": encode(to_bytes(backdrop.rgb), "uint8"),
            "outline": encode(backdrop.outline, "float32"),
            "hole": backdrop.hole,
        },
    }
