/** The rows' names, as many as fit without touching. Zooming in makes room for more. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, tileCorners, type View } from "../geometry/camera.ts";
import { type Lattice, modulo } from "../geometry/lattice.ts";
import type { Rows } from "../state.ts";
import { decode } from "../wire.ts";
import type { Decoration } from "./cells.ts";

export interface Label {
  text: string;
  /** The middle of the text, in pixels from the tile's corner. */
  x: number;
  y: number;
  width: number;
}

// In CSS pixels.
const FONT = 11;
const LINE = 13;
const AIR = [18, 10];
const LONGEST = 22; // characters

export function names(lattice: Lattice, rows: Rows): Decoration {
  const widths = new Map<string, number>();
  return (pen, view) => {
    const ratio = pixelRatio();
    pen.font = `500 ${FONT * ratio}px system-ui, sans-serif`;
    const measure = (text: string) => {
      if (!widths.has(text)) widths.set(text, pen.measureText(text).width / ratio);
      return (widths.get(text) ?? 0) * ratio;
    };
    const labels = placeLabels(lattice, view, rows, ratio, measure);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: "#101218", strokeStyle: "rgb(255 255 255 / 70%)" });
    pen.lineWidth = 2.5 * ratio;
    for (const [left, top] of tileCorners(lattice, view, 100 * ratio)) {
      for (const { text, x, y, width } of labels) {
        const [across, down] = [left + x, top + y];
        if (across < -width || across > view.width + width) continue;
        if (down < -LINE * ratio || down > view.height + LINE * ratio) continue;
        pen.strokeText(text, across, down);
        pen.fillText(text, across, down);
      }
    }
  };
}

export function placeLabels(
  lattice: Lattice,
  view: View,
  rows: Pick<Rows, "units" | "names" | "hits">,
  ratio: number,
  measure: (text: string) => number,
): Label[] {
  const [units, hits, [sx, sy]] = [decode(rows.units), decode(rows.hits), cellSize(lattice, view)];
  // Room is booked in small squares, which wrap around as the tile does.
  const [cols, lines] = [view.tileWidth, view.tileHeight].map((length) =>
    Math.ceil(length / (6 * ratio)),
  );
  const taken = new Set<number>();
  const squares = (at: number, reach: number, length: number, count: number, wraps: boolean) => {
    const [first, last] = [at - reach, at + reach].map((end) => Math.floor((end / length) * count));
    return Array.from({ length: last - first + 1 }, (_, i) =>
      wraps ? modulo(first + i, count) : Math.min(Math.max(first + i, 0), count - 1),
    );
  };
  const under = (x: number, y: number, width: number, height: number) =>
    squares(y, height / 2, view.tileHeight, lines, lattice.wrapsY).flatMap((line) =>
      squares(x, width / 2, view.tileWidth, cols, lattice.wrapsX).map((col) => line * cols + col),
    );
  const inside = (at: number, reach: number, length: number, wraps: boolean) =>
    wraps ? at : Math.min(Math.max(at, reach), length - reach);

  const firsts = [...units.keys()].filter((at) => units[at] !== units[at - 1]);
  const mostLines = Math.max(1, Math.floor(sy / 2 / (LINE * ratio)));
  const labels: Label[] = [];
  for (const first of firsts.sort((a, b) => hits[units[b]] - hits[units[a]])) {
    const unit = units[first];
    const [cx, cy] = lattice.center(unit);
    const lowest = cy * sy - (0.5 * LINE + 2) * ratio;
    if (taken.has(under(cx * sx, lowest, 0, 0)[0])) continue;
    const texts: string[] = [];
    for (let at = first; units[at] === unit && texts.length < mostLines; at++) {
      const name = rows.names[at];
      texts.push(name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name);
    }
    if (hits[unit] > texts.length) texts[texts.length - 1] += ` +${hits[unit] - texts.length}`;
    const [width, height] = [Math.max(...texts.map(measure)), texts.length * LINE * ratio];
    const x = inside(cx * sx, width / 2 + ratio, view.tileWidth, lattice.wrapsX);
    const y = inside(
      lowest - (height - LINE * ratio) / 2,
      height / 2,
      view.tileHeight,
      lattice.wrapsY,
    );
    if (width > view.tileWidth || under(x, y, width, height).some((square) => taken.has(square)))
      continue;
    for (const square of under(x, y, width + 2 * AIR[0] * ratio, height + 2 * AIR[1] * ratio))
      taken.add(square);
    texts.forEach((text, line) => {
      labels.push({ text, x, y: y - height / 2 + (line + 0.5) * LINE * ratio, width });
    });
  }
  return labels;
}
