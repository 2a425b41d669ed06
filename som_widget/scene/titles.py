"""Titles on the map: the regions' names and sizes."""

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.sampling import strided_at_most
from som_widget.base.text import clipped
from som_widget.grid import Grid, cell_places, pieces_of, wraps
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.text_layout import FONT, Occupancy, ems

LEADING = 1.18  # times a line's font
_SMALL_VIEW = np.array([620, 420])  # CSS pixels; titles are placed to fit in that
_USUAL_WIDTH = 520  # CSS pixels across a region that fills the map
_PADDING = np.array([8, 6])
_BOLDER = 1.06  # the width of bold text, relative to regular
_LETTERS, _LONGEST = 26, 60  # in a line, and in all
_MOST_TITLES, _MOST_SPOTS = 100, 200
_NEVER = 1e9  # a zoom that is never reached; JSON has no infinity


@dataclass(frozen=True)
class Line:
    text: str
    font: float
    style: str  # "name" or "size"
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
    grid: Grid, geometry: PartitionGeometry, sizes: Ints, names: list[str], within: list[str | None]
) -> list[Title]:
    """A title on each region's largest piece, and its bare name on up to three others.

    `within` has the name of a cluster that a region is a part of, or None for none to show.
    """
    pieces, candidates, outlying = pieces_of(grid, geometry.units), [], []
    for region, size in enumerate(sizes[:_MOST_TITLES].tolist()):
        name, inside = names[region], geometry.units == region
        font = 12 + 4 * np.sqrt(size / sizes[0]) / max(1, len(sizes) / 4) ** 0.5
        font = round(font * (1.3 if len(name) < 6 else 1))
        width = _USUAL_WIDTH * np.sqrt(inside.mean())
        full = _lines(name, font, np.clip(int(1.5 * width / font), 18, _LETTERS))
        full.append(_line(f"{size:,} row{'s' * (size != 1)}", FONT, "size"))
        if cluster := within[region]:
            full.append(_line(f"in {clipped(cluster, _LETTERS)}", FONT, "size"))
        brief, areas = _lines(name, FONT), np.bincount(pieces[inside])
        main, *others = np.argsort(-areas, kind="stable")[: min(np.count_nonzero(areas), 4)]
        spots = _spots(grid, geometry.island, pieces == main)
        candidates.append(_TitleCandidate(brief, full, *spots))
        outlying += [
            _TitleCandidate(brief, brief, *_spots(grid, geometry.island, pieces == piece))
            for piece in others
        ]
    return _placed(grid, geometry.frame, candidates, outlying[:_MOST_TITLES])


def _placed(
    grid: Grid, frame: Floats, main: list[_TitleCandidate], outlying: list[_TitleCandidate]
) -> list[Title]:
    """Choose each title's place and zoom ranges. Brief forms have priority over full ones."""
    candidates, enough = main + outlying, (_SMALL_VIEW / (frame[1] - frame[0])).min()
    places = np.empty((len(candidates), 2))
    planned, room = Occupancy(grid, len(candidates)), Occupancy(grid, 2 * len(candidates))

    def least_scales(
        room: Occupancy, spots: Floats, lines: list[Line], but: int | None = None
    ) -> Floats:
        inside = _size(lines) / 2 / np.minimum(spots - frame[0], frame[1] - spots).clip(1e-6)
        inside[:, 1] *= grid.shape[0] > 1  # a chain is stretched to its height
        inside *= ~wraps(grid) | wraps(grid).all()  # a ring's frame is not around its island
        return np.asarray(np.maximum(room.least_scales(spots, _size(lines), but), inside.max(1)))

    # Small regions choose first, since they have the fewest spots, and outlying pieces last.
    for at in [*reversed(range(len(main))), *range(len(main), len(candidates))]:
        candidate = candidates[at]
        crowding = np.maximum(least_scales(planned, candidate.spots, candidate.full) / enough, 1)
        places[at] = candidate.spots[(candidate.scores - 2 * crowding).argmax()]
        planned.take(places[at], _size(candidate.full), 0)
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


def _spots(grid: Grid, island: Ints, inside: Bools) -> tuple[Floats, Floats]:
    """Candidate places deep inside an area, by its distance transform, and their scores.

    Text is wide, so horizontal room is the scarcer.
    """
    cells = island[inside]
    at = tuple((cells - cells.min(axis=0) + 1).T)
    mask = np.zeros(np.ptp(cells, axis=0) + 3, bool)
    mask[at] = True
    depths = distance_transform_edt(mask, sampling=(1.4 if grid.shape[0] > 1 else 1e6, 1))
    scores = gaussian_filter(depths, 1.0)[at]
    best = np.argsort(-scores, kind="stable")
    best = best[scores[best] > 0.3 * scores.max()]
    best = strided_at_most(best, _MOST_SPOTS)
    return cell_places(grid, cells[best]), scores[best] / scores.max()


def _lines(name: str, font: float, letters: int = _LETTERS) -> list[Line]:
    """A line for each descriptor in the name, unless the whole name is short."""
    name = clipped(name, _LONGEST)
    parts = name.replace(", ", ",\n").split("\n") if len(name) > 12 else [name]
    texts = [text for part in parts for text in textwrap.wrap(part, letters)]
    return [_line(text, font, "name") for text in texts or [""]]


def _line(text: str, font: float, style: str) -> Line:
    return Line(text, font, style, font * ems(text) * (1 if style == "size" else _BOLDER))


def _size(lines: list[Line]) -> Floats:
    height = LEADING * sum(line.font for line in lines)
    return np.asarray(_PADDING + np.array([max(line.width for line in lines), height]))
