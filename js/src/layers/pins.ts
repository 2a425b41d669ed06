/** Rows that are pointed out at every zoom, each with its name on a tag. */

import { pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import type { Pins, Style } from "../picture.ts";
import { type Box, overlap } from "./names.ts";

interface Placed {
  spots: { kind: string; spot: Point }[];
  tags: { kind: string; text: string; box: Box }[];
}

/** Of a regular shape of radius 1, with a corner on top. */
export function cornersOf(count: number): Point[] {
  return Array.from({ length: count }, (_, at) => {
    const angle = (2 * Math.PI * at) / count;
    return [Math.sin(angle), -Math.cos(angle)];
  });
}

/** A tag stays wholly on the canvas, and gives way to earlier ones. */
export function placePins(
  pen: CanvasRenderingContext2D,
  { kinds, texts }: Pins,
  style: Style,
  spotsOf: (at: number) => Point[],
): Placed {
  const [placed, ratio]: [Placed, number] = [{ spots: [], tags: [] }, pixelRatio()];
  const [down, lift] = [0.9 * style.font * ratio, 1.9 * style.lift * ratio];
  pen.font = faceOf(style);
  kinds.forEach((kind, at) => {
    for (const [x, y] of spotsOf(at)) {
      placed.spots.push({ kind, spot: [x, y] });
      if (at >= texts.length) continue;
      const across = pen.measureText(texts[at]).width / 2 + 6 * ratio;
      const middle = Math.max(across, Math.min(x, pen.canvas.width - across));
      const box: Box = [middle, y < lift + down ? y + lift : y - lift, across, down];
      if (!placed.tags.some((tag) => overlap(tag.box, box))) {
        placed.tags.push({ kind, text: texts[at], box });
      }
    }
  });
  return placed;
}

export function drawPins(pen: CanvasRenderingContext2D, { spots, tags }: Placed, style: Style) {
  const ratio = pixelRatio();
  const finish = (kind: string) => {
    pen.fillStyle = style.pins[kind].color;
    pen.stroke();
    pen.fill();
  };
  pen.save();
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 * ratio, lineJoin: "round" });
  Object.assign(pen, { font: faceOf(style), textAlign: "center", textBaseline: "middle" });
  for (const { kind, spot } of spots.toReversed()) {
    const size = (style.pins[kind].radius - 0.75) * ratio;
    pen.beginPath();
    for (const [x, y] of cornersOf(style.pins[kind].corners)) {
      pen.lineTo(spot[0] + size * x, spot[1] + size * y);
    }
    pen.closePath();
    finish(kind);
  }
  for (const { kind, text, box } of tags) {
    const [x, y, across, down] = box;
    pen.beginPath();
    pen.roundRect(x - across, y - down, 2 * across, 2 * down, 5 * ratio);
    finish(kind);
    pen.fillStyle = "#fff";
    pen.fillText(text, x, y + ratio / 2);
  }
  pen.restore();
}

function faceOf({ font }: Style): string {
  return `650 ${(font + 1) * pixelRatio()}px system-ui, sans-serif`;
}
