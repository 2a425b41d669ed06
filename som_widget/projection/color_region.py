"""The a* and b* that the hue projection may use: a slice of the gamut, less a gray disc."""

import math
from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.jit import inlined, kernel


@dataclass(frozen=True, eq=False)
class ColorRegion:
    outline: Floats  # corners at even steps of angle around the origin, from angle 0
    hole: float  # the radius of the forbidden disc at the origin

    def nearest(self, points: Floats) -> Floats:
        """The closest allowed point to each of `points`."""
        flat = np.array(points, dtype=np.float64, order="C").reshape(-1, 2)
        _move_inside(flat, np.array(self.outline), float(self.hole))
        return flat.reshape(points.shape)


@inlined
def nearest_allowed(x: float, y: float, outline: Floats, hole: float) -> tuple[float, float]:
    """The closest point that is inside the polygon `outline` and outside the disc `hole`."""
    radius = math.sqrt(x * x + y * y)
    if radius < hole:
        return (x * hole / radius, y * hole / radius) if radius > 0 else (hole, 0.0)
    corners = len(outline)
    side = math.floor(math.atan2(y, x) / (2 * math.pi) * corners) % corners
    ax, ay = outline[side, 0], outline[side, 1]
    bx, by = outline[(side + 1) % corners, 0], outline[(side + 1) % corners, 1]
    if (bx - ax) * (y - ay) - (by - ay) * (x - ax) >= 0:
        return x, y
    least, best_x, best_y = math.inf, x, y
    for side in range(corners):
        ax, ay = outline[side - 1, 0], outline[side - 1, 1]
        dx, dy = outline[side, 0] - ax, outline[side, 1] - ay
        along = min(max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        px, py = ax + along * dx, ay + along * dy
        square = (px - x) ** 2 + (py - y) ** 2
        if square < least:
            least, best_x, best_y = square, px, py
    return best_x, best_y


@kernel
def _move_inside(points: Floats, outline: Floats, hole: float) -> None:
    for i in range(len(points)):
        points[i, 0], points[i, 1] = nearest_allowed(points[i, 0], points[i, 1], outline, hole)
