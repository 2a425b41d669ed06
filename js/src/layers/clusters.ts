/** The borders between clusters, and rings around outliers. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Regions, Style } from "../picture.ts";
import type { Numbers } from "../wire.ts";
import type { Decoration } from "./cells.ts";
import { byUnit } from "./markers.ts";

export function borders(
  lattice: Lattice,
  { side_units, sides }: Regions,
  outliers: Numbers | null,
  style: Style,
): Decoration {
  const [sidesOf, ringed] = [byUnit(side_units), new Set(outliers)];
  return (pen, view) => {
    const [sx, sy] = cellSize(lattice, view);
    const radius = Math.max(4 * pixelRatio(), 0.4 * Math.min(sx, sy));
    pen.beginPath();
    forVisibleCells(lattice, view, (unit, x, y) => {
      for (const side of sidesOf.get(unit) ?? []) {
        pen.moveTo(x + sides[4 * side] * sx, y + sides[4 * side + 1] * sy);
        pen.lineTo(x + sides[4 * side + 2] * sx, y + sides[4 * side + 3] * sy);
      }
      if (ringed.has(unit)) {
        pen.moveTo(x + radius, y);
        pen.arc(x, y, radius, 0, 2 * Math.PI);
      }
    });
    pen.lineCap = "round";
    pen.lineWidth = style.border * pixelRatio();
    pen.strokeStyle = style.ink;
    pen.stroke();
  };
}
