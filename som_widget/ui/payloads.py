"""The scene and the panels' content, in the form that `js/src/state.ts` expects."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

import numpy as np

from som_widget.analysis.comparison import Compared
from som_widget.analysis.history import EpochFrame
from som_widget.analysis.report import ClusterReport
from som_widget.analysis.snapshot import History, ShownColors
from som_widget.analysis.trained import Density, MappedRows, TrainedMap
from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped
from som_widget.clustering.methods import METHODS as CLUSTER_METHODS
from som_widget.clustering.naming.user_names import GivenNames, bearers, with_given
from som_widget.clustering.stability import STABLE, UNSTABLE
from som_widget.color.ramps import palette_colors
from som_widget.color.spaces import to_bytes
from som_widget.color.vision import VISIONS, vision_matrix
from som_widget.coloring.key import ColorKey
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import inset_of, slider_ranges
from som_widget.coloring.saved_colors import plain_options
from som_widget.coloring.scores import Fidelity
from som_widget.features import treatments
from som_widget.features.missing import codes_in_words
from som_widget.grid import Grid
from som_widget.outcome import words
from som_widget.outcome.expected import Prediction
from som_widget.outcome.rates import Rates
from som_widget.scene.layers import (
    COMPONENT_PALETTE,
    LONGEST_TEXT,
    PALETTES,
    Layer,
    relief_of,
    shade_of,
)
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.scene import STYLE, Ground
from som_widget.ui import descriptions
from som_widget.ui.wire import Payload, as_payload

_ROWS_PER_UNIT = 6
_MOST_LISTED = 200


def menus(has_rows: bool) -> Payload:
    """The colorings with their controls, the cluster methods, and the style."""
    colorings = [
        {
            "name": name,
            "label": method.label,
            "about": method.about,
            "parameters": [
                as_payload(each) | {"kind": each.kind, "default": method.defaults[each.name]}
                for each in method.parameters
                if has_rows or not each.needs_rows
            ],
        }
        for name, method in METHODS.items()
    ]
    clusterings = [[name, each.label, each.hint] for name, each in CLUSTER_METHODS.items()]
    return {"colorings": colorings, "clusterings": clusterings, "style": STYLE}


def the_map(trained: TrainedMap, ground: Ground) -> Payload:
    encoder, rows = trained.som.scaling_, trained.rows
    if rows is not None:
        encoder = replace(encoder, columns=rows.table.matrix.columns)
    treated = treatments.treatments(encoder).items()
    return as_payload(ground) | {
        "grid": _grid(ground.grid),
        "marks": ground.marks and as_payload(ground.marks) | {"rows": None},
        "treatments": {
            "brief": treatments.brief(encoder),
            "columns": [[name, labels[:_MOST_LISTED], len(labels)] for name, labels in treated],
        },
        "palette": to_bytes(palette_colors(COMPONENT_PALETTE)),
        "palettes": {name: to_bytes(palette_colors(name)) for name in PALETTES},
        "rows": rows and _rows(rows),
    }


def layers(by_name: Mapping[str, Layer]) -> Payload:
    return {
        name: as_payload(layer) | {"palette": to_bytes(palette_colors(layer.palette))}
        for name, layer in by_name.items()
    }


def density(measured: Density) -> Payload:
    counts, reach = measured.distances
    return {"radius": measured.radius, "histogram": counts.tolist(), "reach": reach}


def geometry(part: PartitionGeometry) -> Payload:
    return as_payload(part) | {"colors": to_bytes(part.colors)}


def report(of: ClusterReport, given: GivenNames, prediction: Prediction | None) -> Payload:
    """The regions on show, for the panel."""
    regions, model = of.regions, of.regions.model
    return {
        "names": with_given(regions, given),
        "paints": regions.paints,
        "renamed": sorted(bearers(given, regions)),
        "nests": regions.nests,
        "outcome": _outcome(prediction, of.rates) if prediction and of.rates else None,
        "sizes": regions.sizes.tolist(),
        "held": of.nesting.n_held.tolist(),
        "divided": _divided(of, given),
        "summary": descriptions.summary(of.summary),
        "rules": [descriptions.rule(each) for each in of.rules],
        "found": model.cuts.natural,
        "opening": model.n_regions,
        "most": model.cuts.most,
        "borders": of.borders[["a", "b", "kind"]].to_numpy().tolist(),
        "outliers": len(of.outlier_units),
        "agreement": of.agreement,
    }


def _outcome(prediction: Prediction, rates: Rates) -> Payload:
    return {
        "verdict": words.verdict(prediction, rates),
        "scores": words.scores_in_words(prediction, rates),
        "isReal": prediction.is_real,
        "order": rates.order,
        "rates": rate_lines(rates),
    }


def rate_lines(rates: Rates) -> list[Payload]:
    """`bar` has the interval's start, the value, its end and all rows' value, from 0 to 1."""
    marks = np.column_stack([rates.lows, rates.values, rates.highs, rates.overall])
    low = 0 if rates.levels is not None else np.nanmin(marks)
    bars = np.nan_to_num((marks - low) / (np.nanmax(marks) - low or 1)).round(3)
    return [
        {
            "subject": rates.subject(region),
            "value": rates.text(rates.values[region]),
            "interval": rates.interval(region),
            "overall": rates.text(rates.overall[region]),
            "heldOut": rates.text(rates.held_out[region]),
            "known": int(rates.counts[region]),
            "bar": bars[region].tolist(),
        }
        for region in range(len(marks) - 1)
    ]


def _divided(of: ClusterReport, given: GivenNames) -> list[Payload]:
    """The clusters that are divided into regions. The only cluster has no name but the user's."""
    homes, is_part, _ = of.nesting
    if not is_part.any():
        return []
    is_nameless = of.found.n_clusters == 1 and not bearers(given, of.found, of.regions)
    names = with_given(of.found, given, of.regions)
    return [
        {
            "cluster": cluster,
            "name": None if is_nameless else names[cluster],
            "regions": np.flatnonzero(homes == cluster).tolist(),
        }
        for cluster in np.unique(homes[is_part]).tolist()
    ]


def stability(values: Floats) -> Payload:
    """Each region's, with its grade: 2 for stable, 1 for in between, and 0 for unstable."""
    return {"values": values.tolist(), "grades": np.digitize(values, [UNSTABLE, STABLE]).tolist()}


def colors(shown: ShownColors) -> Payload:
    coloring, inset = shown.coloring, inset_of(shown.coloring)
    backdrop = inset.backdrop if inset else None
    drawn = {"backdrop": backdrop and as_payload(backdrop) | {"rgb": to_bytes(backdrop.rgb)}}
    return {
        "method": shown.method,
        "rgb": to_bytes(coloring.rgb),
        "settings": plain_options(coloring.settings),
        "ranges": slider_ranges(coloring),
        "inset": inset and as_payload(inset) | drawn | {"points": inset.points.astype(np.float32)},
    }


def color_key(key: ColorKey) -> Payload:
    lines = [{"words": line.words, "ramp": to_bytes(line.ramp)} for line in key.lines]
    return {"lines": lines, "caution": key.caution}


def scores(by_vision: Mapping[str, Fidelity]) -> Payload:
    return {
        vision: {
            name: None if np.isnan(value := getattr(score, name)) else value
            for name in (*score._fields, "rows", "within", "between", "ciede2000")
        }
        for vision, score in by_vision.items()
    }


def compared(second: Compared) -> Payload:
    return {
        "method": second.method,
        "rgb": None if second.rgb is None else to_bytes(second.rgb),
        "scores": second.scores and scores(second.scores),
        "error": second.error,
        "isPending": second.is_pending,
    }


def visions(with_matrices: bool) -> Payload:
    """The matrices come from colour-science, for which the first picture does not wait."""
    return {
        vision: {
            "label": label,
            "matrix": vision_matrix(vision).ravel().tolist() if with_matrices else None,
        }
        for vision, label in VISIONS.items()
    }


def frame(shown: EpochFrame) -> Payload:
    return {
        "grid": _grid(shown.grid),
        "epoch": shown.epoch,
        "rgb": to_bytes(shown.rgb),
        "shade": shade_of(shown.u),
        "relief": relief_of(shown.grid, shown.u, shown.u),
    }


def history(past: History) -> Payload:
    return {
        "running": past.running,
        "total": past.total,
        "sigma": [each.sigma for each in past.frames],
        "quantization": [each.quantization_error for each in past.frames],
        "topographic": [each.topographic_error for each in past.frames],
    }


def _grid(grid: Grid) -> Payload:
    rows, cols = grid.shape
    return {"rows": rows, "cols": cols, "hex": grid.lattice == "hex", "toroidal": grid.toroidal}


def listed_rows(rows: MappedRows) -> Ints:
    """The first few rows of each unit, so that the size does not grow with the table."""
    order = np.argsort(rows.bmus, kind="stable")
    units = rows.bmus[order]
    ranks = np.arange(len(order)) - np.searchsorted(units, units)
    return order[(ranks < _ROWS_PER_UNIT) & (units >= 0)]


def _rows(rows: MappedRows) -> Payload:
    table, listed, labels = rows.table, listed_rows(rows), None
    if table.label is not None:
        values = table.frame[table.label].iloc[listed]
        known = zip(values, values.notna(), strict=True)
        labels = [clipped(value, LONGEST_TEXT) if there else "" for value, there in known]
    return {
        "summary": table.summary(),
        "unplaced": int((rows.bmus < 0).sum()),
        "leftOut": [[str(key), why] for key, why in islice(table.left_out.items(), _MOST_LISTED)],
        "leftOutCount": len(table.left_out),
        "hits": rows.hits.ravel(),
        "units": rows.bmus[listed],
        "names": [clipped(name, LONGEST_TEXT) for name in table.row_names(listed)],
        "labels": labels,
        "named": table.has_names,
        "codes": codes_in_words(table.codes) if table.codes else "",
        "leak": words.leak_in_words(*rows.leak, table.outcome)
        if rows.leak and table.outcome
        else "",
        "count": len(rows.bmus),
        "label": None if table.label is None else clipped(table.label, LONGEST_TEXT),
        "columns": list(map(str, table.mappable_columns)),
    }
