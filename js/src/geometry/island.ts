/**
 * Hit testing on the home island: the one copy of each unit, cut from the tiled torus along its
 * ridges.
 */

import type { RegionShapes } from "../picture.ts";
import type { Lattice, Point } from "./lattice.ts";
import { encloses } from "./paths.ts";

export function homeCell({ island }: RegionShapes, unit: number): [row: number, col: number] {
  return [island[2 * unit], island[2 * unit + 1]];
}

/** The center of a unit's home cell, in scene coordinates. */
export function homePlace(lattice: Lattice, regions: RegionShapes, unit: number): Point {
  const [[x, y], [x0, y0]] = [lattice.cellCenter(...homeCell(regions, unit)), lattice.origin];
  return [x - x0, y - y0];
}

export function isHome(regions: RegionShapes, unit: number, row: number, col: number): boolean {
  return regions.island[2 * unit] === row && regions.island[2 * unit + 1] === col;
}

/**
 * The cell drawn at a point when borders are smoothed: the nearest one whose patch contains the
 * point.
 */
export function cellDrawnAt(lattice: Lattice, regions: RegionShapes, [x, y]: Point): Point {
  const [[row, col], [x0, y0]] = [lattice.cellAt(x, y), lattice.origin];
  const around = [-2, -1, 0, 1, 2].flatMap((down, _, steps) =>
    steps.map((right): Point => [row + down, col + right]),
  );
  const apart = (cell: Point) => {
    const [cx, cy] = lattice.cellCenter(...cell);
    return Math.hypot(cx - x, cy - y);
  };
  const holds = (cell: Point) => {
    const unit = lattice.unitIn(...cell);
    if (unit < 0) return false;
    const [[cx, cy], [hx, hy]] = [cell, homeCell(regions, unit)].map((each) =>
      lattice.cellCenter(...each),
    );
    const { rings } = regions.patches[regions.pieces[unit]];
    return encloses(rings, x - x0 + hx - cx, y - y0 + hy - cy);
  };
  if (lattice.unitIn(row, col) < 0) return [row, col];
  return around.sort((a, b) => apart(a) - apart(b)).find(holds) ?? [row, col];
}
