/** The frames of a coloring that is played step by step. */

import type { Colors } from "./state.ts";
import type { Numbers } from "./wire.ts";

const STOPS_PER_DOUBLING = 4;
const FEWEST_FRAMES = 3; // from one stop to the next
/** The most that a unit's red, green or blue changes from one frame to the next, of 255. */
export const LARGEST_CHANGE = 6;

/** Counts of steps from 0 to `last`, evenly spaced on a logarithmic scale where integers allow. */
export function stopsUpTo(last: number): number[] {
  const length = Math.ceil(STOPS_PER_DOUBLING * Math.log2(Math.max(1, last)));
  const counts = Array.from({ length }, (_, at) => Math.round(2 ** (at / STOPS_PER_DOUBLING)));
  return [...new Set([0, ...counts, last])];
}

/** The frames that lead from one coloring of a map to another. The last is `to` itself. */
export function* fade(from: Colors, to: Colors): Generator<Colors> {
  let largest = 0;
  to.rgb.forEach((level, at) => {
    largest = Math.max(largest, Math.abs(level - from.rgb[at]));
  });
  const frames = Math.max(FEWEST_FRAMES, Math.ceil(largest / LARGEST_CHANGE));
  for (let frame = 1; frame < frames; frame++) {
    const between = (start: Numbers, end: Numbers) =>
      Float32Array.from(end, (own, at) => start[at] + (frame / frames) * (own - start[at]));
    yield {
      ...to,
      rgb: Uint8Array.from(between(from.rgb, to.rgb), Math.round),
      inset: from.inset &&
        to.inset && { ...to.inset, points: between(from.inset.points, to.inset.points) },
    };
  }
  yield to;
}
