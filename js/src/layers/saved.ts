/** The saved selections' outlines and names. Mirrors `som_widget/plot/saved.py`. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, copiesOnCanvas, sceneToCanvas } from "../geometry/camera.ts";
import { homePlace } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { Box, Viewport } from "../geometry/placement.ts";
import type { Picture } from "../picture.ts";
import type { Decoration } from "./cells.ts";
import { markRadius } from "./markers.ts";
import { placeTag, type Tag } from "./pins.ts";

/** Under a veil, only the island gets them. */
export function savedOutlines(
  lattice: Lattice,
  { saved, regions, style, veil }: Picture,
): Decoration | null {
  if (!saved || !regions) return null;
  const { outlines, marks } = saved;
  const { low, high } = outlineOf(regions.patches.flatMap(({ rings }) => rings));
  const spots = outlines.map(({ circled }) =>
    Array.from(circled, (mark) => {
      const [x, y] = homePlace(lattice, regions, marks.units[mark]);
      return [x + marks.offsets[2 * mark], y + marks.offsets[2 * mark + 1]];
    }),
  );
  return (ctx, view) => {
    const [ratio, [width, gap]] = [pixelRatio(), style.saved_circle];
    const wanted = (marks.size * Math.min(...cellSize(lattice, view))) / ratio;
    const radius = (markRadius(marks, style, wanted) + gap) * ratio;
    const stroke = (path: Path2D, strokeStyle: string, lineWidth: number, globalAlpha = 1) =>
      Object.assign(ctx, { strokeStyle, lineWidth: lineWidth * ratio, globalAlpha }).stroke(path);
    const copies = veil ? [sceneToCanvas(lattice, view)] : copiesOnCanvas(lattice, view, low, high);
    ctx.save();
    Object.assign(ctx, { lineCap: "round", lineJoin: "round" });
    for (const copy of copies) {
      outlines.forEach(({ rings, color, opacity }, at) => {
        const [line, circles] = [placed(outlineOf(rings).path, copy), new Path2D()];
        stroke(line, "#fff", style.saved_line + style.casing);
        stroke(line, color, style.saved_line);
        for (const spot of spots[at]) {
          const [x, y] = [copy.e + spot[0] * copy.a, copy.f + spot[1] * copy.d];
          circles.moveTo(x + radius, y);
          circles.arc(x, y, radius, 0, 2 * Math.PI);
        }
        if (opacity === 1) stroke(circles, "#fff", width + style.shadow);
        stroke(circles, color, width, opacity);
      });
    }
    ctx.restore();
  };
}

/**
 * The names that have room beside their outlines. Their boxes are added to `taken`, and so are
 * those of outlines so small that a title would hide them.
 */
export function savedTags(
  ctx: CanvasRenderingContext2D,
  { saved, style }: Picture,
  { origins, scale, size }: Viewport,
  taken: Box[],
): Tag[] {
  const small: Box[] = [];
  const tags = (saved?.outlines ?? []).flatMap(({ name, color, anchors }) =>
    (anchors.length ? origins : []).flatMap(([x, y]) => {
      const spotOf = (side: number): Point => [
        x + anchors[2 * side] * scale[0],
        y + anchors[2 * side + 1] * scale[1],
      ];
      const [[, top], [, bottom], [right], [left]] = [0, 1, 2, 3].map(spotOf);
      if (Math.max(right - left, bottom - top) <= style.saved_small) {
        small.push([
          (left + right) / 2,
          (top + bottom) / 2,
          (right - left) / 2,
          (bottom - top) / 2,
        ]);
      }
      return placeTag(ctx, name, color, spotOf, 0, style, size, taken);
    }),
  );
  taken.push(...small);
  return tags;
}
