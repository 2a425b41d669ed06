/** Lines along the sides of cells, repeated in every tile. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, tileCorners, type View } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";

/** The border of a set of units, in grid units. It runs on across the seam. */
export function outline(lattice: Lattice, units: Iterable<number>): Path2D {
  const inside = new Set(units);
  const { corners } = lattice;
  const path = new Path2D();
  for (const unit of inside) {
    const [row, col] = lattice.cellOf(unit);
    const [x, y] = lattice.center(unit);
    corners.forEach(([dx, dy], side) => {
      if (inside.has(lattice.unitIn(...lattice.beside(row, col, side)))) return;
      const [ex, ey] = corners[(side + 1) % corners.length];
      path.moveTo(x + dx, y + dy);
      path.lineTo(x + ex, y + ey);
    });
  }
  return path;
}

export function cursorAt(lattice: Lattice, unit: number, isRound: boolean): Path2D {
  if (!isRound) return outline(lattice, [unit]);
  const path = new Path2D();
  path.arc(...lattice.center(unit), 0.55, 0, 2 * Math.PI);
  return path;
}

/** White on a dark casing, which shows on any color. `width` is in CSS pixels. */
export function strokeEverywhere(
  pen: CanvasRenderingContext2D,
  lattice: Lattice,
  view: View,
  path: Path2D,
  width: number,
): void {
  const [sx, sy] = cellSize(lattice, view);
  const copies = new Path2D();
  for (const [e, f] of tileCorners(lattice, view, sx)) copies.addPath(path, { a: sx, d: sy, e, f });
  pen.lineCap = "round";
  for (const [color, extra] of [
    ["rgb(16 18 24 / 85%)", 2],
    ["#fff", 0],
  ] as const) {
    pen.strokeStyle = color;
    pen.lineWidth = (width + extra) * pixelRatio();
    pen.stroke(copies);
  }
}
