/** A mark for each row: a dot, or the shape and color of its class. */

import { brightness, bytesOf, pixelRatio } from "../canvas.ts";
import { cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Marks, Picture, Style } from "../picture.ts";
import type { Numbers } from "../wire.ts";
import type { Decoration } from "./cells.ts";

const grouped = new WeakMap<Numbers, Map<number, number[]>>();

/** For each unit, the indices at which it occurs in `units`. Memoized. */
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

/** The `wanted` radius of the marks, within the style's limits. In CSS pixels. */
export function markRadius({ classes }: Marks, style: Style, wanted: number): number {
  const [least, most] = classes.length ? style.class_radius : style.mark_radius;
  return Math.min(Math.max(wanted, least), most);
}

export function markers(lattice: Lattice, marks: Marks, picture: Picture): Decoration {
  const [{ offsets, shapes, classes }, { rgb, style, selection }] = [marks, picture];
  const [marksOf, selectedUnits] = [byUnit(marks.units), new Set(selection?.units)];
  const inkOn = (colors: Numbers, at: number) =>
    brightness(colors, at) < style.dark ? "#fff" : style.ink;
  const rims = style.class_colors.map((color) => inkOn(Uint8Array.from(bytesOf(color)), 0));
  const opacityOf = (mark: number, unit: number, regained: number) => {
    const usual = Math.min(1, marks.opacities[shapes[mark]] * regained);
    if (!selection) return usual;
    const isSelected = selection.marks ? selection.marks[mark] : selectedUnits.has(unit);
    return isSelected ? 1 : selection.dims ? (usual * (1 - style.dimming)) / 2 : usual;
  };
  return (ctx, view) => {
    const [[sx, sy], ratio] = [cellSize(lattice, view), pixelRatio()];
    const wanted = (marks.size * Math.min(sx, sy)) / ratio;
    const radius = markRadius(marks, style, wanted);
    const regained = Math.max(1, wanted / style.clear_radius);
    const rim = Math.min(1, 0.4 * radius - 0.4);
    Object.assign(ctx, { lineJoin: "round", lineWidth: rim * ratio });
    forVisibleCells(lattice, view, (unit, x, y) => {
      for (const mark of marksOf.get(unit) ?? []) {
        const [mx, my] = [x + offsets[2 * mark] * sx, y + offsets[2 * mark + 1] * sy];
        const [shape, hasClass] = [shapes[mark], shapes[mark] < classes.length];
        const size = radius * ratio * (shape < style.shapes.length ? 1 : 0.5);
        ctx.globalAlpha = opacityOf(mark, unit, regained);
        ctx.fillStyle = hasClass ? style.class_colors[shape] : inkOn(rgb, unit);
        ctx.beginPath();
        if (hasClass && shape > 0) {
          for (const [dx, dy] of style.shapes[shape]) ctx.lineTo(mx + dx * size, my + dy * size);
          ctx.closePath();
        } else {
          ctx.arc(mx, my, size, 0, 2 * Math.PI);
        }
        ctx.fill();
        if (hasClass && rim > 0.15) {
          ctx.strokeStyle = rims[shape];
          ctx.stroke();
        }
      }
    });
    ctx.globalAlpha = 1;
  };
}
