"""What color each unit has: the scene's colors, through the look's palette, shade and vision."""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.vision import as_seen
from som_widget.scene.layers import COMPONENT, Layer, palette_colors
from som_widget.scene.look import Look
from som_widget.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Picture:
    scene: Scene
    look: Look

    @property
    def field(self) -> Layer | None:
        """The layer on show, if it is one of numbers."""
        name, planes = self.look.layer, self.scene.ground.planes
        if name.startswith(COMPONENT) and name.removeprefix(COMPONENT) in planes.features:
            return planes.layer(name.removeprefix(COMPONENT))
        return self.scene.layers.get(name)

    def scale(self, field: Layer) -> Floats:
        name = field.palette if self.look.palette == "auto" else self.look.palette
        return as_seen(palette_colors(name), self.look.preview)

    def unit_colors(self) -> Floats:
        if field := self.field:
            values = field.values.ravel()
            levels = np.round(255 * (values - values.min()) / (np.ptp(values) or 1))
            return np.asarray(self.scale(field)[levels.astype(np.int64)])
        rgb, regions = np.asarray(self.scene.rgb), self.scene.regions
        if self.look.layer == "clusters" and regions:
            rgb = regions.colors[regions.units]
        light = 1 - self.look.ridges * self.scene.ground.shade[:, None]
        return as_seen(rgb * light, self.look.preview)
