/** The borders between regions, and rings around units. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, copiesOnCanvas, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { RegionShapes, Style } from "../picture.ts";
import type { Decoration } from "./cells.ts";
import { byUnit } from "./markers.ts";

/** The strokes that make a border of this color, the lowest first. */
export function borderStrokes(
  color: string,
  style: Style,
): [color: string, wider: number, opacity: number][] {
  const line: [string, number, number] = [color, 0, 1];
  if (color === style.column_borders) return [["#fff", style.casing, 1], line];
  return color === style.ink ? [line] : [[style.ink, style.shadow, style.shadow_opacity], line];
}

/** Smoothed borders, with a width for each kind of border. */
export function smoothBorders(
  lattice: Lattice,
  { borders }: RegionShapes,
  color: string,
  style: Style,
): Decoration {
  return (ctx, view) => {
    ctx.save();
    Object.assign(ctx, { lineCap: "round", lineJoin: "round" });
    for (const [strokeStyle, wider, globalAlpha] of borderStrokes(color, style)) {
      for (const [kind, lines] of Object.entries(borders)) {
        const [{ width }, { path, low, high }] = [style.lines[kind], outlineOf(lines)];
        Object.assign(ctx, { strokeStyle, globalAlpha, lineWidth: (width + wider) * pixelRatio() });
        for (const copy of copiesOnCanvas(lattice, view, low, high)) ctx.stroke(placed(path, copy));
      }
    }
    ctx.restore();
  };
}

/** Borders along the sides of cells. */
export function cellBorders(lattice: Lattice, regions: RegionShapes, style: Style): Decoration {
  const [sidesOf, { sides }] = [byUnit(regions.side_units), regions];
  return (ctx, view) => {
    const [sx, sy] = cellSize(lattice, view);
    style.cell_borders.forEach((border, isReal) => {
      ctx.beginPath();
      forVisibleCells(lattice, view, (unit, x, y) => {
        for (const side of sidesOf.get(unit) ?? []) {
          if (regions.is_real_side[side] !== isReal) continue;
          ctx.moveTo(x + sides[4 * side] * sx, y + sides[4 * side + 1] * sy);
          ctx.lineTo(x + sides[4 * side + 2] * sx, y + sides[4 * side + 3] * sy);
        }
      });
      inkIn(ctx, { ...style, border });
    });
  };
}

/** Circles around units. `radius` is in grid units. */
export function rings(
  lattice: Lattice,
  units: Iterable<number>,
  radius: number,
  style: Style,
): Decoration {
  const ringed = new Set(units);
  return (ctx, view) => {
    const size = Math.max(4 * pixelRatio(), radius * Math.min(...cellSize(lattice, view)));
    ctx.beginPath();
    forVisibleCells(lattice, view, (unit, x, y) => {
      if (!ringed.has(unit)) return;
      ctx.moveTo(x + size, y);
      ctx.arc(x, y, size, 0, 2 * Math.PI);
    });
    inkIn(ctx, style);
  };
}

function inkIn(ctx: CanvasRenderingContext2D, { border, ink }: Style): void {
  Object.assign(ctx, { lineCap: "round", lineWidth: border * pixelRatio(), strokeStyle: ink });
  ctx.stroke();
}
