/** The component planes, as small multiples that share one cursor and pan together. */

import { pixelRatio } from "../canvas.ts";
import { Camera, cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { type Cells, fieldColors } from "../layers/cells.ts";
import { groundOf } from "../layers/ground.ts";
import { cursorAt, strokeEverywhere } from "../layers/outlines.ts";
import type { Field, Picture } from "../picture.ts";
import type { Renderer } from "./renderer.ts";

const NARROWEST = 100;
const SPACING = 8; // CSS pixels
const TITLE = 17;

export class PlanesRenderer extends Camera implements Renderer {
  readonly #redraw: () => void;
  #planes: [Field, Cells][] = [];
  #isSmooth = false;
  #across = 1;
  #pitch: Point = [1, 1];

  constructor(lattice: Lattice, center: number, redraw: () => void) {
    super(lattice, false, center);
    this.#redraw = redraw;
  }

  get #count(): number {
    return this.#planes.length;
  }

  override fit(mostWidth: number, mostHeight: number): Point {
    const [gap, title] = [SPACING, TITLE].map((length) => Math.round(length * pixelRatio()));
    const fitting = Math.max(1, Math.floor(mostWidth / (NARROWEST * pixelRatio())));
    const room = (across: number): Point => [
      (mostWidth + gap) / across - gap,
      (mostHeight + gap) / Math.ceil(this.#count / across) - title - gap,
    ];
    const widthWith = (across: number) =>
      Math.min(room(across)[0], (room(across)[1] * this.lattice.width) / this.lattice.height);
    const counts = Array.from({ length: Math.min(fitting, this.#count) }, (_, at) => at + 1);
    this.#across = counts.reduce((a, b) => (widthWith(b) > widthWith(a) ? b : a), 1);
    // Many planes scroll, rather than shrink until unreadable.
    const [wide, high] = room(this.#across);
    const [width, height] = super.fit(wide, Math.max(high, 3 * title), gap * 3);
    this.#pitch = [width + gap, height + title + gap];
    const down = Math.ceil(this.#count / this.#across);
    return [this.#across * this.#pitch[0] - gap, down * this.#pitch[1] - gap];
  }

  show(picture: Picture): void {
    const bare = { ...picture, marks: null, outliers: null, terrain: false };
    this.#planes = (picture.planes ?? []).map((field) => [
      field,
      groundOf(this.lattice, { ...bare, field, rgb: fieldColors(field) }),
    ]);
    this.#isSmooth = picture.cells === "smooth";
  }

  paint(ctx: CanvasRenderingContext2D, cursor: number): void {
    const { lattice, view } = this;
    const ring = cursor >= 0 && cursorAt(lattice, cursor, this.#isSmooth);
    let isFinal = true;
    const { color, fontFamily } = getComputedStyle(ctx.canvas);
    ctx.font = `${11 * pixelRatio()}px ${fontFamily}`;
    this.#planes.forEach(([field, plane], feature) => {
      ctx.save();
      ctx.translate(...this.#cornerOf(feature));
      const value = cursor < 0 ? "" : field.format(field.values[cursor]);
      const room = view.width - ctx.measureText(`${value} `).width;
      ctx.fillStyle = color;
      ctx.fillText(value, view.width - ctx.measureText(value).width, -5 * pixelRatio());
      ctx.fillText(shortened(ctx, field.label, room), 0, -5 * pixelRatio());
      ctx.beginPath();
      ctx.rect(0, 0, view.width, view.height);
      ctx.clip();
      isFinal = plane.draw(ctx, view, this.#redraw) && isFinal;
      if (ring) strokeEverywhere(ctx, lattice, view, ring, 1);
      ctx.restore();
    });
    ctx.canvas.ariaBusy = `${!isFinal}`;
  }

  unitAt(point: Point): number {
    const feature =
      Math.floor(point[1] / this.#pitch[1]) * this.#across + Math.floor(point[0] / this.#pitch[0]);
    const [x, y] = this.#within(point, feature);
    const inside = feature < this.#count && x < this.view.width && y >= 0 && y < this.view.height;
    return inside ? this.lattice.unitAt(...this.toPlane(x, y)) : -1;
  }

  reveal(unit: number): Point {
    let found: Point = [0, 0];
    forVisibleCells(this.lattice, this.view, (each, x, y) => {
      if (each === unit) found = [x, y + this.#cornerOf(0)[1]];
    });
    return found;
  }

  forEachUnit(visit: (unit: number, x: number, y: number) => void): void {
    const { lattice, view } = this;
    const [sx, sy] = cellSize(lattice, view);
    for (let feature = 0; feature < this.#count; feature++) {
      const [left, top] = this.#cornerOf(feature);
      forVisibleCells(lattice, view, (unit, x, y) => {
        const inside = x > -sx / 4 && x < view.width && y > -sy / 4 && y < view.height;
        if (inside) visit(unit, left + x, top + y);
      });
    }
  }

  override zoomBy(factor: number): void {
    super.zoomBy(factor); // about each plane's middle
  }

  #cornerOf(feature: number): Point {
    const [row, col] = [Math.floor(feature / this.#across), feature % this.#across];
    return [col * this.#pitch[0], row * this.#pitch[1] + Math.round(TITLE * pixelRatio())];
  }

  #within([x, y]: Point, feature: number): Point {
    const [left, top] = this.#cornerOf(feature);
    return [x - left, y - top];
  }
}

function shortened(ctx: CanvasRenderingContext2D, text: string, room: number): string {
  const { width } = ctx.measureText(text);
  if (width <= room) return text;
  return `${text.slice(0, Math.max(0, Math.floor((text.length * room) / width) - 3))}…`;
}
