/** The map from above: tiled around a home island, plainly tiled, or single. */

import { context, pixelRatio } from "../canvas.ts";
import { Camera, cellSize, forVisibleCells, type Home, type View } from "../geometry/camera.ts";
import { cellDrawnAt, homeCell, isHome } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { glyphLayer } from "../layers/glyphs.ts";
import { groundOf } from "../layers/ground.ts";
import { byUnit } from "../layers/markers.ts";
import { boxesFor, names } from "../layers/names.ts";
import { cursorAt, strokeEverywhere } from "../layers/outlines.ts";
import { drawPins, placePins } from "../layers/pins.ts";
import { veil } from "../layers/veil.ts";
import type { Picture, Pins } from "../picture.ts";
import type { Renderer } from "./renderer.ts";

export type Overlay = (ctx: CanvasRenderingContext2D, lattice: Lattice, view: View) => void;

const THINNEST = 64; // CSS pixels
const MARK_REACH = 6;

export class FlatRenderer extends Camera implements Renderer {
  readonly #overlays: Overlay[];
  readonly #redraw: () => void;
  /** The painted map without the cursor and overlays, so that hovering costs one copy. */
  readonly #cache = document.createElement("canvas");
  #cachedFor = "";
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
    const [{ lattice }, { style, regions, labels, glyphs, pins }] = [this, picture];
    const [ground, hasHome] = [groundOf(lattice, picture), picture.veil > 0];
    const cover = hasHome && regions ? veil(lattice, regions, picture) : null;
    const write = labels && names(lattice, labels, hasHome, style);
    const draw = glyphs && regions && glyphLayer(lattice, glyphs, regions, hasHome, style);
    [this.#picture, this.#cachedFor, this.#lastView] = [picture, "", ""];
    this.#paintMap = (ctx, view) => {
      const isFinal = ground.draw(ctx, view, this.#redraw);
      cover?.(ctx, view);
      const placed = pins && regions && placePins(ctx, pins, style, (at) => this.#spots(pins, at));
      const pinned = placed?.tags.map(({ box }) => box) ?? [];
      const taken = write?.(ctx, view, pinned) ?? pinned;
      draw?.(ctx, view, taken);
      if (placed) drawPins(ctx, placed, style);
      return isFinal;
    };
  }

  paint(ctx: CanvasRenderingContext2D, cursor: number): void {
    const { lattice, view } = this;
    const wanted = JSON.stringify(view);
    let isFinal = true;
    if (wanted !== this.#lastView) {
      isFinal = this.#paintMap(ctx, view); // while the view moves, caching would only cost time
    } else {
      if (wanted !== this.#cachedFor) {
        Object.assign(this.#cache, { width: view.width, height: view.height });
        isFinal = this.#paintMap(context(this.#cache), view);
        this.#cachedFor = isFinal ? wanted : "";
      }
      ctx.drawImage(this.#cache, 0, 0);
    }
    this.#lastView = wanted;
    ctx.canvas.ariaBusy = `${!isFinal}`;
    for (const overlay of this.#overlays) overlay(ctx, lattice, view);
    if (cursor < 0) return;
    const ring = cursorAt(lattice, cursor, this.#picture?.cells === "smooth");
    strokeEverywhere(ctx, lattice, view, ring, 1);
  }

  unitAt(point: Point): number {
    const cell = this.#cellAt(point);
    const unit = this.lattice.unitIn(...cell);
    return this.#shows(unit, ...cell) ? unit : -1;
  }

  /** The mark under this point, or -1. */
  markAt(point: Point): number {
    const [{ lattice, view }, cell, marks] = [this, this.#cellAt(point), this.#picture?.marks];
    if (!marks) return -1;
    const [[x, y], [sx, sy]] = [lattice.cellCenter(...cell), cellSize(lattice, view)];
    let [nearest, least] = [-1, MARK_REACH * pixelRatio()];
    for (const mark of byUnit(marks.units).get(lattice.unitIn(...cell)) ?? []) {
      const apart = Math.hypot(
        view.left + (x + marks.offsets[2 * mark]) * sx - point[0],
        view.top + (y + marks.offsets[2 * mark + 1]) * sy - point[1],
      );
      if (apart < least) [nearest, least] = [mark, apart];
    }
    return nearest;
  }

  /** The position of the row that the user searched for, if it is in view. */
  get found(): Point | undefined {
    const pins = this.#picture?.pins;
    return pins?.kinds[0] === "found" ? this.#spots(pins, 0)[0] : undefined;
  }

  #spots({ units, offsets }: Pins, at: number): Point[] {
    const [{ lattice, view }, regions] = [this, this.#picture?.regions];
    if (!regions || units[at] >= lattice.units) return [];
    const [[x, y], [x0, y0]] = [
      lattice.cellCenter(...homeCell(regions, units[at])),
      lattice.origin,
    ];
    const place: Point = [x - x0 + offsets[2 * at], y - y0 + offsets[2 * at + 1]];
    return boxesFor(lattice, view, !!this.#picture?.veil, place, [0, 0]).map(([x, y]) => [x, y]);
  }

  #cellAt(point: Point): Point {
    const [{ lattice }, place, regions] = [this, this.toPlane(...point), this.#picture?.regions];
    const isSmooth = regions && this.#picture?.cells === "smooth";
    return isSmooth ? cellDrawnAt(lattice, regions, place) : lattice.cellAt(...place);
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
