/** The borders between clusters, and rings around units. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, copiesOnCanvas, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { Regions, Style } from "../picture.ts";
import type { Decoration } from "./cells.ts";
import { byUnit } from "./markers.ts";

/** In a line for each kind of border. */
export function roundBorders(
  lattice: Lattice,
  { borders }: Regions,
  color: string,
  style: Style,
): Decoration {
  return (pen, view) => {
    pen.save();
    Object.assign(pen, { lineCap: "round", lineJoin: "round" });
    for (const [kind, lines] of Object.entries(borders)) {
      const [{ width, dashes }, { path, low, high }] = [style.lines[kind], outlineOf(lines)];
      const stroke = (strokeStyle: string, wide: number, pattern: number[]) => {
        Object.assign(pen, { strokeStyle, lineWidth: wide * pixelRatio() });
        pen.setLineDash(pattern.map((length) => length * pixelRatio()));
        for (const copy of copiesOnCanvas(lattice, view, low, high)) pen.stroke(placed(path, copy));
      };
      if (color === style.column_borders) stroke("#fff", width + style.casing, []);
      stroke(color, width, dashes);
    }
    pen.restore();
  };
}

export function cellBorders(lattice: Lattice, regions: Regions, style: Style): Decoration {
  const [sidesOf, { sides }] = [byUnit(regions.side_units), regions];
  return (pen, view) => {
    const [sx, sy] = cellSize(lattice, view);
    pen.beginPath();
    forVisibleCells(lattice, view, (unit, x, y) => {
      for (const side of sidesOf.get(unit) ?? []) {
        pen.moveTo(x + sides[4 * side] * sx, y + sides[4 * side + 1] * sy);
        pen.lineTo(x + sides[4 * side + 2] * sx, y + sides[4 * side + 3] * sy);
      }
    });
    inkIn(pen, style);
  };
}

/** `radius` is in grid units. */
export function rings(
  lattice: Lattice,
  units: Iterable<number>,
  radius: number,
  style: Style,
): Decoration {
  const ringed = new Set(units);
  return (pen, view) => {
    const size = Math.max(4 * pixelRatio(), radius * Math.min(...cellSize(lattice, view)));
    pen.beginPath();
    forVisibleCells(lattice, view, (unit, x, y) => {
      if (!ringed.has(unit)) return;
      pen.moveTo(x + size, y);
      pen.arc(x, y, size, 0, 2 * Math.PI);
    });
    inkIn(pen, style);
  };
}

function inkIn(pen: CanvasRenderingContext2D, { border, ink }: Style): void {
  Object.assign(pen, { lineCap: "round", lineWidth: border * pixelRatio(), strokeStyle: ink });
  pen.stroke();
}
