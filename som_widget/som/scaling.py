"""Pickles of release 0.1 look for their `scaling_` here."""

from typing import Any

from som_widget.features.columns import Columns
from som_widget.features.encoder import Encoder


class Scaling(Encoder):
    def __setstate__(self, state: dict[str, Any]) -> None:
        if "center" in state:
            columns = Columns.of_numbers(len(state["center"]))
            state = vars(Encoder.linear(columns, None, state["center"], state["spread"]))
        vars(self).update(state)
