"""The key to a coloring: which columns go with its main directions, as in "Bluer: higher price"."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.ranks import ranks_of
from som_widget.clustering.naming.variables import Variable, trained_variables
from som_widget.color.spaces import rgb_to_oklab
from som_widget.coloring.result import Coloring
from som_widget.coloring.row_pairs import placed_sample, row_sample
from som_widget.features.encoded import Encoded
from som_widget.som.estimator import SOM
from som_widget.som.memo import bmus_of, memoize

_HUES = {"Bluer": 255, "Yellower": 105, "Greener": 150, "Pinker": 355, "Redder": 30}  # in OKLab
_DIRECTIONS = {
    word: np.array([0, np.cos(np.radians(hue)), np.sin(np.radians(hue))])
    for word, hue in _HUES.items()
} | {"Lighter": np.array([1.0, 0, 0])}
_MOST_ROWS, _MOST_NUMBERS = 1000, 2**18
_MOST_LINES, _MOST_TRENDS = 2, 2
_VISIBLE = 2.0  # the standard deviation along a direction, in OKLab times 100
_CLEAR, _REDUNDANT = 0.5, 0.9  # Spearman's correlation with the direction, and with another column
_HELD = 0.7  # `RowSample.in_3d`, from which three dimensions hold a table


class Trend(NamedTuple):
    variable: Variable
    rises: bool

    @property
    def words(self) -> str:
        own = self.variable
        if own.level is not None:
            return f"{own.noun} {'more' if self.rises else 'less'} often {own.level}"
        grades = ("earlier", "later") if own.is_year else ("lower", "higher")
        return f"{(('fewer', 'more') if own.is_count else grades)[self.rises]} {own.noun}"


class KeyLine(NamedTuple):
    direction: str  # such as "Bluer"
    ramp: Floats  # (3, 3): in sRGB, the mean colors of the rows at its start, middle and end
    trends: list[Trend]

    @property
    def words(self) -> str:
        return f"{self.direction}: {', '.join(trend.words for trend in self.trends)}"


class ColorKey(NamedTuple):
    lines: list[KeyLine]
    caution: str  # empty if three dimensions hold the table


def key_to(coloring: Coloring, som: SOM, rows: Encoded) -> ColorKey:
    def sample() -> tuple[Ints, list[Variable]]:
        chosen = placed_sample(som, rows, _MOST_ROWS, _MOST_NUMBERS)
        return bmus_of(som, rows)[chosen], trained_variables(rows.matrix, chosen)[0]

    bmus, variables = memoize(som, "key variables", sample, rows.fingerprint)
    rgb, lines, pairs = coloring.rgb.reshape(-1, 3), list[KeyLine](), row_sample(som, rows)
    oklab = rgb_to_oklab(rgb)
    for direction, along in _main_directions(oklab[bmus]):
        told = [trend.variable for line in lines for trend in line.trends]
        if len(lines) < _MOST_LINES and (trends := _trends(along, variables, told)):
            fifths = np.array_split(rgb[bmus[np.argsort(along)]].repeat(5, axis=0), 5)
            lines.append(KeyLine(direction, np.mean(fifths[::2], axis=1), trends))
    is_held = not np.fmax(pairs.in_3d, pairs.scored.agreement(oklab)) < _HELD
    return ColorKey(lines, "" if is_held else "These rows differ in more ways than color can show")


def _main_directions(colors: Floats) -> Iterator[tuple[str, Floats]]:
    """Named directions with the colors' coordinates: each time the one with most variance left."""
    left = colors - colors.mean(axis=0)
    while True:
        word = max(_DIRECTIONS, key=lambda word: (left @ _DIRECTIONS[word]).var())
        if (own := left @ _DIRECTIONS[word]).std() < _VISIBLE:
            return
        yield word, colors @ _DIRECTIONS[word]
        left = left - np.outer(own, own @ left / (own @ own))


def _trends(along: Floats, variables: list[Variable], told: list[Variable]) -> list[Trend]:
    """The variables that go most clearly with `along`, and repeat neither each other nor `told`."""
    ranks = ranks_of(along - along.min()) - (len(along) + 1) / 2
    strengths = np.array([each.scores @ ranks for each in variables]) / np.linalg.norm(ranks)
    found = list[Trend]()
    # Rounded, so that of a category's two levels the one that grows more common is taken.
    for at in np.lexsort((strengths < 0, -np.abs(strengths).round(6))):
        if abs(strengths[at]) < _CLEAR or len(found) == _MOST_TRENDS:
            break
        own, others = variables[at], [*told, *(trend.variable for trend in found)]
        if all(own.column != o.column and abs(own.scores @ o.scores) < _REDUNDANT for o in others):
            found.append(Trend(own, bool(strengths[at] > 0)))
    return found
