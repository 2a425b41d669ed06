/** The interface of the flat, 3-D and component-plane renderers. Lengths are in device pixels. */

import type { Point } from "../geometry/lattice.ts";
import type { Picture } from "../picture.ts";

/** `cursor` is the unit to highlight, or -1. */
export type Painter = (ctx: CanvasRenderingContext2D, cursor: number) => void;

export interface Renderer {
  readonly canPan: boolean;
  /** Chooses the canvas size, within these limits. */
  fit(mostWidth: number, mostHeight: number): Point;
  paint: Painter;
  /** A painter of another picture of the same map, always from this renderer's point of view. */
  painterOf?(picture: Picture): Painter;
  /** Sets the picture to draw, and drops any cached painting. */
  show(picture: Picture): void;
  unitAt(point: Point): number;
  /** Where the unit is, after moving it into view if need be. */
  reveal(unit: number): Point;
  /** Visits every place where a unit's center is on the canvas. */
  forEachUnit(visit: (unit: number, x: number, y: number) => void): void;
  pan(dx: number, dy: number): void;
  zoomBy(factor: number, x?: number, y?: number): void;
  reset(): void;
}
