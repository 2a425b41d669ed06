/** A mark on each unit that holds rows: a dot, or the shapes of their classes. */

import { isDark, pixelRatio } from "../canvas.ts";
import { cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Rows } from "../state.ts";
import { decode, type Numbers } from "../wire.ts";
import type { Decoration } from "./cells.ts";
import { extent } from "./fields.ts";

/** On a 16 x 16 grid, one for each class. */
export const SHAPES = [
  "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2z",
  "M8 1l7.5 13h-15z",
  "M2.5 2.5h11v11h-11z",
  "M6 1h4v5h5v4h-5v5H6v-5H1V6h5z",
  "M8 0l7 8-7 8-7-8z",
  "M8 15L.5 2h15z",
  "M4 1l4 4 4-4 3 3-4 4 4 4-3 3-4-4-4 4-3-3 4-4-4-4z",
  "M8 0l2.2 5.6 5.8.4-4.5 3.8 1.5 5.8L8 12.4 3 15.6l1.5-5.8L0 6l5.8-.4z",
  "M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1zm0 3a4 4 0 1 1 0 8 4 4 0 0 1 0-8z",
  "M0 5.5h16v5H0z",
];

// In CSS pixels.
const SMALLEST_CELL = 6; // on smaller cells marks would hide the colors
const ROOM_FOR_SEVERAL = 26;

export function markers(lattice: Lattice, rows: Rows, rgb: Numbers): Decoration {
  const hits = decode(rows.hits);
  const most = extent(hits)[1];
  const shapes = SHAPES.map((shape) => new Path2D(shape));
  return (pen, view) => {
    const cell = Math.min(...cellSize(lattice, view)) / pixelRatio();
    if (cell < SMALLEST_CELL) return;
    const largest = Math.min(0.22 * cell, 2 + 0.06 * cell) * pixelRatio();
    forVisibleCells(lattice, view, (unit, x, y) => {
      if (!hits[unit]) return;
      pen.fillStyle = isDark(rgb, unit) ? "rgb(255 255 255 / 75%)" : "rgb(16 18 24 / 52%)";
      const present = classesIn(rows, unit).slice(0, cell < ROOM_FOR_SEVERAL ? 1 : 3);
      if (present.length === 0) {
        pen.beginPath();
        pen.arc(x, y, largest * (0.3 + 0.7 * Math.sqrt(hits[unit] / most)), 0, 2 * Math.PI);
        pen.fill();
      }
      const size = largest * (present.length > 2 ? 1.9 : 2.5);
      present.forEach((shape, place) => {
        const left = x + (place - present.length / 2) * size;
        pen.setTransform(size / 16, 0, 0, size / 16, left, y - size / 2);
        pen.fill(shapes[shape], "evenodd");
        pen.resetTransform();
      });
    });
  };
}

/** The most frequent first. */
function classesIn({ classes }: Rows, unit: number): number[] {
  if (!classes) return [];
  const { length } = classes.names;
  const counts = decode(classes.counts).subarray(unit * length, (unit + 1) * length);
  return [...counts.keys()].filter((c) => counts[c] > 0).sort((a, b) => counts[b] - counts[a]);
}
