/** The scene's polylines as Path2D objects, in scene coordinates. */

import type { Numbers } from "../wire.ts";
import type { Point } from "./lattice.ts";

export interface Outline {
  path: Path2D;
  low: Point;
  high: Point;
}

const cache = new WeakMap<Numbers[], Outline>();

/** The path and its bounding box, padded by one grid unit. Memoized. */
export function outlineOf(lines: Numbers[]): Outline {
  const outline: Outline = cache.get(lines) ?? { path: new Path2D(), low: [0, 0], high: [0, 0] };
  if (cache.has(lines)) return outline;
  const { path, low, high } = outline;
  lines.forEach((line, number) => {
    path.moveTo(line[0], line[1]);
    for (let at = 0; at < line.length; at += 2) {
      path.lineTo(line[at], line[at + 1]);
      for (const axis of [0, 1]) {
        const [value, isFirst] = [line[at + axis], number + at === 0];
        low[axis] = isFirst ? value - 1 : Math.min(low[axis], value - 1);
        high[axis] = isFirst ? value + 1 : Math.max(high[axis], value + 1);
      }
    }
  });
  cache.set(lines, outline);
  return outline;
}

export function placed(path: Path2D, transform: DOMMatrix2DInit): Path2D {
  const moved = new Path2D();
  moved.addPath(path, transform);
  return moved;
}

/** Point-in-polygon test by the even-odd rule. Each ring is a flat array of x and y. */
export function encloses(rings: ArrayLike<number>[], x: number, y: number): boolean {
  let inside = false;
  for (const ring of rings) {
    let [ax, ay] = [ring[ring.length - 2], ring[ring.length - 1]];
    for (let at = 0; at < ring.length; at += 2) {
      const [bx, by] = [ring[at], ring[at + 1]];
      if (ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay)) inside = !inside;
      [ax, ay] = [bx, by];
    }
  }
  return inside;
}
