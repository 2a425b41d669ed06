/**
 * Paints the cells. One tile is painted once and cached, and copied while only its position
 * changes.
 */

import { context, cssColor, imageOf } from "../canvas.ts";
import { cellSize, forVisibleCells, tileCorners, type View } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Field } from "../picture.ts";
import type { Numbers } from "../wire.ts";

/** Draws over the cells, and is cached in the tile with them. */
export type Decoration = (ctx: CanvasRenderingContext2D, view: View) => void;

const SMALLEST_SHAPE = 5; // pixels; below this, rectangles look the same and are far cheaper

const REST = 90; // milliseconds without a frame, after which a gesture counts as over

/** Each unit's index in the palette, from 0 to 255. */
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
  /** The discs' radius in grid units, or 0 for no discs. */
  readonly #discs: number;
  readonly #smooth: Decoration[];
  readonly #decorations: Decoration[];
  readonly #cache = document.createElement("canvas");
  #cachedView: View | null = null;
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

  /**
   * Returns whether the drawing is final. During a gesture that invalidates the cache it draws a
   * draft, and calls `later` when the gesture rests.
   */
  draw(ctx: CanvasRenderingContext2D, view: View, later: () => void): boolean {
    const { tileWidth, tileHeight } = view;
    // When zoomed in, most of a tile is off screen, so only the visible part is cached.
    const whole = tileWidth * tileHeight <= 2 * view.width * view.height;
    const wanted = whole
      ? { ...view, width: tileWidth, height: tileHeight, left: 0, top: 0 }
      : view;
    const stale = JSON.stringify(wanted) !== JSON.stringify(this.#cachedView);
    const slow =
      this.#discs || this.#lattice.hex || this.#decorations.length + this.#smooth.length > 0;
    const moving = this.#lastSize === `${view.width} ${view.height}` && !this.#rested;
    const draft = stale && slow && moving;
    this.#lastSize = `${view.width} ${view.height}`;
    this.#rested = false;
    clearTimeout(this.#timer);
    if (draft) {
      const isCovered = this.#cachedView?.width === this.#cachedView?.tileWidth;
      if (!isCovered && this.#smooth.length) this.#smooth[0](ctx, view);
      else if (!isCovered && !this.#discs) this.#paintRectangles(ctx, view);
      this.#timer = setTimeout(() => {
        this.#rested = true;
        later();
      }, REST);
    } else if (stale) {
      Object.assign(this.#cache, { width: wanted.width, height: wanted.height });
      this.#paint(context(this.#cache), wanted);
      this.#cachedView = wanted;
    }
    this.#copy(ctx, view);
    return !draft;
  }

  #copy(ctx: CanvasRenderingContext2D, view: View): void {
    const cache = this.#cachedView ?? view;
    if (cache === view) {
      ctx.drawImage(this.#cache, 0, 0);
      return;
    }
    const [kx, ky] = [view.tileWidth / cache.tileWidth, view.tileHeight / cache.tileHeight];
    const shifted = { ...view, left: view.left - cache.left * kx, top: view.top - cache.top * ky };
    ctx.imageSmoothingEnabled = false;
    for (const [left, top] of tileCorners(this.#lattice, shifted)) {
      ctx.drawImage(this.#cache, left, top, cache.width * kx, cache.height * ky);
    }
  }

  #paint(ctx: CanvasRenderingContext2D, view: View): void {
    const shaped = cellSize(this.#lattice, view)[0] >= SMALLEST_SHAPE;
    if (this.#smooth.length) for (const paint of this.#smooth) paint(ctx, view);
    else if (shaped && this.#discs) this.#paintDiscs(ctx, view);
    else if (shaped && this.#lattice.hex) this.#paintHexagons(ctx, view);
    else this.#paintRectangles(ctx, view);
    for (const decorate of this.#decorations) decorate(ctx, view);
  }

  #paintRectangles(ctx: CanvasRenderingContext2D, view: View): void {
    this.#image ??= this.#rectangles();
    ctx.imageSmoothingEnabled = false;
    for (const [left, top] of tileCorners(this.#lattice, view)) {
      ctx.drawImage(this.#image, left, top, view.tileWidth, view.tileHeight);
    }
  }

  /**
   * The cells as rectangles: one pixel per unit, or two on hex so that odd rows can shift by half.
   */
  #rectangles(): HTMLCanvasElement {
    const lattice = this.#lattice;
    const split = lattice.hex ? 2 : 1;
    const width = lattice.width * split;
    return imageOf(this.#rgb, width, lattice.rows, (pixel) => {
      const row = Math.floor(pixel / width);
      return lattice.unitIn(row, Math.floor(((pixel % width) - (row % split)) / split));
    });
  }

  #paintDiscs(ctx: CanvasRenderingContext2D, view: View): void {
    const radius = this.#discs * Math.min(...cellSize(this.#lattice, view));
    forVisibleCells(this.#lattice, view, (unit, x, y) => {
      ctx.fillStyle = cssColor(this.#rgb, unit);
      ctx.beginPath();
      ctx.arc(x, y, radius, 0, 2 * Math.PI);
      ctx.fill();
    });
  }

  #paintHexagons(ctx: CanvasRenderingContext2D, view: View): void {
    const [sx, sy] = cellSize(this.#lattice, view);
    const tip = sy / Math.sqrt(3);
    forVisibleCells(this.#lattice, view, (unit, x, y) => {
      // Upright sides lie on pixel borders and lower ones reach under the next row. Smoothed
      // edges that merely met would let the background show through as hairlines.
      const [left, right] = [Math.round(x - sx / 2 + 1e-6), Math.round(x + sx / 2 + 1e-6)];
      ctx.fillStyle = cssColor(this.#rgb, unit);
      ctx.beginPath();
      ctx.moveTo(x, y - tip);
      ctx.lineTo(right, y - tip / 2);
      ctx.lineTo(right, y + tip / 2 + 1.5);
      ctx.lineTo(x, y + tip + 1.5);
      ctx.lineTo(left, y + tip / 2 + 1.5);
      ctx.lineTo(left, y - tip / 2);
      ctx.fill();
    });
  }
}
