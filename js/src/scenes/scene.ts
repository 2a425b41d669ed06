/** One way of laying the map on the canvas. Points and lengths are in device pixels. */

import type { Point } from "../geometry/lattice.ts";
import type { Picture } from "../picture.ts";

export interface Scene {
  readonly canPan: boolean;
  /** Settles the size, within these limits. */
  fit(mostWidth: number, mostHeight: number): Point;
  /** `cursor` is the unit to point out, or -1. */
  paint(pen: CanvasRenderingContext2D, cursor: number): void;
  /** Drops what it keeps painted. */
  show(picture: Picture): void;
  unitAt(point: Point): number;
  /** Where the unit is, after moving it into view if need be. */
  reveal(unit: number): Point;
  /** Every place where a unit's center is on the canvas. */
  forEachUnit(visit: (unit: number, x: number, y: number) => void): void;
  pan(dx: number, dy: number): void;
  zoomBy(factor: number, x?: number, y?: number): void;
  reset(): void;
}
