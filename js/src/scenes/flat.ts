/** The map from above: tiled around a home island, plainly tiled, or single. */

import { context, pixelRatio } from "../canvas.ts";
import { Camera, cellSize, forVisibleCells, type Home, type View } from "../geometry/camera.ts";
import { cellDrawnAt, homeCell, isHome } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { glyphLayer } from "../layers/glyphs.ts";
import { groundOf } from "../layers/ground.ts";
import { names } from "../layers/names.ts";
import { cursorAt, strokeEverywhere } from "../layers/outlines.ts";
import { veil } from "../layers/veil.ts";
import type { Picture } from "../picture.ts";
import type { Scene } from "./scene.ts";

export type Overlay = (pen: CanvasRenderingContext2D, lattice: Lattice, view: View) => void;

const THINNEST = 64; // CSS pixels

export class FlatScene extends Camera implements Scene {
  readonly #overlays: Overlay[];
  readonly #redraw: () => void;
  /** All but the cursor and the overlays, so that pointing costs one copy. */
  readonly #kept = document.createElement("canvas");
  #keptFor = "";
  #lastView = "";
  #picture: Picture | null = null;
  #paintMap = (_pen: CanvasRenderingContext2D, _view: View) => true;

  constructor(
    lattice: Lattice,
    opening: [tiled: boolean, center: number, home: Home | null],
    overlays: Overlay[],
    redraw: () => void,
  ) {
    super(lattice, ...opening);
    this.#overlays = overlays;
    this.#redraw = redraw;
  }

  override fit(mostWidth: number, mostHeight: number): Point {
    return super.fit(mostWidth, mostHeight, THINNEST * pixelRatio());
  }

  show(picture: Picture): void {
    const [{ lattice }, { style, regions, labels, glyphs }] = [this, picture];
    const [ground, hasHome] = [groundOf(lattice, picture), picture.veil > 0];
    const cover = hasHome && regions ? veil(lattice, regions, picture) : null;
    const write = labels && names(lattice, labels, hasHome, style);
    const draw = glyphs && regions && glyphLayer(lattice, glyphs, regions, hasHome, style);
    [this.#picture, this.#keptFor, this.#lastView] = [picture, "", ""];
    this.#paintMap = (pen, view) => {
      const isFinal = ground.draw(pen, view, this.#redraw);
      cover?.(pen, view);
      const taken = write?.(pen, view) ?? [];
      draw?.(pen, view, taken);
      return isFinal;
    };
  }

  paint(pen: CanvasRenderingContext2D, cursor: number): void {
    const { lattice, view } = this;
    const wanted = JSON.stringify(view);
    let isFinal = true;
    if (wanted !== this.#lastView) {
      isFinal = this.#paintMap(pen, view); // on the move, a copy would only cost time
    } else {
      if (wanted !== this.#keptFor) {
        Object.assign(this.#kept, { width: view.width, height: view.height });
        isFinal = this.#paintMap(context(this.#kept), view);
        this.#keptFor = isFinal ? wanted : "";
      }
      pen.drawImage(this.#kept, 0, 0);
    }
    this.#lastView = wanted;
    pen.canvas.ariaBusy = `${!isFinal}`;
    for (const overlay of this.#overlays) overlay(pen, lattice, view);
    if (cursor < 0) return;
    const ring = cursorAt(lattice, cursor, this.#picture?.cells === "smooth");
    strokeEverywhere(pen, lattice, view, ring, 1);
  }

  unitAt(point: Point): number {
    const [{ lattice }, place, regions] = [this, this.toPlane(...point), this.#picture?.regions];
    const isRound = regions && this.#picture?.cells === "smooth";
    const cell = isRound ? cellDrawnAt(lattice, regions, place) : lattice.cellAt(...place);
    const unit = lattice.unitIn(...cell);
    return this.#shows(unit, ...cell) ? unit : -1;
  }

  reveal(unit: number): Point {
    const { lattice } = this;
    const home = this.#picture?.veil ? this.#picture.regions : null;
    const [x, y] = home ? lattice.cellCenter(...homeCell(home, unit)) : lattice.center(unit);
    const find = (): Point => {
      const [{ view }, [sx, sy]] = [this, cellSize(lattice, this.view)];
      const nearest = (at: number, middle: number, tile: number, wraps: boolean) =>
        wraps && !home ? at + tile * Math.round((middle - at) / tile) : at;
      return [
        nearest(view.left + x * sx, view.width / 2, view.tileWidth, lattice.wrapsX),
        nearest(view.top + y * sy, view.height / 2, view.tileHeight, lattice.wrapsY),
      ];
    };
    const [left, top] = find();
    if (left < 0 || top < 0 || left > this.view.width || top > this.view.height) this.lookAt(x, y);
    return find();
  }

  forEachUnit(visit: (unit: number, x: number, y: number) => void): void {
    forVisibleCells(this.lattice, this.view, (unit, x, y, row, col) => {
      if (this.#shows(unit, row, col)) visit(unit, x, y);
    });
  }

  #shows(unit: number, row: number, col: number): boolean {
    const { veil = 0, regions } = this.#picture ?? {};
    return veil < 1 || !regions || isHome(regions, unit, row, col);
  }
}
