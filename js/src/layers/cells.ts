/** Painting the cells. One tile is painted once, and copied for as long as only its place changes. */

import { context, cssColor, imageOf } from "../canvas.ts";
import { cellSize, forVisibleCells, tileCorners, type View } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Field } from "../picture.ts";
import type { Numbers } from "../wire.ts";

/** Draws over the cells, and is kept in the tile with them. */
export type Decoration = (pen: CanvasRenderingContext2D, view: View) => void;

const SMALLEST_SHAPE = 5; // pixels; below that a brick looks the same, and is far cheaper

const REST = 90; // milliseconds without a frame, after which a gesture counts as over

/** Each unit's place in the palette, from 0 to 255. */
export function fieldLevels({ values, low, high }: Field): Float32Array {
  const level = (value: number) => (255 * (value - low)) / (high - low || 1);
  return Float32Array.from(values, (value) => Math.min(255, Math.max(0, level(value))));
}

export function fieldColors(field: Field): Uint8Array {
  const levels = fieldLevels(field);
  const color = (_: unknown, at: number) =>
    field.palette[3 * Math.round(levels[Math.floor(at / 3)]) + (at % 3)];
  return faded(Uint8Array.from({ length: 3 * levels.length }, color), field.fade);
}

export function faded(colors: Numbers, fade: Field["fade"]): Uint8Array {
  return Uint8Array.from(colors, (own, at) =>
    fade ? own + (fade.amounts[Math.floor(at / 3)] / 255) * (fade.rgb[at % 3] - own) + 0.5 : own,
  );
}

/** Smooth cells are painted by a list of decorations, the first of which serves as a draft. */
export type Shape = { discs: number } | { smooth: Decoration[] } | null;

export class Cells {
  readonly #lattice: Lattice;
  readonly #rgb: Numbers;
  /** Their radius, or 0. */
  readonly #discs: number;
  readonly #smooth: Decoration[];
  readonly #decorations: Decoration[];
  readonly #kept = document.createElement("canvas");
  #keptView: View | null = null;
  #lastSize = "";
  #rested = false;
  #timer: number | undefined;
  #image: HTMLCanvasElement | null = null;

  constructor(lattice: Lattice, rgb: Numbers, shape: Shape, decorations: Decoration[] = []) {
    this.#discs = shape && "discs" in shape ? shape.discs : 0;
    this.#smooth = shape && "smooth" in shape ? shape.smooth : [];
    this.#lattice = lattice;
    this.#rgb = rgb;
    this.#decorations = decorations;
  }

  /** While a gesture outruns the painted copy it draws a draft, and calls `later` once it rests.
   * Returns whether the drawing is final. */
  draw(pen: CanvasRenderingContext2D, view: View, later: () => void): boolean {
    const { tileWidth, tileHeight } = view;
    // Zoomed in, most of a tile would never be seen, so only the part on screen is kept.
    const whole = tileWidth * tileHeight <= 2 * view.width * view.height;
    const wanted = whole
      ? { ...view, width: tileWidth, height: tileHeight, left: 0, top: 0 }
      : view;
    const stale = JSON.stringify(wanted) !== JSON.stringify(this.#keptView);
    const slow =
      this.#discs || this.#lattice.hex || this.#decorations.length + this.#smooth.length > 0;
    const moving = this.#lastSize === `${view.width} ${view.height}` && !this.#rested;
    const draft = stale && slow && moving;
    this.#lastSize = `${view.width} ${view.height}`;
    this.#rested = false;
    clearTimeout(this.#timer);
    if (draft) {
      const isCovered = this.#keptView?.width === this.#keptView?.tileWidth;
      if (!isCovered && this.#smooth.length) this.#smooth[0](pen, view);
      else if (!isCovered && !this.#discs) this.#paintBricks(pen, view);
      this.#timer = setTimeout(() => {
        this.#rested = true;
        later();
      }, REST);
    } else if (stale) {
      Object.assign(this.#kept, { width: wanted.width, height: wanted.height });
      this.#paint(context(this.#kept), wanted);
      this.#keptView = wanted;
    }
    this.#copy(pen, view);
    return !draft;
  }

  #copy(pen: CanvasRenderingContext2D, view: View): void {
    const kept = this.#keptView ?? view;
    if (kept === view) {
      pen.drawImage(this.#kept, 0, 0);
      return;
    }
    const [kx, ky] = [view.tileWidth / kept.tileWidth, view.tileHeight / kept.tileHeight];
    const shifted = { ...view, left: view.left - kept.left * kx, top: view.top - kept.top * ky };
    pen.imageSmoothingEnabled = false;
    for (const [left, top] of tileCorners(this.#lattice, shifted)) {
      pen.drawImage(this.#kept, left, top, kept.width * kx, kept.height * ky);
    }
  }

  #paint(pen: CanvasRenderingContext2D, view: View): void {
    const shaped = cellSize(this.#lattice, view)[0] >= SMALLEST_SHAPE;
    if (this.#smooth.length) for (const paint of this.#smooth) paint(pen, view);
    else if (shaped && this.#discs) this.#paintDiscs(pen, view);
    else if (shaped && this.#lattice.hex) this.#paintHexagons(pen, view);
    else this.#paintBricks(pen, view);
    for (const decorate of this.#decorations) decorate(pen, view);
  }

  #paintBricks(pen: CanvasRenderingContext2D, view: View): void {
    this.#image ??= this.#bricks();
    pen.imageSmoothingEnabled = false;
    for (const [left, top] of tileCorners(this.#lattice, view)) {
      pen.drawImage(this.#image, left, top, view.tileWidth, view.tileHeight);
    }
  }

  /** One pixel a unit; on hex two, so that odd rows can shift by half. */
  #bricks(): HTMLCanvasElement {
    const lattice = this.#lattice;
    const split = lattice.hex ? 2 : 1;
    const width = lattice.width * split;
    return imageOf(this.#rgb, width, lattice.rows, (pixel) => {
      const row = Math.floor(pixel / width);
      return lattice.unitIn(row, Math.floor(((pixel % width) - (row % split)) / split));
    });
  }

  #paintDiscs(pen: CanvasRenderingContext2D, view: View): void {
    const radius = this.#discs * Math.min(...cellSize(this.#lattice, view));
    forVisibleCells(this.#lattice, view, (unit, x, y) => {
      pen.fillStyle = cssColor(this.#rgb, unit);
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    });
  }

  #paintHexagons(pen: CanvasRenderingContext2D, view: View): void {
    const [sx, sy] = cellSize(this.#lattice, view);
    const tip = sy / Math.sqrt(3);
    forVisibleCells(this.#lattice, view, (unit, x, y) => {
      // Upright sides lie on pixel borders and lower ones reach under the next row. Smoothed
      // edges that merely met would let the background show through as hairlines.
      const [left, right] = [Math.round(x - sx / 2 + 1e-6), Math.round(x + sx / 2 + 1e-6)];
      pen.fillStyle = cssColor(this.#rgb, unit);
      pen.beginPath();
      pen.moveTo(x, y - tip);
      pen.lineTo(right, y - tip / 2);
      pen.lineTo(right, y + tip / 2 + 1.5);
      pen.lineTo(x, y + tip + 1.5);
      pen.lineTo(left, y + tip / 2 + 1.5);
      pen.lineTo(left, y - tip / 2);
      pen.fill();
    });
  }
}
