/** Glyphs: prototypes drawn as small images or line charts. */

import { context, pixelRatio } from "../canvas.ts";
import type { View } from "../geometry/camera.ts";
import { homeCell } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import type { Glyphs, RegionShapes, Style } from "../picture.ts";
import { type Box, boxesFor, overlap } from "./names.ts";

/** A glyph's width and height, scaled so that the longer is 1. */
export function glyphSize({ shape }: Glyphs): Point {
  if (shape === "line") return [1, 1];
  const longer = Math.max(shape[0], shape[1]);
  return [shape[1] / longer, shape[0] / longer];
}

export function drawGlyph(
  ctx: CanvasRenderingContext2D,
  glyphs: Glyphs,
  unit: number,
  [x, y, dx, dy]: Box,
  ink: string,
): void {
  const shares = glyphs.sharesOf(unit);
  if (glyphs.shape === "line") {
    ctx.beginPath();
    shares.forEach((share, at) => {
      ctx.lineTo(x - dx + (2 * dx * at) / (shares.length - 1 || 1), y + dy - 2 * dy * share);
    });
    Object.assign(ctx, { strokeStyle: ink, lineWidth: 1.3 * pixelRatio(), lineJoin: "round" });
    ctx.stroke();
    return;
  }
  const [height, width, channels] = glyphs.shape;
  const image = new ImageData(width, height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const own = channels
      ? [...shares.slice(3 * pixel, 3 * pixel + 3), 1]
      : [0, 0, 0, shares[pixel]];
    for (let at = 0; at < 4; at++) image.data[4 * pixel + at] = 255 * own[at];
  }
  const small = context(Object.assign(document.createElement("canvas"), { width, height }));
  small.putImageData(image, 0, 0);
  Object.assign(small, { globalCompositeOperation: "source-in", fillStyle: ink });
  if (!channels) small.fillRect(0, 0, width, height);
  ctx.imageSmoothingEnabled = true;
  ctx.drawImage(small.canvas, x - dx, y - dy, 2 * dx, 2 * dy);
}

/** Draws every nth unit's glyph, as the zoom allows, except over the boxes in `taken`. */
export function glyphLayer(
  lattice: Lattice,
  glyphs: Glyphs,
  regions: RegionShapes,
  onlyHome: boolean,
  style: Style,
) {
  const [images, [x0, y0]] = [new Map<number, HTMLCanvasElement>(), lattice.origin];
  const imageOf = (unit: number) => {
    const known = images.get(unit);
    if (known) return known;
    const side = 2 * style.glyph_pitch * style.glyph_share * pixelRatio();
    const [width, height] = glyphSize(glyphs).map((share) => Math.ceil(share * side));
    const ctx = context(Object.assign(document.createElement("canvas"), { width, height }));
    drawGlyph(ctx, glyphs, unit, [width / 2, height / 2, width / 2, height / 2], style.ink);
    images.set(unit, ctx.canvas);
    return ctx.canvas;
  };
  return (ctx: CanvasRenderingContext2D, view: View, taken: Box[]): void => {
    const cell = view.tileWidth / lattice.width;
    const stride = Math.ceil((style.glyph_pitch * pixelRatio()) / cell);
    const size = glyphSize(glyphs).map((share) => share * style.glyph_share * stride * cell);
    ctx.imageSmoothingEnabled = true;
    for (let unit = 0; unit < lattice.units; unit++) {
      const [row, col] = homeCell(regions, unit);
      if (row % stride || col % stride) continue;
      const [x, y] = lattice.cellCenter(row, col);
      for (const box of boxesFor(lattice, view, onlyHome, [x - x0, y - y0], size)) {
        if (taken.some((other) => overlap(box, other))) continue;
        if (glyphs.shape === "line") drawGlyph(ctx, glyphs, unit, box, style.ink);
        else ctx.drawImage(imageOf(unit), box[0] - box[2], box[1] - box[3], size[0], size[1]);
      }
    }
  };
}
