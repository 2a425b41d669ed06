"""Each region's rate or mean of the outcome, with a 95% interval.

E. B. Wilson (1927). Probable inference, the law of succession, and statistical inference. Journal
of the American Statistical Association 22, for the interval of a rate.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped, number_text
from som_widget.outcome.column import Outcome
from som_widget.outcome.expected import placed, tested_rows
from som_widget.outcome.scores import measured

_Z = 1.96
_LONGEST = 40


@dataclass(frozen=True, eq=False)
class Rates:
    """Each array has an entry for each region, and a last one for all rows. NaN means no rows."""

    outcome: Outcome
    counts: Ints  # of the rows that have an outcome
    levels: Ints | None  # the class whose rate is given: the event, or else the commonest there
    values: Floats
    lows: Floats
    highs: Floats
    overall: Floats  # the same rate or mean among all rows
    held_out: Floats  # and among the region's held-out rows, which had no say in its outline
    score: float  # `Score.value` of the regions' rates, from the other rows, on those held out

    @property
    def order(self) -> list[int]:
        """The regions from the highest rate or mean down; of several classes, class by class."""
        levels = np.zeros(len(self.values)) if self.levels is None else self.levels
        keys = -self.values[:-1], np.where(self.counts == 0, np.inf, levels)[:-1]
        return [int(region) for region in np.lexsort(keys)]

    def subject(self, region: int) -> str:
        """Such as "churn: yes" or "Mean price"."""
        facet = self.outcome.facet
        if self.levels is None:
            return f"Mean {clipped(facet.name, _LONGEST)}"
        level = facet.labels[self.levels[region]]
        return f"{clipped(facet.name, _LONGEST)}: {clipped(level, _LONGEST)}"

    def text(self, value: float) -> str:
        if np.isnan(value):
            return "unknown"
        if self.levels is None:
            return number_text(value)
        return f"{value:.1%}" if 0 < value < 0.0995 or 0.995 <= value < 1 else f"{value:.0%}"

    def interval(self, region: int) -> str:
        """Such as "26% to 36%"; empty if the rows are too few for one."""
        low, high = self.lows[region], self.highs[region]
        return "" if np.isnan(low) else f"{self.text(low)} to {self.text(high)}"


def rates_of(outcome: Outcome, labels: Ints, count: int) -> Rates:
    """`labels` has each row's region, or -1."""
    rows = placed(outcome.rows(), labels)
    with np.errstate(invalid="ignore", divide="ignore"):
        means, counts = _means(outcome, rows, labels, count)
        if outcome.n_classes:
            commonest = np.nan_to_num(means).argmax(axis=1)
            levels = commonest if outcome.event is None else np.full(count + 1, outcome.event)
            values, overall = means[np.arange(count + 1), levels], means[-1, levels]
            middles = (values + _Z**2 / (2 * counts)) / (1 + _Z**2 / counts)
            margins = _Z * np.sqrt(counts * values * (1 - values) + _Z**2 / 4) / (counts + _Z**2)
        else:
            levels, middles, overall = None, means[:, 0], np.full(count + 1, means[-1, 0])
            values, margins = middles, _margins(outcome, rows, labels[rows], middles, counts)
        held = _means(outcome, rows[outcome.is_held[rows]], labels, count)[0]
    held_out = held[np.arange(count + 1), 0 if levels is None else levels]
    lows, highs, score = middles - margins, middles + margins, _score(outcome, labels, count)
    if outcome.n_classes:
        lows, highs = lows.round(12).clip(0, 1), highs.round(12).clip(0, 1)
    return Rates(outcome, counts, levels, values, lows, highs, overall, held_out, score)


def _means(outcome: Outcome, rows: Ints, labels: Ints, count: int) -> tuple[Floats, Ints]:
    """Of `Outcome.columns`, with the counts of rows: for each region, and last for all."""
    counts = np.append(np.bincount(labels[rows], minlength=count), len(rows))
    sums = outcome.sums(rows, labels[rows], count)
    return np.vstack([sums, sums.sum(axis=0)]) / counts[:, None], counts


def _margins(outcome: Outcome, rows: Ints, groups: Ints, means: Floats, counts: Ints) -> Floats:
    """Half the width of Student's interval for each mean."""
    own, every = (
        (outcome.values[rows] - each) / outcome.scale for each in (means[groups], means[-1])
    )
    squares = np.append(np.bincount(groups, own**2, len(counts) - 1), every @ every)
    errors = outcome.scale * np.sqrt(squares / (counts * (counts - 1)))
    return np.asarray(errors * stdtrit(np.maximum(counts - 1, 1), 0.975))


def _score(outcome: Outcome, labels: Ints, count: int) -> float:
    fitted, held = placed(outcome.rows(held=False), labels), tested_rows(outcome, labels)
    sums = outcome.sums(fitted, labels[fitted], count)
    # One row's worth of the overall mean, for a region that has no other.
    sums += sums.sum(axis=0) / max(1, len(fitted))
    means = sums / (np.bincount(labels[fitted], minlength=count)[:, None] + 1)
    return measured(outcome, held, means[labels[held]])
