"""The world as a bqplot figure, for `Explorer.views`. The widget paints its own."""

from typing import Any

import bqplot as bq
import numpy as np

from som_widget.color.spaces import to_hex
from som_widget.plot.paint import Picture
from som_widget.plot.world import country_colors
from som_widget.scene.world import Countries
from som_widget.scene.world_shapes import equal_earth, topology
from som_widget.ui.views.base import INK, Link, figure

_NO_DATA = "#80808022"
_KM_PER_DEGREE = 100


class WorldView:
    def __init__(self, link: Link) -> None:
        # bqplot has no equal-area world, so it gets projected shapes, as if they were degrees.
        world = topology()
        world["arcs"] = [
            (equal_earth(arc) * [1, -1] / _KM_PER_DEGREE).round(2).tolist() for arc in world["arcs"]
        ]
        # bqplot draws into a box of 1200 x 980, around (480, 250); these numbers center the world.
        scales = {"projection": bq.EquiRectangular(scale_factor=370, center=(-18, 45))}
        self.world = bq.Map(
            map_data=world,
            scales=scales,
            colors={"default_color": _NO_DATA},
            stroke_color="#808080",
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
        self.figure = figure([self.world, self.outlines], [], 380, (0, 0, 0, 0))
        self._link, self._selection = link, np.empty(0, np.int64)
        self._countries: Countries | None = None
        self.outlines.on_element_click(self._clicked)

    def follow(self, picture: Picture) -> None:
        """Take the colors of the layer on show, and the selection."""
        self._countries = countries = picture.scene.countries
        if countries is None:
            return
        self._selection = np.array(picture.selected_rows, np.int64)
        selected = countries.numbers[countries.holding(self._selection)]
        self.outlines.selected = selected if len(selected) else None
        if picture.scene.rgb is not None:
            rgb = country_colors(picture, countries)
            known = ~np.isnan(rgb[:, 0])
            colors = zip(map(str, countries.numbers[known]), to_hex(rgb[known]), strict=True)
            self.world.colors = dict(colors) | {"default_color": _NO_DATA}

    def _clicked(self, _: object, event: dict[str, Any]) -> None:
        if self._countries is not None:
            rows = self._countries.rows_of(event["data"]["id"])
            self._link.select([] if np.array_equal(rows, self._selection) else rows)
