"""Countries in their rows' colors."""

from typing import Any

import bqplot as bq
import numpy as np
import pandas as pd

from som_widget.analysis.countries import country_of, name_of
from som_widget.analysis.trained import MappedRows
from som_widget.coloring.result import NO_DATA
from som_widget.ui.views.base import INK, Link, View, figure

_MOST_LISTED = 80
_ANTARCTICA = 10


class WorldView(View):
    def __init__(self, link: Link) -> None:
        world = bq.topo_load("map_data/WorldMap.json")
        shapes = world["objects"]["subunits"]["geometries"]
        shapes[:] = [shape for shape in shapes if shape["id"] != _ANTARCTICA]
        self._shapes = [shape["id"] for shape in shapes]
        # bqplot draws into a box of 1200 x 980, around (480, 250); these numbers center the world.
        scales = {"projection": bq.EquiRectangular(scale_factor=370, center=(-18, 51))}
        self.world = bq.Map(
            map_data=world, scales=scales, colors={"default_color": NO_DATA}, stroke_color="#808080"
        )
        # A selected shape loses its own fill in bqplot, so a clear map on top takes the selection.
        self.outlines = bq.Map(
            map_data=world,
            scales=scales,
            colors={"default_color": "transparent"},
            stroke_color="transparent",
            tooltip=bq.Tooltip(fields=["name"], show_labels=False),
            interactions={"hover": "tooltip"},
            hovered_styles={"hovered_fill": None, "hovered_stroke": INK, "hovered_stroke_width": 1},
            selected_styles={
                "selected_fill": "transparent",
                "selected_stroke": INK,
                "selected_stroke_width": 2,
            },
        )
        plot = figure([self.world, self.outlines], [], None, (0, 0, 0, 0))
        super().__init__("World", link, plot)
        self.card.add_class("som-card-world")
        self._numbers = np.empty(0, np.int64)  # each row's shape, or 0
        self.outlines.on_element_click(self._clicked)

    def place(self, shown: MappedRows) -> None:
        codes, values = pd.factorize(shown.table.frame[shown.table.country])
        countries = [country_of(value) for value in values]
        numbers = np.array([country.number or 0 for country in countries] + [0])
        drawn = np.isin(numbers, self._shapes)
        self._numbers = np.where(drawn, numbers, 0)[codes]
        notes = ["Dark gray: no data. Click a country to select it."]
        guesses = [
            f"{value} as {name_of(number)}"
            for value, (number, is_guess) in zip(values, countries, strict=True)
            if number and is_guess
        ]
        if guesses:
            notes.append(f"Placed by a part of the name: {' · '.join(guesses[:_MOST_LISTED])}.")
        for reason, failed in [
            ("Not recognized", numbers[codes] == 0),
            ("Too small for this map", ~drawn[codes] & (numbers[codes] != 0)),
        ]:
            if len(rows := np.flatnonzero(failed)):
                rest = f" and {len(rows) - _MOST_LISTED:,} more" if len(rows) > _MOST_LISTED else ""
                notes.append(
                    f"{reason}: {' · '.join(shown.table.row_names(rows[:_MOST_LISTED]))}{rest}."
                )
        if len(np.unique(self._numbers[self._numbers != 0])) < np.count_nonzero(self._numbers):
            notes.append("A country with several rows has the color of its last.")
        self.set_note("\n".join(notes))

    def paint(self, shown: MappedRows) -> None:
        backward = np.flatnonzero(self._numbers)[::-1]
        numbers, last = np.unique(self._numbers[backward], return_index=True)
        colors = self.colors_of(shown, backward[last])
        self.world.colors = dict(zip(map(str, numbers), colors, strict=True)) | {
            "default_color": NO_DATA
        }

    def mark(self, shown: MappedRows) -> None:
        numbers = np.unique(self._numbers[self.selection])
        self.outlines.selected = numbers[numbers != 0] if numbers.any() else None

    def _clicked(self, _: object, event: dict[str, Any]) -> None:
        rows = np.flatnonzero(self._numbers == event["data"]["id"])
        self.select([] if np.array_equal(rows, self.selection) else rows)
