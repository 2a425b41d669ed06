"""Each unit's final color: the scene's, after the look's palette, shading and color vision."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.ramps import palette_colors
from som_widget.color.spaces import from_hex
from som_widget.color.vision import as_seen
from som_widget.coloring.key import ColorKey
from som_widget.grid import frame_of
from som_widget.scene.layers import COMPONENT, Layer
from som_widget.scene.look import Look
from som_widget.scene.pins import Pins
from som_widget.scene.saved_outlines import SavedOutline
from som_widget.scene.scene import STYLE, Scene


@dataclass(frozen=True, eq=False)
class Picture:
    """All that one figure shows: a scene, a look, the pins, and the selections."""

    scene: Scene
    look: Look
    selected_units: Sequence[int] = ()
    selected_rows: Sequence[int] = ()
    pins: Pins | None = None
    found_rows: Sequence[int] = ()
    title: str = ""
    color_key: ColorKey | None = None
    saved: Sequence[SavedOutline] = ()

    @property
    def veil(self) -> float:
        """How far the copies around the island fade; 0 if there is no island."""
        by_view = {"tiled": self.look.veil, "single": 0.0}.get(self.look.view, 1.0)
        return by_view if self.scene.geometry and self.scene.geometry.coast else 0.0

    @property
    def frame(self) -> Floats:
        """The corners of the opening view."""
        ground, geometry = self.scene.ground, self.scene.geometry
        if geometry and self.veil:
            return geometry.frame
        return frame_of(ground.grid, 2 if self.look.view == "tiled" else 1, ground.center)

    @property
    def ringed_units(self) -> Sequence[int]:
        return self.selected_units if len(self.selected_units) <= STYLE.most_ringed else ()

    @property
    def is_dimmed(self) -> bool:
        """Whether the rest fades. A few units need only their rings, and leave it to compare."""
        return len(self.selected_units) > STYLE.most_ringed

    @property
    def is_smooth(self) -> bool:
        return self.look.cells == "smooth"

    @property
    def has_borders(self) -> bool:
        by_cluster = self.look.layer == "clusters" or (self.is_smooth and not self.field)
        return self.look.outlines or by_cluster or self.has_dark_borders

    @property
    def has_dark_borders(self) -> bool:
        """On a column's layer; and on any layer of numbers, around painted regions."""
        is_painted = self.scene.geometry is not None and self.scene.geometry.is_painted
        return self.scene.column is not None or (is_painted and self.field is not None)

    @property
    def field(self) -> Layer | None:
        """The current layer, if it is numeric."""
        name, planes = self.look.layer, self.scene.ground.planes
        if name.startswith(COMPONENT) and name.removeprefix(COMPONENT) in planes.features:
            return planes.layer(name.removeprefix(COMPONENT))
        return self.scene.column.field if self.scene.column else self.scene.layers.get(name)

    def scale(self, field: Layer) -> Floats:
        """The layer's color ramp, as seen with the previewed color vision."""
        name = field.palette if self.look.palette == "auto" else self.look.palette
        return as_seen(palette_colors(name), self.look.preview)

    def unit_colors(self) -> Floats:
        if field := self.field:
            levels = np.round(255 * field.shares).astype(np.int64)
            return faded(self.scale(field)[levels], field.fade)
        if (column := self.scene.column) and (leading := column.rgb) is not None:
            return faded(as_seen(leading, self.look.preview), column.fade)
        rgb, geometry = np.asarray(self.scene.rgb), self.scene.geometry
        if self.look.layer == "clusters" and geometry:
            rgb = geometry.colors[geometry.units]
        shade = self.scene.relief if self.is_smooth else self.scene.ground.shade
        darker = self.look.ridges * shade[:, None]
        return as_seen(rgb - darker * np.where(darker > 0, rgb, 1 - rgb), self.look.preview)


def faded(rgb: Floats, fade: Floats | None) -> Floats:
    return rgb if fade is None else rgb + fade[..., None] * (from_hex([STYLE.unknown])[0] - rgb)
