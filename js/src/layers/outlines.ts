/** Lines along the sides of cells, repeated in every tile. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, tileCorners, type View } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";

/** The outline of a set of units, in grid units. It continues across the torus's seam. */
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

export function cursorAt(lattice: Lattice, unit: number, isSmooth: boolean): Path2D {
  if (!isSmooth) return outline(lattice, [unit]);
  const path = new Path2D();
  path.arc(...lattice.center(unit), 0.55, 0, 2 * Math.PI);
  return path;
}

/**
 * Strokes a path in every tile, white on a dark casing to show on any color. `width` is in CSS
 * pixels.
 */
export function strokeEverywhere(
  ctx: CanvasRenderingContext2D,
  lattice: Lattice,
  view: View,
  path: Path2D,
  width: number,
): void {
  const [sx, sy] = cellSize(lattice, view);
  const copies = new Path2D();
  for (const [e, f] of tileCorners(lattice, view, sx)) copies.addPath(path, { a: sx, d: sy, e, f });
  ctx.lineCap = "round";
  for (const [color, extra] of [
    ["rgb(16 18 24 / 85%)", 2],
    ["#fff", 0],
  ] as const) {
    ctx.strokeStyle = color;
    ctx.lineWidth = (width + extra) * pixelRatio();
    ctx.stroke(copies);
  }
}
