/** A scalar field as a topographic map: smooth heights, hill shading and contours. */

import { context, pixelRatio } from "../canvas.ts";
import { cellSize } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Field, Style } from "../picture.ts";
import type { Decoration } from "./cells.ts";

/** Catmull-Rom interpolation from b (t = 0) to c (t = 1). */
function catmullRomBetween(a: number, b: number, c: number, d: number, t: number): number {
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

export function terrain(lattice: Lattice, field: Field, { contours }: Style): Decoration {
  const { palette } = field;
  const share = (row: number, col: number) =>
    (field.values[lattice.unitNear(row, col)] - field.low) / (field.high - field.low || 1);
  return (ctx, view) => {
    const [{ width, height }, [sx, sy]] = [view, cellSize(lattice, view)];
    const lines = new Map<number, Float32Array>();
    const alongRow = (row: number) => {
      const known = lines.get(row);
      if (known) return known;
      const [x0] = lattice.cellCenter(row, 0);
      const line = Float32Array.from({ length: width + 1 }, (_, x) => {
        const at = (x + 0.5 - view.left) / sx - x0;
        const col = Math.floor(at);
        return catmullRomBetween(
          share(row, col - 1),
          share(row, col),
          share(row, col + 1),
          share(row, col + 2),
          at - col,
        );
      });
      lines.set(row, line);
      return line;
    };
    const alongPixels = (y: number) => {
      const at = ((y + 0.5 - view.top) / sy - lattice.cellCenter(0, 0)[1]) / lattice.pitch;
      const row = Math.floor(at);
      const [a, b, c, d] = [-1, 0, 1, 2].map((down) => alongRow(row + down));
      const line = new Float32Array(width + 1);
      for (let x = 0; x <= width; x++)
        line[x] = catmullRomBetween(a[x], b[x], c[x], d[x], at - row);
      return line;
    };

    const image = new ImageData(width, height);
    const [steepness, halfLine] = [0.09 * view.tileWidth, 0.8 * pixelRatio()];
    let below = alongPixels(0);
    for (let y = 0; y < height; y++) {
      const here = below;
      below = alongPixels(y + 1);
      for (let x = 0; x < width; x++) {
        const [level, dx, dy] = [
          Math.min(1, Math.max(0, here[x])),
          here[x + 1] - here[x],
          below[x] - here[x],
        ];
        const facing = (dx + dy) * steepness;
        const nearest = Math.max(1, Math.round(level * contours)) / contours;
        const pixelsOff = Math.abs(here[x] - nearest) / (Math.sqrt(dx * dx + dy * dy) + 1e-9);
        const light =
          (1 + (0.3 * facing) / (1 + Math.abs(facing))) *
          (1 - 0.3 * Math.max(0, 1 - pixelsOff / halfLine));
        const [from, to] = [3 * Math.round(255 * level), 4 * (y * width + x)];
        for (let channel = 0; channel < 3; channel++)
          image.data[to + channel] = palette[from + channel] * light;
        image.data[to + 3] = 255;
      }
    }
    const sheet = Object.assign(document.createElement("canvas"), { width, height });
    context(sheet).putImageData(image, 0, 0);
    ctx.globalCompositeOperation = "source-atop"; // only where there are cells
    ctx.drawImage(sheet, 0, 0);
    ctx.globalCompositeOperation = "source-over";
  };
}
