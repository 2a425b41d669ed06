"""What color each unit has: the scene's colors, through the look's palette, shade and vision."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.ramps import palette_colors
from som_widget.color.spaces import from_hex
from som_widget.color.vision import as_seen
from som_widget.grid import frame_of
from som_widget.scene.layers import COMPONENT, Layer
from som_widget.scene.look import Look
from som_widget.scene.pins import Pins
from som_widget.scene.scene import STYLE, Scene


@dataclass(frozen=True, eq=False)
class Picture:
    scene: Scene
    look: Look
    selected_units: Sequence[int] = ()
    selected_rows: Sequence[int] = ()
    pins: Pins | None = None

    @property
    def veil(self) -> float:
        """0 where there is no home island."""
        by_view = {"tiled": self.look.veil, "single": 0.0}.get(self.look.view, 1.0)
        return by_view if self.scene.regions and self.scene.regions.coast else 0.0

    @property
    def frame(self) -> Floats:
        """The corners of the opening view."""
        ground, regions = self.scene.ground, self.scene.regions
        if regions and self.veil:
            return regions.frame
        return frame_of(ground.grid, 2 if self.look.view == "tiled" else 1, ground.center)

    @property
    def is_smooth(self) -> bool:
        return self.look.cells == "smooth"

    @property
    def has_borders(self) -> bool:
        by_cluster = self.look.layer == "clusters" or (self.is_smooth and not self.field)
        return self.look.outlines or by_cluster or self.scene.column is not None

    @property
    def field(self) -> Layer | None:
        """The layer on show, if it is one of numbers."""
        name, planes = self.look.layer, self.scene.ground.planes
        if name.startswith(COMPONENT) and name.removeprefix(COMPONENT) in planes.features:
            return planes.layer(name.removeprefix(COMPONENT))
        return self.scene.column.field if self.scene.column else self.scene.layers.get(name)

    def scale(self, field: Layer) -> Floats:
        name = field.palette if self.look.palette == "auto" else self.look.palette
        return as_seen(palette_colors(name), self.look.preview)

    def unit_colors(self) -> Floats:
        if field := self.field:
            levels = np.round(255 * field.shares).astype(np.int64)
            return faded(self.scale(field)[levels], field.fade)
        if (column := self.scene.column) and (leading := column.rgb) is not None:
            return faded(as_seen(leading, self.look.preview), column.fade)
        rgb, regions = np.asarray(self.scene.rgb), self.scene.regions
        if self.look.layer == "clusters" and regions:
            rgb = regions.colors[regions.units]
        shade = self.scene.relief if self.is_smooth else self.scene.ground.shade
        darker = self.look.ridges * shade[:, None]
        return as_seen(rgb - darker * np.where(darker > 0, rgb, 1 - rgb), self.look.preview)


def faded(rgb: Floats, fade: Floats | None) -> Floats:
    return rgb if fade is None else rgb + fade[..., None] * (from_hex([STYLE.unknown])[0] - rgb)
