/** Draws region titles and row names. Lengths are in CSS pixels. */

import { context, pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import { type Box, isWithin, overlaps, placeTitles, type Viewport } from "../geometry/placement.ts";
import type { Labels, Owners, Picture, Style, TextLine } from "../picture.ts";

const MARGIN = 5; // around the image of a text, for its halos
const CLEARANCE = 3; // around a row's name

/** Caches each text as an image, which is much faster to copy than to typeset again. */
export class Lettering {
  readonly #style: Style;
  readonly #inks: [letters: string, halo: string];
  readonly #images = new Map<string, HTMLCanvasElement>();

  constructor(style: Style, letters = style.ink, halo = "#fff") {
    this.#style = style;
    this.#inks = [letters, halo];
  }

  /** Writes from the top of the box, on whole device pixels. */
  write(ctx: CanvasRenderingContext2D, lines: TextLine[], [x, y, , down]: Box): void {
    const ratio = pixelRatio();
    const key = `${ratio} ${lines.map(({ font, face, text }) => font + face + text).join("\n")}`;
    const image = this.#images.get(key) ?? this.#image(lines);
    this.#images.set(key, image);
    const top = (y - down - MARGIN) * ratio;
    ctx.drawImage(image, Math.round(x * ratio - image.width / 2), Math.round(top));
  }

  #image(lines: TextLine[]): HTMLCanvasElement {
    const [{ leading, faces, halo, halo_opacity, glow_opacity }, ratio] = [
      this.#style,
      pixelRatio(),
    ];
    const width = Math.max(...lines.map(({ width }) => width)) + 2 * MARGIN;
    const height = leading * lines.reduce((sum, { font }) => sum + font, 0) + 2 * MARGIN;
    const size = { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) };
    const ctx = context(Object.assign(document.createElement("canvas"), size));
    ctx.scale(ratio, ratio);
    Object.assign(ctx, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    const [letters, pale] = this.#inks;
    for (const isHalo of [true, false]) {
      let top = MARGIN + 0.5;
      for (const line of lines) {
        const { weight, opacity, glow, outline, is_italic } = faces[line.face];
        const text = [line.text, width / 2, top + (leading * line.font) / 2, line.width] as const;
        const stroke = (strokeStyle: string, lineWidth: number, globalAlpha: number) => {
          if (lineWidth)
            Object.assign(ctx, { strokeStyle, lineWidth, globalAlpha }).strokeText(...text);
        };
        ctx.font = `${is_italic ? "italic" : ""} ${weight} ${line.font}px system-ui, sans-serif`;
        if (isHalo) {
          stroke(pale, glow, glow_opacity);
          stroke(pale, halo, halo_opacity);
        } else {
          stroke(letters, outline, opacity);
          Object.assign(ctx, { fillStyle: letters, globalAlpha: opacity }).fillText(...text);
        }
        top += leading * line.font;
      }
    }
    return ctx.canvas;
  }
}

/** The boxes of this size around each copy of `place` that are wholly in view. */
export function boxesFor(view: Viewport, place: Point, size: number[], lift = 0): Box[] {
  const [x, y] = [place[0] * view.scale[0], place[1] * view.scale[1] - lift];
  return view.origins
    .map(([left, top]): Box => [left + x, top + y, size[0] / 2, size[1] / 2])
    .filter((box) => isWithin(box, view.size));
}

/** Returns a painter that keeps clear of the boxes `marks`, and returns all boxes taken. */
export function names(labels: Labels, owners: Owners, { style, text, paper }: Picture) {
  const { titles, texts, places, widths, scales } = labels;
  const [onLand, atSea] = [new Lettering(style), new Lettering(style, text, paper)];
  return (ctx: CanvasRenderingContext2D, view: Viewport, marks: Box[]): Box[] => {
    const [placed, taken] = placeTitles(titles, owners, view, marks, style.leading);
    for (const { leader } of placed) if (leader) drawLeader(ctx, leader, style);
    for (const { lines, box, isAtSea } of placed) (isAtSea ? atSea : onLand).write(ctx, lines, box);
    const named = texts.flatMap((text, at) => {
      if (scales[at] > view.scale[0]) return [];
      const line = { text, font: style.row_font, face: "row", width: widths[at] };
      const size = [line.width, style.leading * line.font];
      const boxes = boxesFor(view, [places[2 * at], places[2 * at + 1]], size, style.lift).filter(
        (box) => !overlaps(box, taken, CLEARANCE),
      );
      for (const box of boxes) onLand.write(ctx, [line], box);
      return boxes;
    });
    return [...taken, ...named];
  };
}

function drawLeader(ctx: CanvasRenderingContext2D, [root, end]: Point[], style: Style): void {
  ctx.save();
  ctx.scale(pixelRatio(), pixelRatio());
  for (const [color, globalAlpha, lineWidth] of [
    ["#fff", style.halo_opacity, style.halo],
    [style.ink, 1, style.leader],
  ] as const) {
    Object.assign(ctx, { strokeStyle: color, fillStyle: color, globalAlpha, lineWidth });
    ctx.stroke(new Path2D(`M${root}L${end}`));
    ctx.beginPath();
    ctx.arc(...root, style.leader_dot + (lineWidth - style.leader) / 2, 0, 2 * Math.PI);
    ctx.fill();
  }
  ctx.restore();
}
