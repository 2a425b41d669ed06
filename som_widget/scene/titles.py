"""Titles on the map: the clusters' names and sizes, or for one cluster those of its extremes."""

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.sampling import strided_at_most
from som_widget.base.text import clipped
from som_widget.clustering.naming.user_names import GivenNames, with_given
from som_widget.grid import Grid, cell_places, pieces_of, smoothed, wraps
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.text_layout import FONT, Occupancy, ems
from som_widget.som.estimator import units_of

LEADING = 1.18  # times a line's font
_SMALL_VIEW = np.array([620, 420])  # CSS pixels; titles are placed to fit in that
_USUAL_WIDTH = 520  # CSS pixels across a cluster that fills the map
_PADDING = np.array([8, 6])
_BOLDER = 1.06  # the width of bold text, relative to regular
_LETTERS, _LONGEST = 26, 60  # in a line, and in all
_MOST_TITLES, _MOST_SPOTS = 100, 200
_NEVER = 1e9  # a zoom that is never reached; JSON has no infinity


@dataclass(frozen=True)
class Line:
    text: str
    font: float
    style: str  # "name", "pole" or "size"
    width: float  # a painter whose letters are wider must narrow them


@dataclass(frozen=True, eq=False)
class Title:
    """Lines of text, centered on a place."""

    lines: list[Line]
    place: list[float]
    size: list[float]
    scales: list[float]  # the range of zoom in which it shows, in CSS pixels per grid unit


class _TitleCandidate(NamedTuple):
    brief: list[Line]  # for where the full form has no room
    full: list[Line]
    spots: Floats
    scores: Floats  # of the spots, up to 1


def titles_of(
    rows: MappedRows, report: ClusterReport, geometry: PartitionGeometry, given: GivenNames
) -> list[Title]:
    grid, found = rows.som.grid_, report.partition
    names, candidates = with_given(found.names, given, found.labels), []
    if report.poles is None or names != found.names:
        pieces, outlying = pieces_of(grid, geometry.units), []
        for cluster, size in enumerate(found.sizes[:_MOST_TITLES].tolist()):
            font = 12 + 4 * np.sqrt(size / found.sizes[0]) / max(1, found.n_clusters / 4) ** 0.5
            font = round(font * (1.3 if len(names[cluster]) < 6 else 1))
            width = _USUAL_WIDTH * np.sqrt((geometry.units == cluster).mean())
            full = _lines(
                names[cluster], font, letters=np.clip(int(1.5 * width / font), 18, _LETTERS)
            )
            full.append(_line(f"{size:,} row{'s' * (size != 1)}", FONT, "size"))
            brief, areas = (
                _lines(names[cluster], FONT),
                np.bincount(pieces[geometry.units == cluster]),
            )
            main, *others = np.argsort(-areas, kind="stable")[: min(np.count_nonzero(areas), 4)]
            candidates.append(
                _TitleCandidate(brief, full, *_spots(grid, geometry.island, pieces == main))
            )
            outlying += [
                _TitleCandidate(brief, brief, *_spots(grid, geometry.island, pieces == piece))
                for piece in others
            ]
        candidates += outlying[:_MOST_TITLES]
    if report.poles is not None:
        units, hits = units_of(rows.som), rows.hits.ravel()
        remote = np.linalg.norm(units - np.average(units, 0, hits), axis=1, keepdims=True)
        appeal = smoothed(grid, remote, passes=2)[:, 0] ** 2 + 1e-100
        for pole, name in enumerate(report.poles.names):
            spots = _spots(grid, geometry.island, report.poles.units == pole, appeal)
            candidates.append(
                _TitleCandidate(_lines(name, FONT, "pole"), _lines(name, 14, "pole"), *spots)
            )
    return _placed(grid, geometry.frame, candidates)


def _placed(grid: Grid, frame: Floats, candidates: list[_TitleCandidate]) -> list[Title]:
    """Choose each title's place and zoom ranges. Brief forms have priority over full ones."""
    enough, places = (_SMALL_VIEW / (frame[1] - frame[0])).min(), list[Floats]()
    planned, room = Occupancy(grid, len(candidates)), Occupancy(grid, 2 * len(candidates))

    def least_scales(
        room: Occupancy, spots: Floats, lines: list[Line], but: int | None = None
    ) -> Floats:
        inside = _size(lines) / 2 / np.minimum(spots - frame[0], frame[1] - spots).clip(1e-6)
        inside[:, 1] *= grid.shape[0] > 1  # a chain is stretched to its height
        inside *= ~wraps(grid) | wraps(grid).all()  # a ring's frame is not around its island
        return np.asarray(np.maximum(room.least_scales(spots, _size(lines), but), inside.max(1)))

    # The small ones choose first, since they have the fewest spots.
    for candidate in candidates[::-1]:
        crowding = np.maximum(least_scales(planned, candidate.spots, candidate.full) / enough, 1)
        places.insert(0, candidate.spots[(candidate.scores - 2 * crowding).argmax()])
        planned.take(places[0], _size(candidate.full), 0)
    starts, titles = [], []
    for candidate, place in zip(candidates, places, strict=True):
        starts.append(float(least_scales(room, place[None], candidate.brief)[0]))
        room.take(place, _size(candidate.brief), starts[-1])
    for at, (candidate, place) in enumerate(zip(candidates, places, strict=True)):
        roomy = max(starts[at], float(least_scales(room, place[None], candidate.full, at)[0]))
        room.take(place, _size(candidate.full), roomy)
        for lines, scales in [
            (candidate.brief, [starts[at], roomy]),
            (candidate.full, [roomy, _NEVER]),
        ]:
            titles.append(Title(lines, place.tolist(), _size(lines).tolist(), scales))
    return titles


def _spots(
    grid: Grid, island: Ints, inside: Bools, appeal: Floats | None = None
) -> tuple[Floats, Floats]:
    """Candidate places deep inside an area, by its distance transform, and their scores.

    Text is wide, so horizontal room is the scarcer.
    """
    cells = island[inside]
    at = tuple((cells - cells.min(axis=0) + 1).T)
    mask = np.zeros(np.ptp(cells, axis=0) + 3, bool)
    mask[at] = True
    depths = distance_transform_edt(mask, sampling=(1.4 if grid.shape[0] > 1 else 1e6, 1))
    scores = gaussian_filter(depths, 1.0)[at]
    if appeal is not None:
        scores = np.sqrt(scores) * appeal[inside]
    best = np.argsort(-scores, kind="stable")
    best = best[scores[best] > 0.3 * scores.max()]
    best = strided_at_most(best, _MOST_SPOTS)
    return cell_places(grid, cells[best]), scores[best] / scores.max()


def _lines(name: str, font: float, style: str = "name", letters: int = _LETTERS) -> list[Line]:
    """A line for each descriptor in the name, unless the whole name is short."""
    name = clipped(name, _LONGEST)
    parts = name.replace(", ", ",\n").split("\n") if len(name) > 12 else [name]
    texts = [text for part in parts for text in textwrap.wrap(part, letters)]
    return [_line(text, font, style) for text in texts or [""]]


def _line(text: str, font: float, style: str) -> Line:
    return Line(text, font, style, font * ems(text) * (1 if style == "size" else _BOLDER))


def _size(lines: list[Line]) -> Floats:
    height = LEADING * sum(line.font for line in lines)
    return np.asarray(_PADDING + np.array([max(line.width for line in lines), height]))
