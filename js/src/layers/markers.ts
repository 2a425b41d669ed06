/** A dot on each unit that holds rows. */

import { isDark } from "../canvas.ts";
import { cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Numbers } from "../wire.ts";
import type { Decoration } from "./cells.ts";
import { extent } from "./fields.ts";

const SMALLEST_CELL = 6; // CSS pixels; on smaller cells dots would hide the colors

export function markers(lattice: Lattice, hits: Numbers, rgb: Numbers): Decoration {
  const most = extent(hits)[1];
  return (pen, view) => {
    const cell = Math.min(...cellSize(lattice, view)) / devicePixelRatio;
    if (cell < SMALLEST_CELL) return;
    const largest = Math.min(0.22 * cell, 2 + 0.06 * cell) * devicePixelRatio;
    forVisibleCells(lattice, view, (unit, x, y) => {
      if (!hits[unit]) return;
      pen.fillStyle = isDark(rgb, unit) ? "rgb(255 255 255 / 75%)" : "rgb(16 18 24 / 48%)";
      pen.beginPath();
      pen.arc(x, y, largest * (0.3 + 0.7 * Math.sqrt(hits[unit] / most)), 0, 2 * Math.PI);
      pen.fill();
    });
  };
}
