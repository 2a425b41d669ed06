/** Glyphs: prototypes drawn as small images or line charts. */

import { context, pixelRatio } from "../canvas.ts";
import { homeCell, homePlace } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { type Box, overlaps, type Viewport } from "../geometry/placement.ts";
import type { Glyphs, RegionShapes, Style } from "../picture.ts";
import { boxesFor } from "./names.ts";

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

/**
 * Returns a painter of glyphs, which keeps clear of the boxes `taken` and returns its own. It draws
 * the "leading" glyph of each region, or else every nth unit's, as the zoom allows.
 */
export function glyphLayer(lattice: Lattice, glyphs: Glyphs, regions: RegionShapes, style: Style) {
  const images = new Map<number, HTMLCanvasElement>();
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
  return (
    ctx: CanvasRenderingContext2D,
    view: Viewport,
    which: "leading" | "spaced",
    taken: Box[],
  ): Box[] => {
    const [[cell], drawn]: [Point, Box[]] = [view.scale, []];
    const stride = Math.ceil(style.glyph_pitch / cell);
    const size = glyphSize(glyphs).map((share) => share * style.glyph_share * stride * cell);
    const spaced = [...regions.units.keys()].filter((unit) =>
      homeCell(regions, unit).every((at) => at % stride === 0),
    );
    ctx.imageSmoothingEnabled = true;
    for (const unit of which === "spaced" ? spaced : leadingUnits(lattice, regions, spaced)) {
      for (const box of boxesFor(view, homePlace(lattice, regions, unit), size)) {
        if (overlaps(box, taken) || overlaps(box, drawn)) continue;
        drawn.push(box);
        const [x, y, dx, dy] = box.map((length) => length * pixelRatio());
        if (glyphs.shape === "line") drawGlyph(ctx, glyphs, unit, [x, y, dx, dy], style.ink);
        else ctx.drawImage(imageOf(unit), x - dx, y - dy, 2 * dx, 2 * dy);
      }
    }
    return drawn;
  };
}

/** For each region, the one of its `spaced` units that is nearest its anchor; or the anchor. */
function leadingUnits(lattice: Lattice, regions: RegionShapes, spaced: number[]): number[] {
  const byPatch = Map.groupBy(spaced, (unit) => regions.pieces[unit]);
  return [...regions.anchors.slice(0, regions.colors.length / 3)].map((anchor, patch) => {
    const [x0, y0] = homePlace(lattice, regions, anchor);
    const apart = (unit: number) => {
      const [x, y] = homePlace(lattice, regions, unit);
      return Math.hypot(x - x0, y - y0);
    };
    return (byPatch.get(patch) ?? [anchor]).reduce((a, b) => (apart(b) < apart(a) ? b : a));
  });
}
