/** Pins: highlighted rows that show at every zoom, each with its name on a tag. */

import { pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import type { Pins, Style } from "../picture.ts";
import { type Box, overlap } from "./names.ts";

interface Placed {
  spots: { kind: string; spot: Point }[];
  tags: { kind: string; text: string; box: Box }[];
}

/** The corners of a regular polygon of radius 1, with one corner on top. */
export function cornersOf(count: number): Point[] {
  return Array.from({ length: count }, (_, at) => {
    const angle = (2 * Math.PI * at) / count;
    return [Math.sin(angle), -Math.cos(angle)];
  });
}

/**
 * Places pins and tags. A tag stays on the canvas, and is dropped if it overlaps an earlier one.
 */
export function placePins(
  ctx: CanvasRenderingContext2D,
  { kinds, texts }: Pins,
  style: Style,
  spotsOf: (at: number) => Point[],
): Placed {
  const [placed, ratio]: [Placed, number] = [{ spots: [], tags: [] }, pixelRatio()];
  const [down, lift] = [0.9 * style.font * ratio, 1.9 * style.lift * ratio];
  ctx.font = faceOf(style);
  kinds.forEach((kind, at) => {
    for (const [x, y] of spotsOf(at)) {
      placed.spots.push({ kind, spot: [x, y] });
      if (at >= texts.length) continue;
      const across = ctx.measureText(texts[at]).width / 2 + 6 * ratio;
      const middle = Math.max(across, Math.min(x, ctx.canvas.width - across));
      const box: Box = [middle, y < lift + down ? y + lift : y - lift, across, down];
      if (!placed.tags.some((tag) => overlap(tag.box, box))) {
        placed.tags.push({ kind, text: texts[at], box });
      }
    }
  });
  return placed;
}

export function drawPins(ctx: CanvasRenderingContext2D, { spots, tags }: Placed, style: Style) {
  const ratio = pixelRatio();
  const finish = (kind: string) => {
    ctx.fillStyle = style.pins[kind].color;
    ctx.stroke();
    ctx.fill();
  };
  ctx.save();
  Object.assign(ctx, { strokeStyle: "#fff", lineWidth: 3 * ratio, lineJoin: "round" });
  Object.assign(ctx, { font: faceOf(style), textAlign: "center", textBaseline: "middle" });
  for (const { kind, spot } of spots.toReversed()) {
    const size = (style.pins[kind].radius - 0.75) * ratio;
    ctx.beginPath();
    for (const [x, y] of cornersOf(style.pins[kind].corners)) {
      ctx.lineTo(spot[0] + size * x, spot[1] + size * y);
    }
    ctx.closePath();
    finish(kind);
  }
  for (const { kind, text, box } of tags) {
    const [x, y, across, down] = box;
    ctx.beginPath();
    ctx.roundRect(x - across, y - down, 2 * across, 2 * down, 5 * ratio);
    finish(kind);
    ctx.fillStyle = "#fff";
    ctx.fillText(text, x, y + ratio / 2);
  }
  ctx.restore();
}

function faceOf({ font }: Style): string {
  return `650 ${(font + 1) * pixelRatio()}px system-ui, sans-serif`;
}
