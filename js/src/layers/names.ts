/** Draws region titles and row names. The scene gives the zoom at which each fits. */

import { context, pixelRatio } from "../canvas.ts";
import { copiesOnCanvas, sceneToCanvas, type View } from "../geometry/camera.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import type { Labels, Style, TextLine } from "../picture.ts";

/** A rectangle on the canvas: its center, and half its width and height. */
export type Box = [x: number, y: number, across: number, down: number];

const FACES = { name: "650", size: "450" };
const HALO = 3; // CSS pixels

/** Caches each text as an image, which is much faster to copy than to typeset again. */
export class Lettering {
  readonly #style: Style;
  readonly #images = new Map<string, HTMLCanvasElement>();

  constructor(style: Style) {
    this.#style = style;
  }

  write(ctx: CanvasRenderingContext2D, lines: TextLine[], x: number, y: number): void {
    const key = `${pixelRatio()} ${lines.map(({ font, text }) => font + text).join("\n")}`;
    const image = this.#images.get(key) ?? this.#image(lines);
    this.#images.set(key, image);
    ctx.drawImage(image, Math.round(x - image.width / 2), Math.round(y - image.height / 2));
  }

  #image(lines: TextLine[]): HTMLCanvasElement {
    const [{ leading, ink }, ratio] = [this.#style, pixelRatio()];
    const width = Math.max(...lines.map(({ width }) => width)) + 2 * HALO;
    const height = leading * lines.reduce((sum, { font }) => sum + font, 0) + 2 * HALO;
    const size = { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) };
    const ctx = context(Object.assign(document.createElement("canvas"), size));
    ctx.scale(ratio, ratio);
    Object.assign(ctx, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(ctx, { fillStyle: ink, strokeStyle: "rgb(255 255 255 / 82%)", lineWidth: HALO });
    for (const how of ["strokeText", "fillText"] as const) {
      let top = HALO + 0.5;
      for (const line of lines) {
        ctx.font = `${FACES[line.style]} ${line.font}px system-ui, sans-serif`;
        ctx[how](line.text, width / 2, top + (leading * line.font) / 2, line.width);
        top += leading * line.font;
      }
    }
    return ctx.canvas;
  }
}

/** The boxes of this size around `place` that fit on the canvas: in the home, or in every copy. */
export function boxesFor(
  lattice: Lattice,
  view: View,
  onlyHome: boolean,
  place: Point,
  [width, height]: number[],
  lift = 0,
): Box[] {
  const copies = onlyHome
    ? [sceneToCanvas(lattice, view)]
    : copiesOnCanvas(lattice, view, place, place);
  return copies
    .map(
      ({ a, d, e, f }): Box => [e + a * place[0], f + d * place[1] - lift, width / 2, height / 2],
    )
    .filter(
      ([x, y, dx, dy]) => x >= dx && x <= view.width - dx && y >= dy && y <= view.height - dy,
    );
}

export function overlap(a: Box, b: Box): boolean {
  return Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];
}

/** Returns a painter that skips row names under a pin's tag, and returns the occupied boxes. */
export function names(lattice: Lattice, labels: Labels, onlyHome: boolean, style: Style) {
  const [lettering, { titles, texts, places, widths, scales }] = [new Lettering(style), labels];
  return (ctx: CanvasRenderingContext2D, view: View, pinned: Box[]): Box[] => {
    const [ratio, taken] = [pixelRatio(), [...pinned]];
    const scale = view.tileWidth / lattice.width / ratio;
    const write = (lines: TextLine[], place: Point, size: number[], lift: number) => {
      const pixels = size.map((length) => length * ratio);
      for (const box of boxesFor(lattice, view, onlyHome, place, pixels, lift * ratio)) {
        if (lift && pinned.some((other) => overlap(box, other))) continue;
        lettering.write(ctx, lines, box[0], box[1]);
        taken.push(box);
      }
    };
    for (const { lines, place, size, scales } of titles) {
      if (scales[0] <= scale && scale < scales[1]) write(lines, place, size, 0);
    }
    texts.forEach((text, at) => {
      if (scales[at] > scale) return;
      const line: TextLine = { text, font: style.font, style: "size", width: widths[at] };
      const size = [line.width, style.leading * line.font];
      write([line], [places[2 * at], places[2 * at + 1]], size, style.lift);
    });
    return taken;
  };
}
