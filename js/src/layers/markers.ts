/** A mark for each row: a dot, or the shape of its class. */

import { brightness, pixelRatio } from "../canvas.ts";
import { cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Marks, Style } from "../picture.ts";
import type { Numbers } from "../wire.ts";
import type { Decoration } from "./cells.ts";

const grouped = new WeakMap<Numbers, Map<number, number[]>>();

/** The positions at which each unit stands. */
export function byUnit(units: Numbers): Map<number, number[]> {
  const known = grouped.get(units);
  if (known) return known;
  const groups = new Map<number, number[]>();
  units.forEach((unit, at) => {
    if (!groups.get(unit)?.push(at)) groups.set(unit, [at]);
  });
  grouped.set(units, groups);
  return groups;
}

export function markers(lattice: Lattice, marks: Marks, rgb: Numbers, style: Style): Decoration {
  const { offsets, shapes } = marks;
  const marksOf = byUnit(marks.units);
  return (pen, view) => {
    const [[sx, sy], [least, most]] = [cellSize(lattice, view), style.mark_radius];
    const ratio = pixelRatio();
    const radius = Math.min(Math.max(marks.size * Math.min(sx, sy), least * ratio), most * ratio);
    pen.globalAlpha = style.mark_opacity;
    forVisibleCells(lattice, view, (unit, x, y) => {
      const own = marksOf.get(unit);
      if (!own) return;
      pen.fillStyle = brightness(rgb, unit) < style.dark ? "#fff" : style.ink;
      pen.beginPath();
      for (const mark of own) {
        const [mx, my] = [x + offsets[2 * mark] * sx, y + offsets[2 * mark + 1] * sy];
        const corners = style.shapes[shapes[mark]] ?? style.shapes[0];
        const size = shapes[mark] < style.shapes.length ? radius : radius / 2;
        pen.moveTo(mx + corners[0][0] * size, my + corners[0][1] * size);
        for (const [dx, dy] of corners) pen.lineTo(mx + dx * size, my + dy * size);
      }
      pen.fill();
    });
    pen.globalAlpha = 1;
  };
}
