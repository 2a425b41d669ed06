/** The centers' rings on the map: where they stand, and how they look. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, tileCorners, type View } from "../geometry/camera.ts";
import { homeCell } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { veilOf } from "../look.ts";
import type { Store } from "../store.ts";
import type { Center } from "./centers.ts";

export const RADIUS = 8; // CSS pixels

export interface Ring {
  center: number;
  at: Point; // in device pixels
  /** Whether it stands on one of the pale copies around the island. */
  isCopy: boolean;
}

/** For each center, the rings in view; the one on the island, or nearest the middle, first. */
export function ringsOf(store: Store, centers: Center[], lattice: Lattice, view: View): Ring[] {
  const [[sx, sy], veil, regions] = [cellSize(lattice, view), veilOf(store), store.get("_regions")];
  const corners = tileCorners(lattice, view, 2 * RADIUS * pixelRatio());
  return centers.flatMap(({ cell }, center) => {
    const unit = lattice.unitOf(cell);
    const [x, y] = lattice.center(unit);
    const home = veil > 0 && regions && lattice.cellCenter(...homeCell(regions, unit));
    const [homeX, homeY] = home
      ? [view.left + home[0] * sx, view.top + home[1] * sy]
      : [view.width / 2, view.height / 2];
    const away = ([left, top]: Point) => Math.hypot(left - homeX, top - homeY);
    return corners
      .map(([left, top]): Point => [left + x * sx, top + y * sy])
      .sort((a, b) => away(a) - away(b))
      .map((at) => ({ center, at, isCopy: !!home && away(at) > 1 }))
      .filter(({ isCopy }) => veil < 1 || !isCopy);
  });
}

export function drawRing(
  ctx: CanvasRenderingContext2D,
  [x, y]: Point,
  color: string,
  alpha: number,
): void {
  ctx.globalAlpha = alpha;
  for (const [fill, radius] of [
    ["rgb(16 18 24 / 80%)", RADIUS + 1],
    ["#fff", RADIUS],
    [color, RADIUS - 2.5],
  ] as const) {
    ctx.fillStyle = fill;
    ctx.beginPath();
    ctx.arc(x, y, radius * pixelRatio(), 0, 2 * Math.PI);
    ctx.fill();
  }
  ctx.globalAlpha = 1;
}
