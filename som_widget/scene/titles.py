"""The regions' titles: their wordings, from the largest to the smallest, and their anchors.

Where a title stands depends on the view and on the pins, so `placement.py` settles that later.
Nothing here but the notes depends on other regions, so a title holds still while they change.
"""

import textwrap
from dataclasses import dataclass

import numpy as np

from som_widget.analysis.report import ClusterReport
from som_widget.base.text import clipped
from som_widget.clustering.nesting import nesting_of
from som_widget.grid import Grid, cell_pitch, cell_places
from som_widget.scene.owners import MOST_OWNERS
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.text_layout import FACES, FONT, LEADING, Line, line_of

_NOTE_FONT = 10  # CSS pixels
_PADDING = 4  # CSS pixels, around a title
_WRAPS, _LONGEST = (26, 15), 60  # letters in a line, and in all
_MOST_LINES = 4
_MOST_LISTED = 3  # clusters in a region that holds several


@dataclass(frozen=True)
class Block:
    """Centered lines, from the top of a box that may keep room for a note below them."""

    lines: list[Line]
    size: list[float]  # CSS pixels


@dataclass(frozen=True, eq=False)
class Title:
    """The name of one patch. Each list holds alternatives, the best first."""

    patch: int
    anchor: list[float]  # the point deepest inside it, in grid units
    bounds: list[float]  # left, top, right, bottom
    area: float
    inside: list[Block]
    outside: list[Block]  # at the end of a leader
    number: list[Block]  # for where the name has no room at all
    notes: list[Block]  # under the name: its number, its size and its cluster


def titles_of(
    grid: Grid,
    geometry: PartitionGeometry,
    report: ClusterReport,
    names: list[str],
    within: list[str | None],
) -> list[Title]:
    """A title for each region's largest patch; then the bare names of its outlying patches.

    `within` has the user's name for the cluster that a region is a part of, or None.
    """
    if report.regions.paints == []:  # a blank map
        return []
    areas, sizes = np.bincount(geometry.pieces), report.regions.sizes
    notes, titles = _notes(report, within), []
    for patch, unit in enumerate(geometry.anchors[:MOST_OWNERS].tolist()):
        region, places = geometry.units[unit], geometry.island[geometry.pieces == patch]
        is_whole = report.regions.nests and not report.nesting.is_part[region]
        name, face = names[region], "cluster" if is_whole else "part"
        share = sizes[region] / sizes.sum()
        font = (FONT + FACES[face].growth * np.sqrt(share)) * (1.3 if len(name) < 4 else 1)
        fonts = [round(font), round((font + FONT) / 2), FONT]
        least = _blocks(name, face, [_NOTE_FONT], False)
        inside = _blocks(name, face, [*fonts, _NOTE_FONT], True) + least
        number = [_block([line_of(f"#{region}", _NOTE_FONT, "note")])]
        forms = (
            (inside, _blocks(name, face, [FONT], True) + least, number, notes[region])
            if patch < len(sizes)
            else (_blocks(name, "part", [_NOTE_FONT], False), [], number, [])
        )
        places = cell_places(grid, places)
        titles.append(
            Title(
                patch,
                cell_places(grid, geometry.island[unit]).tolist(),
                np.r_[places.min(axis=0) - 0.5, places.max(axis=0) + 0.5].tolist(),
                float(areas[patch] * cell_pitch(grid).prod()),
                *forms,
            )
        )
    return titles


def _notes(report: ClusterReport, within: list[str | None]) -> list[list[Block]]:
    """For each region, its numbers as the user's tables have them, from the fullest wording on."""
    regions, clusters = report.regions, report.clusters
    are_clusters = np.array_equal(regions.units, clusters.units)
    homes, is_part, _ = nesting_of(regions.units, clusters.units, regions.model.hits)
    holders = nesting_of(clusters.units, regions.units, regions.model.hits).homes
    notes = []
    for region, size in enumerate(regions.sizes.tolist()):
        held = np.union1d(np.flatnonzero(holders == region), homes[region]).tolist()
        listed = ", ".join(map(str, held[:_MOST_LISTED])) + ", …" * (len(held) > _MOST_LISTED)
        home = f"cluster{'s' * (len(held) > 1)} {listed}"
        if are_clusters and regions.nests:
            numbers = [home]
        elif clusters.n_clusters == 1 or not regions.nests:
            numbers = [f"region {region}"]
        else:
            numbers = [f"#{region}{' in' if is_part[region] else ','} {home}", f"#{region}"]
        rows = f" · {size:,} row{'s' * (size != 1)}"
        wordings = [[number + more] for number in numbers for more in (rows, "")]
        if (rates := report.rates) and rates.outcome.n_classes <= 2:
            rate = rates.text(rates.values[region])
            wordings = [[f"{rate} · {text}"] for (text,) in wordings] + [[rate]]
        if given := within[region]:
            wordings = [[*each, f"in {clipped(given, _WRAPS[0])}"] for each in wordings] + wordings
        notes.append(
            [_block([line_of(text, _NOTE_FONT, "note") for text in texts]) for texts in wordings]
        )
    return notes


def _blocks(name: str, face: str, fonts: list[int], has_note: bool) -> list[Block]:
    """The name in each font, in long lines and then in short ones."""
    name = clipped(name, _LONGEST)
    parts = name.replace(", ", ",\n").split("\n") if len(name) > 12 else [name]
    wrapped = [
        tuple(text for part in parts for text in textwrap.wrap(part, most, break_long_words=breaks))
        for most, breaks in zip(_WRAPS, (True, False), strict=True)
    ]
    # A line for each descriptor, unless there are too many.
    fitting = [texts for texts in wrapped if 0 < len(texts) <= _MOST_LINES]
    fitting = fitting or [tuple(textwrap.wrap(name, _WRAPS[0])) or ("",)]
    room = line_of("cluster 00", _NOTE_FONT, "note") if has_note else None
    return [
        _block([line_of(text, font, face) for text in texts], room)
        for font in dict.fromkeys(fonts)
        for texts in dict.fromkeys(fitting)
    ]


def _block(lines: list[Line], room: Line | None = None) -> Block:
    held = [*lines, room] if room else lines
    width, height = max(line.width for line in held), LEADING * sum(line.font for line in held)
    return Block(lines, [width + _PADDING, height])
