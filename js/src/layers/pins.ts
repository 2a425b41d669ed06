/** Pins: highlighted rows that show at every zoom, each with its name on a tag. */

import { pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import { type Box, isWithin, overlaps } from "../geometry/placement.ts";
import type { Pins, Style } from "../picture.ts";

/** Where a tag may stand: above its pin, below, right, left. */
const TAG_SIDES = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
];

export interface Tag {
  text: string;
  color: string;
  box: Box;
}

/** In CSS pixels. */
interface Placed {
  spots: { kind: string; at: number; box: Box }[];
  tags: Tag[];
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
  size: Point,
  spotsOf: (at: number) => Point[],
): Placed {
  const spots = kinds.flatMap((kind, at) => {
    const { radius } = style.pins[kind];
    return spotsOf(at).map((spot) => ({ kind, at, box: [...spot, radius, radius] as Box }));
  });
  const taken = spots.map(({ box }) => box);
  const tags = spots.flatMap(({ kind, at, box: [x, y, radius] }) =>
    at < texts.length
      ? placeTag(ctx, texts[at], style.pins[kind].color, () => [x, y], radius, style, size, taken)
      : [],
  );
  return { spots, tags };
}

/** A tag on the first side that has room, `gap` from that side's spot. It is added to `taken`. */
export function placeTag(
  ctx: CanvasRenderingContext2D,
  text: string,
  color: string,
  spotOf: (side: number) => Point,
  gap: number,
  style: Style,
  [width, height]: Point,
  taken: Box[],
): Tag[] {
  ctx.font = faceOf(style);
  const [across, down] = [ctx.measureText(text).width / 2 + 6, 0.9 * style.font];
  for (const [side, [right, below]] of TAG_SIDES.entries()) {
    const [x, y] = spotOf(side);
    const box: Box = [
      Math.max(across, Math.min(x + right * (across + gap + 3), width - across)),
      Math.max(down, Math.min(y + below * (down + gap + 3), height - down)),
      across,
      down,
    ];
    if (!isWithin([x, y, 0, 0], [width, height]) || overlaps(box, taken)) continue;
    taken.push(box);
    return [{ text, color, box }];
  }
  return [];
}

export function drawPins(ctx: CanvasRenderingContext2D, { spots, tags }: Placed, style: Style) {
  const finish = (color: string) => {
    ctx.fillStyle = color;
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
    finish(style.pins[kind].color);
  }
  for (const { color, text, box } of tags) {
    const [x, y, across, down] = box;
    ctx.beginPath();
    ctx.roundRect(x - across, y - down, 2 * across, 2 * down, 5);
    finish(color);
    ctx.fillStyle = "#fff";
    ctx.fillText(text, x, y + 0.5);
  }
  ctx.restore();
}

function faceOf({ font }: Style): string {
  return `650 ${font + 1}px system-ui, sans-serif`;
}
