"""What is said of a map for an outcome. It claims only what goes with the outcome, and how sure."""

import numpy as np

from som_widget.base.text import clipped
from som_widget.features.facets import Facet
from som_widget.outcome.column import Outcome
from som_widget.outcome.expected import Prediction
from som_widget.outcome.rates import Rates

_LONGEST = 40
_FEW = 40  # held-out rows, among which only a very strong effect can show


def verdict(prediction: Prediction, rates: Rates) -> str:
    name = _name(prediction.outcome.facet)
    if not prediction.is_real:
        doubt = ", or the rows are too few to tell" * (prediction.score.n_rows < _FEW)
        return f"Nothing predicts {name} better than chance{doubt}."
    value, margin, _ = prediction.score
    is_confirmed = value - margin > _chance(prediction.outcome)
    doubt = "" if is_confirmed else ", but the held-out rows do not confirm them"
    if prediction.outcome.n_classes > 2:
        return f"The regions show what goes with {name}{doubt}."
    overall = f"{rates.subject(-1)} is {rates.text(rates.values[-1])} overall"
    return f"{overall}. The regions show what goes with it{doubt}."


def scores_in_words(prediction: Prediction, rates: Rates) -> str:
    """The scores on the held-out rows."""
    value, margin, count = prediction.score
    if np.isnan(value):
        return f"The {count:,} held-out rows all have one outcome, so there is no score."
    measure, chance = "AUC" if prediction.outcome.n_classes else "R²", _chance(prediction.outcome)
    return (
        f"On {count:,} held-out rows: {measure} {value:.2f} ± {margin:.2f}, where chance has "
        f"{chance}. The regions alone: {rates.score:.2f}."
    )


def leak_in_words(column: Facet, share: float, outcome: Outcome) -> str:
    return (
        f"{_name(column)} alone gives away {share:.0%} of the variation in {_name(outcome.facet)}. "
        "If it is known only afterwards, leave it out."
    )


def _chance(outcome: Outcome) -> float:
    return 0.5 if outcome.n_classes else 0


def _name(facet: Facet) -> str:
    return clipped(facet.name, _LONGEST)
