/** Pins: highlighted rows that show at every zoom, each with its name on a tag. */

import { pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import { type Box, overlaps } from "../geometry/placement.ts";
import type { Pins, Style } from "../picture.ts";

/** Where a tag may stand: above its pin, below, right, left. */
const TAG_SIDES = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
];

/** In CSS pixels. */
interface Placed {
  spots: { kind: string; at: number; box: Box }[];
  tags: { kind: string; text: string; box: Box }[];
}

/** The corners of a regular polygon of radius 1, with one corner on top. */
export function cornersOf(count: number): Point[] {
  return Array.from({ length: count }, (_, at) => {
    const angle = (2 * Math.PI * at) / count;
    return [Math.sin(angle), -Math.cos(angle)];
  });
}

/** Places the pins, and beside each its tag if that has room in the view. */
export function placePins(
  ctx: CanvasRenderingContext2D,
  { kinds, texts }: Pick<Pins, "kinds" | "texts">,
  style: Style,
  [width, height]: Point,
  spotsOf: (at: number) => Point[],
): Placed {
  const spots = kinds.flatMap((kind, at) => {
    const { radius } = style.pins[kind];
    return spotsOf(at).map((spot) => ({ kind, at, box: [...spot, radius, radius] as Box }));
  });
  const taken = spots.map(({ box }) => box);
  ctx.font = faceOf(style);
  const tags = spots.flatMap(({ kind, at, box: [x, y, radius] }) => {
    if (at >= texts.length) return [];
    const [across, down] = [ctx.measureText(texts[at]).width / 2 + 6, 0.9 * style.font];
    const box = TAG_SIDES.map(
      ([right, below]): Box => [
        Math.max(across, Math.min(x + right * (across + radius + 3), width - across)),
        Math.max(down, Math.min(y + below * (down + radius + 3), height - down)),
        across,
        down,
      ],
    ).find((box) => !overlaps(box, taken));
    if (box) taken.push(box);
    return box ? [{ kind, text: texts[at], box }] : [];
  });
  return { spots, tags };
}

export function drawPins(ctx: CanvasRenderingContext2D, { spots, tags }: Placed, style: Style) {
  const finish = (kind: string) => {
    ctx.fillStyle = style.pins[kind].color;
    ctx.stroke();
    ctx.fill();
  };
  ctx.save();
  ctx.scale(pixelRatio(), pixelRatio());
  Object.assign(ctx, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
  Object.assign(ctx, { font: faceOf(style), textAlign: "center", textBaseline: "middle" });
  for (const { kind, box } of spots.toReversed()) {
    const size = box[2] - 0.75;
    ctx.beginPath();
    for (const [x, y] of cornersOf(style.pins[kind].corners)) {
      ctx.lineTo(box[0] + size * x, box[1] + size * y);
    }
    ctx.closePath();
    finish(kind);
  }
  for (const { kind, text, box } of tags) {
    const [x, y, across, down] = box;
    ctx.beginPath();
    ctx.roundRect(x - across, y - down, 2 * across, 2 * down, 5);
    finish(kind);
    ctx.fillStyle = "#fff";
    ctx.fillText(text, x, y + 0.5);
  }
  ctx.restore();
}

function faceOf({ font }: Style): string {
  return `650 ${font + 1}px system-ui, sans-serif`;
}
