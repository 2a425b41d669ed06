"""Where the titles stand in one view. `js/src/geometry/placement.ts` is the mirror of this file.

It is greedy label placement over candidate positions. Each title takes its largest form that fits
inside its patch; those that find none stand outside with a leader, or else shrink to a number.
A box is its center and half its size, (x, y, across, down), in CSS pixels.

Christensen, Marks and Shieber (1995), "An empirical study of algorithms for point-feature label
placement", ACM Transactions on Graphics 14(3).
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from som_widget.base.arrays import Bools, Floats
from som_widget.scene.owners import SEA, Owners
from som_widget.scene.text_layout import LEADING, Line
from som_widget.scene.titles import Block, Title

_PROBES = np.array([(x / 4, y / 1.5) for y in (-1.5, -0.5, 0.5, 1.5) for x in range(-4, 5)])
_LEAST_OWN, _MOST_FOREIGN = 0.83, 0.06  # shares of a box that stands inside its patch
_MOST_HIDDEN = 0.25  # the share of other patches that a box outside may cover
_LEADER = (12, 150)  # its least and its greatest length
_STEP, _MOST_STEPS = 5, 28  # between candidates, and across a patch
_OUTSIDE_STEP = 10
_LINKS = 24  # a leader is kept clear as a chain of small boxes
_DOT, _GAP = 4, 2  # the room for a leader's root, and between two boxes


@dataclass(frozen=True, eq=False)
class Viewport:
    """A place in the scene is at `place * scale + origin` in the view, for each of `origins`."""

    size: Floats
    scale: Floats
    origins: Floats  # (copies, 2)
    has_sea: bool  # whether all that is outside the island is backdrop


@dataclass(frozen=True, eq=False)
class PlacedTitle:
    title: Title
    lines: list[Line]  # from the top of the box
    box: Floats
    leader: Floats | None  # from its root in the patch to its end at the box
    is_at_sea: bool


def place_titles(
    titles: list[Title], owners: Owners, view: Viewport, marks: Floats
) -> tuple[list[PlacedTitle], Floats]:
    """The titles in view, clear of the boxes `marks`; and all boxes that are then taken."""
    placer = _Placer(titles, owners, view, marks)
    copies = [(title, origin) for title in titles for origin in view.origins]
    left = [each for each in copies if each[0].outside and not placer.inside(*each, each[0].inside)]
    # Of a patch that no copy names, the copy that shows most gets the leader.
    named, rooted = {each.title for each in placer.placed}, []
    for title in titles:
        if title.outside and title not in named:
            origin = max(view.origins, key=partial(placer.n_spots, title))
            rooted.append((title, origin, placer.root(title, origin)))
    for title, origin, root in rooted:
        if root is not None and placer.outside(title, origin, root):
            left = [each for each in left if each[0] is not title]
    placer.roots = placer.roots[:0]
    for title, origin in left:
        placer.inside(title, origin, title.number, has_notes=False)
    placer.add_notes()
    for title, origin in copies:
        if not title.outside:
            placer.inside(title, origin, title.inside + title.number)
    return placer.placed, np.vstack([marks, placer.boxes, placer.links])


def overlaps(boxes: Floats, others: Floats, gap: float = 0) -> Bools:
    """For each box, whether it comes within `gap` of any of the others."""
    apart = np.abs(boxes[:, None, :2] - others[:, :2]) - boxes[:, None, 2:] - others[:, 2:]
    return np.asarray((apart.max(axis=2) < gap).any(axis=1))


class _Placer:
    def __init__(self, titles: list[Title], owners: Owners, view: Viewport, marks: Floats) -> None:
        self._owners, self._view, self._marks = owners, view, marks
        self._areas = np.full(SEA + 1, np.inf)
        for title in titles:
            self._areas[title.patch] = title.area * view.scale.prod()
        self.placed: list[PlacedTitle] = []
        self._to_note: list[tuple[int, Floats]] = []
        self.boxes, self.links, self.roots = np.empty((3, 0, 4))

    def inside(
        self, title: Title, origin: Floats, blocks: list[Block], has_notes: bool = True
    ) -> bool:
        spots, distances = self._spots_in(title, origin)
        for block in blocks if len(spots) else ():
            boxes = _boxes(spots, block.size)
            own, sea, _ = self._cover(title, origin, boxes)
            fits = (own >= _LEAST_OWN) & (1 - own - sea <= _MOST_FOREIGN)
            for at in self._ranked(boxes, fits, distances + 300 * (1 - own)):
                if self._is_free(boxes[at]):
                    placed = PlacedTitle(title, block.lines, boxes[at], None, False)
                    self._add(placed, origin, has_notes)
                    return True
        return False

    def n_spots(self, title: Title, origin: Floats) -> int:
        return len(self._spots_in(title, origin)[0])

    def root(self, title: Title, origin: Floats) -> Floats | None:
        """Reserve the visible point of the patch that is nearest its anchor, for a leader."""
        spots, distances = self._spots_in(title, origin)
        boxes = _boxes(spots, [2 * _DOT, 2 * _DOT])
        for at in self._ranked(boxes, np.ones(len(boxes), bool), distances):
            if self._is_free(boxes[at]):
                self.roots = np.vstack([self.roots, boxes[at]])
                return np.asarray(spots[at])
        return None

    def outside(self, title: Title, origin: Floats, root: Floats) -> bool:
        """Near the root, at sea if it can, and hiding little of any other patch."""
        for block in title.outside:
            reach = _LEADER[1] + np.divide(block.size, 2)
            spots = _lattice(root, root - reach, root + reach, np.full(2, _OUTSIDE_STEP))
            boxes = _boxes(spots, block.size)
            # A leader from above or below meets the middle half, since lines differ in length.
            halves = boxes[:, 2:].copy()
            halves[np.abs(spots[:, 1] - root[1]) > halves[:, 1], 0] /= 2
            ends = root.clip(spots - halves, spots + halves)
            lengths = np.hypot(*(ends - root).T)
            own, sea, hidden = self._cover(title, origin, boxes)
            fits = (lengths >= _LEADER[0]) & (lengths <= _LEADER[1]) & (hidden <= _MOST_HIDDEN)
            harms = 1 - sea + own + hidden + 2 * np.minimum(sea, 1 - sea)  # the last: on the coast
            costs = lengths + 0.2 * np.hypot(*(spots - root).T) + 150 * harms
            for at in self._ranked(boxes, fits, costs):
                if not self._is_free(boxes[at]):
                    continue
                along = np.arange(1, _LINKS + 1)[:, None] / _LINKS
                links = _boxes(root + along * (ends[at] - root), np.abs(ends[at] - root) / _LINKS)
                if not overlaps(links, np.vstack([self.boxes, self.links]), _GAP).any():
                    leader, is_at_sea = np.r_[root, ends[at]], bool(sea[at] > 0.5)
                    self._add(PlacedTitle(title, block.lines, boxes[at], leader, is_at_sea), origin)
                    self.links = np.vstack([self.links, links, [*root, _DOT, _DOT]])
                    return True
        return False

    def add_notes(self) -> None:
        """Under each name, the fullest note that has room. They come last, and move no name."""
        for at, origin in self._to_note:
            placed = self.placed[at]
            (x, y, across, down), title = placed.box, placed.title
            height = LEADING * sum(line.font for line in placed.lines)
            for note in title.notes:
                half = max(across, note.size[0] / 2), (height + note.size[1]) / 2
                box = np.array([x, y - down + half[1], *half])
                below = _boxes(np.array([[x, y - down + height + note.size[1] / 2]]), note.size)
                own, sea, _ = self._cover(title, origin, below)
                is_reserved = half[0] <= across and half[1] <= down + 1e-6
                ground = own if placed.leader is None else sea if placed.is_at_sea else 1 - sea
                strays = ground[0] < _LEAST_OWN
                others = [self._marks, np.delete(self.boxes, at, axis=0), self.links]
                is_blocked = overlaps(box[None], np.vstack(others), -_GAP / 2)[0]
                if is_reserved or (self._are_in_view(box[None])[0] and not (strays or is_blocked)):
                    self.placed[at] = replace(placed, lines=placed.lines + note.lines, box=box)
                    self.boxes[at] = box
                    break

    def _add(self, placed: PlacedTitle, origin: Floats, has_notes: bool = True) -> None:
        self._to_note += [(len(self.placed), origin)] * has_notes
        self.placed.append(placed)
        self.boxes = np.vstack([self.boxes, placed.box])

    def _spots_in(self, title: Title, origin: Floats) -> tuple[Floats, Floats]:
        """Candidates in the visible part of the patch, and their distances from its anchor."""
        view = self._view
        anchor, (low, high) = (
            np.multiply(title.anchor, view.scale) + origin,
            np.reshape(title.bounds, (2, 2)) * view.scale + origin,
        )
        steps = np.maximum(np.minimum(high - low, view.size) / _MOST_STEPS, _STEP)
        spots = _lattice(anchor, np.maximum(low, 0), np.minimum(high, view.size), steps)
        spots = spots[self._owners.at((spots - origin) / view.scale) == title.patch]
        return spots, np.hypot(*(spots - anchor).T)

    def _cover(self, title: Title, origin: Floats, boxes: Floats) -> tuple[Floats, Floats, Floats]:
        """Each box's shares on its own patch and at sea, and the share of others that it hides."""
        probes = boxes[:, None, :2] + _PROBES * boxes[:, None, 2:]
        owners = self._owners.at((probes - origin) / self._view.scale)
        is_own = owners == title.patch
        hidden = (~is_own / self._areas[owners]).mean(axis=1) * 4 * boxes[:, 2] * boxes[:, 3]
        return is_own.mean(axis=1), (owners == SEA).mean(axis=1) * self._view.has_sea, hidden

    def _ranked(self, boxes: Floats, fits: Bools, costs: Floats) -> list[int]:
        """The boxes that fit and are in view, the cheapest first."""
        chosen = np.flatnonzero(fits & self._are_in_view(boxes))
        return list(chosen[np.argsort(np.floor(16 * costs[chosen] + 0.3), kind="stable")])

    def _are_in_view(self, boxes: Floats) -> Bools:
        room = np.minimum(boxes[:, :2], self._view.size - boxes[:, :2])
        return np.asarray((room >= boxes[:, 2:] + _GAP).all(axis=1))

    def _is_free(self, box: Floats) -> bool:
        taken = (self.boxes, self.links, self.roots, self._marks)
        return not any(len(each) and overlaps(box[None], each, _GAP)[0] for each in taken)


def _lattice(through: Floats, low: Floats, high: Floats, steps: Floats) -> Floats:
    """The points from `low` to `high`, row by row, of a lattice that has a point at `through`."""
    first, last = np.ceil((low - through) / steps), np.floor((high - through) / steps)
    x, y = np.meshgrid(*(np.arange(first[axis], last[axis] + 1) for axis in (0, 1)))
    return np.asarray(through + np.column_stack([x.ravel(), y.ravel()]) * steps)


def _boxes(centers: Floats, size: list[float] | Floats) -> Floats:
    return np.column_stack([centers, np.broadcast_to(np.divide(size, 2), centers.shape)])
