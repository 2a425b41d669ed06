/** Smooth cells, by separable cubic interpolation. Mirrors `som_widget/plot/surface.py`. */

import { brightness, context } from "../canvas.ts";
import { copiesOnCanvas, tileCorners, type View } from "../geometry/camera.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { Field, Patch, Picture } from "../picture.ts";
import type { Numbers } from "../wire.ts";
import { type Decoration, fieldLevels } from "./cells.ts";

/** A rectangle of cells on the unwrapped plane, from `first` on, with the unit that colors each. */
type Block = Pick<Patch, "first"> & { units: ArrayLike<number>; rows: number; cols: number };
type Kernel = (distance: number) => number;

const PADDING = 3; // cells of padding around a tile, for interpolation at its edges
const MOST_SAMPLES = 160_000;

/** The cubic B-spline, which never overshoots. */
const bSpline: Kernel = (d) => (Math.max(2 - d, 0) ** 3 - 4 * Math.max(1 - d, 0) ** 3) / 6;
/** The Catmull-Rom spline, which keeps each unit's value at its center. */
export const catmullRom: Kernel = (d) =>
  d < 1 ? (1.5 * d - 2.5) * d * d + 1 : d < 2 ? -0.5 * (d - 1) * (d - 2) ** 2 : 0;

/** A scalar field is interpolated over the whole map; colors only within each region. */
export function surface(lattice: Lattice, { rgb, field, regions }: Picture): Decoration[] {
  if (field) return [fieldSurface(lattice, field)];
  const colors = (block: Block) => colorImage(lattice, block, rgb);
  const whole = tiled(lattice, colors(tileBlock(lattice)));
  if (!regions || regions.colors.length <= 3) return [whole];
  const patches = regions.patches.map(({ first, units, rings }) => {
    const [rows, cols] = units.shape;
    return { first, rows, cols, rings, canvas: colors({ first, units, rows, cols }) };
  });
  const parted: Decoration = (ctx, view) => {
    for (const { rings, canvas, ...block } of patches) {
      const { path, low, high } = outlineOf(rings);
      for (const copy of copiesOnCanvas(lattice, view, low, high)) {
        ctx.save();
        ctx.clip(placed(path, copy), "evenodd");
        const [[row, col], { a, d, e, f }, { pitch }] = [block.first, copy, lattice];
        const corner: Point = [e + (col - 0.5) * a, f + (row - 0.5) * pitch * d];
        ctx.drawImage(canvas, ...corner, block.cols * a, block.rows * pitch * d);
        ctx.restore();
      }
    }
  };
  return [whole, parted];
}

/** The units' colors, grayer, with no regard to borders: for the copies around the island. */
export function backdrop(lattice: Lattice, { rgb, style }: Picture): Decoration {
  const gray = Uint8Array.from(
    rgb,
    (own, at) => own + style.backdrop_gray * (255 * brightness(rgb, Math.floor(at / 3)) - own),
  );
  return tiled(lattice, colorImage(lattice, tileBlock(lattice), gray));
}

function colorImage(lattice: Lattice, block: Block, rgb: Numbers): HTMLCanvasElement {
  return image(lattice, block, bSpline, rgb, 3, (samples, at, pixels, to) => {
    for (let channel = 0; channel < 3; channel++) pixels[to + channel] = samples[at + channel];
  });
}

function fieldSurface(lattice: Lattice, field: Field): Decoration {
  const [{ palette, fade }, levels] = [field, fieldLevels(field)];
  const both = Float32Array.from({ length: 2 * levels.length }, (_, at) =>
    at % 2 ? (fade?.amounts[at >> 1] ?? 0) / 255 : levels[at >> 1],
  );
  const gray = fade?.rgb ?? [0, 0, 0];
  const canvas = image(
    lattice,
    tileBlock(lattice),
    catmullRom,
    both,
    2,
    (samples, at, pixels, to) => {
      const from = 3 * Math.round(Math.min(255, Math.max(0, samples[at])));
      const amount = Math.min(1, Math.max(0, samples[at + 1]));
      for (let channel = 0; channel < 3; channel++) {
        const own = palette[from + channel];
        pixels[to + channel] = own + amount * (gray[channel] - own);
      }
    },
  );
  return tiled(lattice, canvas);
}

/** Covers all but the selected units with the page's background color, with a soft edge. */
export function softDimming(lattice: Lattice, selected: number[], color: string): Decoration {
  const chosen = new Uint8Array(lattice.units);
  for (const unit of selected) chosen[unit] = 1;
  const canvas = image(
    lattice,
    tileBlock(lattice),
    bSpline,
    chosen,
    1,
    (samples, at, pixels, to) => {
      pixels[to + 3] = 255 * (1.7 - 4 * samples[at]);
    },
  );
  const ctx = Object.assign(context(canvas), { globalCompositeOperation: "source-in" });
  ctx.fillStyle = color;
  ctx.fillRect(0, 0, canvas.width, canvas.height);
  return tiled(lattice, canvas);
}

/** The B-spline interpolation of the units' values at a point of the lattice. */
export function splineValueAt(lattice: Lattice, values: Numbers, x: number, y: number): number {
  const down = (y - lattice.origin[1]) / lattice.pitch;
  let sum = 0;
  for (let row = Math.floor(down) - 1; row < down + 2; row++) {
    const across = x - lattice.cellCenter(row, 0)[0];
    for (let col = Math.floor(across) - 1; col < across + 2; col++) {
      const weight = bSpline(Math.abs(down - row)) * bSpline(Math.abs(across - col));
      sum += weight * values[lattice.unitNear(row, col)];
    }
  }
  return sum;
}

function tileBlock(lattice: Lattice): Block {
  const [rows, cols] = [lattice.rows + 2 * PADDING, lattice.cols + 2 * PADDING];
  const units = Int32Array.from({ length: rows * cols }, (_, at) =>
    lattice.unitNear(Math.floor(at / cols) - PADDING, (at % cols) - PADDING),
  );
  return { first: [-PADDING, -PADDING], units, rows, cols };
}

function tiled(lattice: Lattice, canvas: HTMLCanvasElement): Decoration {
  const [{ width, height, pitch }, [x, y]] = [lattice, lattice.origin];
  const perCell = canvas.width / (lattice.cols + 2 * PADDING);
  const corner: Point = [(PADDING + 0.5 - x) * perCell, (PADDING + 0.5 - y / pitch) * perCell];
  const size: Point = [width * perCell, (height / pitch) * perCell];
  return (ctx, view: View) => {
    ctx.imageSmoothingEnabled = true;
    for (const [left, top] of tileCorners(lattice, view)) {
      ctx.drawImage(canvas, ...corner, ...size, left, top, view.tileWidth, view.tileHeight);
    }
  };
}

/** Resamples a block at a few pixels per cell; the canvas scales it up from there. */
function image(
  lattice: Lattice,
  { first, units, rows, cols }: Block,
  kernel: Kernel,
  values: Numbers,
  channels: number,
  put: (samples: Float32Array, at: number, pixels: Uint8ClampedArray, to: number) => void,
): HTMLCanvasElement {
  const most = kernel === bSpline ? 4 : 12;
  const perCell = Math.max(2, Math.min(most, Math.floor(Math.sqrt(MOST_SAMPLES / lattice.units))));
  const [width, height] = [cols * perCell, rows * perCell];
  const taps = (length: number, side: number, shift: number) =>
    Array.from({ length }, (_, pixel) => {
      const at = (pixel + 0.5) / perCell - 0.5 - shift;
      const cells = [-1, 0, 1, 2].map((step) => Math.floor(at) + step);
      return {
        cells: cells.map((cell) => Math.min(Math.max(cell, 0), side - 1)),
        weights: cells.map((cell) => kernel(Math.abs(at - cell))),
      };
    });
  const across = [0, 1].map((row) => taps(width, cols, lattice.cellCenter(row, 0)[0] - 0.5));
  const line = width * channels;
  const lines = new Float32Array(rows * line);
  for (let row = 0; row < rows; row++) {
    across[(first[0] + row) & 1].forEach(({ cells, weights }, x) => {
      for (let tap = 0; tap < 4; tap++) {
        const [from, to] = [channels * units[row * cols + cells[tap]], row * line + x * channels];
        for (let at = 0; at < channels; at++) lines[to + at] += weights[tap] * values[from + at];
      }
    });
  }
  const [data, samples] = [new ImageData(width, height), new Float32Array(line)];
  const pixels = data.data.fill(255);
  taps(height, rows, 0).forEach(({ cells: [a, b, c, d], weights: [s, t, u, v] }, y) => {
    for (let at = 0; at < line; at++) {
      samples[at] =
        s * lines[a * line + at] +
        t * lines[b * line + at] +
        u * lines[c * line + at] +
        v * lines[d * line + at];
    }
    for (let x = 0; x < width; x++) put(samples, x * channels, pixels, 4 * (y * width + x));
  });
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  context(canvas).putImageData(data, 0, 0);
  return canvas;
}
