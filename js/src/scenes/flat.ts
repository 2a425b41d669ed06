/** The map from above: tiled, single, or cut into an island. */

import { pixelRatio } from "../canvas.ts";
import { Camera, cellSize, forVisibleCells, type View } from "../geometry/camera.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { Cells, type Decoration } from "../layers/cells.ts";
import { borders } from "../layers/clusters.ts";
import { markers } from "../layers/markers.ts";
import { names } from "../layers/names.ts";
import { outline, strokeEverywhere } from "../layers/outlines.ts";
import { terrain } from "../layers/terrain.ts";
import type { Picture } from "../picture.ts";
import type { Scene } from "./scene.ts";

export type Overlay = (pen: CanvasRenderingContext2D, lattice: Lattice, view: View) => void;

const THINNEST = 64; // CSS pixels

export class FlatScene extends Camera implements Scene {
  readonly #overlays: Overlay[];
  readonly #redraw: () => void;
  #cells: Cells | null = null;
  #selection: [units: number[], border: Path2D] | null = null;

  constructor(
    lattice: Lattice,
    tiled: boolean,
    center: number,
    overlays: Overlay[],
    redraw: () => void,
  ) {
    super(lattice, tiled, center);
    this.#overlays = overlays;
    this.#redraw = redraw;
  }

  override fit(mostWidth: number, mostHeight: number): Point {
    return super.fit(mostWidth, mostHeight, THINNEST * pixelRatio());
  }

  show(picture: Picture): void {
    const [{ lattice }, { style, rgb }] = [this, picture];
    const decorations = [
      picture.terrain && terrain(lattice, picture.terrain, style),
      picture.borders && borders(lattice, picture.borders, picture.outliers, style),
      picture.marks && markers(lattice, picture.marks, rgb, style),
      picture.labels && names(lattice, ...picture.labels, style),
    ].filter((each): each is Decoration => !!each);
    this.#cells = new Cells(lattice, rgb, picture.discs ? style.disc : 0, decorations);
  }

  paint(pen: CanvasRenderingContext2D, units: number[], cursor: number): void {
    const { lattice, view } = this;
    this.#cells?.draw(pen, view, this.#redraw);
    if (this.#selection?.[0] !== units) this.#selection = [units, outline(lattice, units)];
    if (units.length > 0) strokeEverywhere(pen, lattice, view, this.#selection[1], 2);
    for (const overlay of this.#overlays) overlay(pen, lattice, view);
    if (cursor >= 0) strokeEverywhere(pen, lattice, view, outline(lattice, [cursor]), 1);
  }

  unitAt(point: Point): number {
    return this.lattice.unitAt(...this.toPlane(...point));
  }

  reveal(unit: number): Point {
    const find = (): Point => {
      const { lattice, view } = this;
      const [[x, y], [sx, sy]] = [lattice.center(unit), cellSize(lattice, view)];
      const nearest = (at: number, middle: number, tile: number, wraps: boolean) =>
        wraps ? at + tile * Math.round((middle - at) / tile) : at;
      return [
        nearest(view.left + x * sx, view.width / 2, view.tileWidth, lattice.wrapsX),
        nearest(view.top + y * sy, view.height / 2, view.tileHeight, lattice.wrapsY),
      ];
    };
    const [x, y] = find();
    if (x < 0 || y < 0 || x > this.view.width || y > this.view.height) {
      this.lookAt(...this.lattice.center(unit));
    }
    return find();
  }

  forEachUnit(visit: (unit: number, x: number, y: number) => void): void {
    forVisibleCells(this.lattice, this.view, visit);
  }
}
