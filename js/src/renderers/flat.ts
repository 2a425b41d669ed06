/** The map from above: tiled around a home island, plainly tiled, or single. */

import { context, pixelRatio } from "../canvas.ts";
import { Camera, cellSize, forVisibleCells, type Home, type View } from "../geometry/camera.ts";
import { cellDrawnAt, homeCell, isHome } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import type { Box } from "../geometry/placement.ts";
import { groundOf } from "../layers/ground.ts";
import { lettering, pinSpots, viewportOf } from "../layers/lettering.ts";
import { byUnit } from "../layers/markers.ts";
import { cursorAt, strokeEverywhere } from "../layers/outlines.ts";
import { veil } from "../layers/veil.ts";
import type { Picture } from "../picture.ts";
import type { Painter, Renderer } from "./renderer.ts";

/** Drawn over the map on each frame. */
export interface Overlay {
  paint(ctx: CanvasRenderingContext2D, lattice: Lattice, view: View): void;
  /** What names must keep clear of, in CSS pixels. */
  boxes?(lattice: Lattice, view: View): Box[];
}

const THINNEST = 64; // CSS pixels
const MARK_REACH = 6;

export class FlatRenderer extends Camera implements Renderer {
  readonly #overlays: Overlay[];
  readonly #redraw: () => void;
  #picture: Picture | null = null;
  #paint: Painter = () => {};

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
    [this.#picture, this.#paint] = [picture, this.painterOf(picture)];
  }

  paint(ctx: CanvasRenderingContext2D, cursor: number): void {
    if (this.glideOn(performance.now())) this.#redraw();
    ctx.canvas.ariaBusy = "false";
    this.#paint(ctx, cursor);
  }

  painterOf(picture: Picture): Painter {
    const [{ lattice }, { regions }] = [this, picture];
    const ground = groundOf(lattice, picture);
    const cover = picture.veil > 0 && regions ? veil(lattice, regions, picture) : null;
    const letter = regions && lettering(lattice, regions, picture);
    const paintMap = (ctx: CanvasRenderingContext2D, view: View, handles: Box[]) => {
      const isFinal = ground.draw(ctx, view, this.#redraw);
      cover?.(ctx, view, this.progress);
      if (this.progress === 1) letter?.(ctx, view, handles);
      return isFinal && this.progress === 1;
    };
    // The painted map without the cursor and overlays, so that hovering costs one copy.
    const cache = document.createElement("canvas");
    let [cachedFor, lastView] = ["", ""];
    return (ctx, cursor) => {
      const { view } = this;
      const handles = this.#overlays.flatMap((overlay) => overlay.boxes?.(lattice, view) ?? []);
      const wanted = JSON.stringify([view, handles, this.progress]);
      let isFinal = true;
      if (wanted !== lastView) {
        isFinal = paintMap(ctx, view, handles); // while the view moves, caching would only cost time
      } else {
        if (wanted !== cachedFor) {
          Object.assign(cache, { width: view.width, height: view.height });
          isFinal = paintMap(context(cache), view, handles);
          cachedFor = isFinal ? wanted : "";
        }
        ctx.drawImage(cache, 0, 0);
      }
      lastView = wanted;
      if (!isFinal) ctx.canvas.ariaBusy = "true";
      for (const overlay of this.#overlays) overlay.paint(ctx, lattice, view);
      if (cursor < 0) return;
      const ring = cursorAt(lattice, cursor, picture.cells === "smooth");
      strokeEverywhere(ctx, lattice, view, ring, 1);
    };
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
    const [{ lattice }, picture] = [this, this.#picture];
    if (!picture?.regions || picture.pins?.kinds[0] !== "found") return undefined;
    const view = viewportOf(lattice, picture.regions, picture, this.view);
    const [spot] = pinSpots(lattice, picture.regions, view, picture.pins, 0);
    return spot && [spot[0] * pixelRatio(), spot[1] * pixelRatio()];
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
