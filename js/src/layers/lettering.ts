/**
 * What keeps its size at any zoom. Each kind keeps clear of those before it: rings and pins, the
 * saved selections' names, one glyph to a region, titles, row names, the other glyphs.
 * Mirrors `som_widget/plot/lettering.py`.
 */

import { pixelRatio } from "../canvas.ts";
import { copiesOnCanvas, sceneToCanvas, type View } from "../geometry/camera.ts";
import { homePlace } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { outlineOf } from "../geometry/paths.ts";
import type { Box, Viewport } from "../geometry/placement.ts";
import type { Picture, Pins, RegionShapes } from "../picture.ts";
import { glyphLayer } from "./glyphs.ts";
import { ringsOf } from "./ground.ts";
import { boxesFor, names } from "./names.ts";
import { drawPins, placePins } from "./pins.ts";
import { savedOutlines, savedTags } from "./saved.ts";

/** Returns a painter. `handles` are further boxes to keep clear of, in CSS pixels. */
export function lettering(lattice: Lattice, regions: RegionShapes, picture: Picture) {
  const { style, labels, glyphs, pins } = picture;
  const write = labels && names(labels, regions.owners, picture);
  const draw = glyphs && glyphLayer(lattice, glyphs, regions, style);
  // Not part of the ground, where the veil would hide half of an outline along the coast.
  const outline = savedOutlines(lattice, picture);
  return (ctx: CanvasRenderingContext2D, canvas: View, handles: Box[]): void => {
    outline?.(ctx, canvas);
    const view = viewportOf(lattice, regions, picture, canvas);
    const rings = ringsOf(picture).flatMap(([units, radius]) => {
      const width = 2 * Math.max(4, radius * Math.min(...view.scale));
      return units.flatMap((unit) =>
        boxesFor(view, homePlace(lattice, regions, unit), [width, width]),
      );
    });
    const placed =
      pins &&
      placePins(ctx, pins, style, view.size, (at) => pinSpots(lattice, regions, view, pins, at));
    const pinned = placed ? [...placed.spots, ...placed.tags].map(({ box }) => box) : [];
    const marks = [...handles, ...rings, ...pinned];
    const tags = labels ? savedTags(ctx, picture, view, marks) : [];
    marks.push(...(draw?.(ctx, view, "leading", marks) ?? []));
    const taken = write?.(ctx, view, marks) ?? marks;
    draw?.(ctx, view, "spaced", taken);
    drawPins(ctx, { spots: [], tags }, style);
    if (placed) drawPins(ctx, placed, style);
  };
}

/** The view in CSS pixels, with the copies that get lettering: under a veil, only the island. */
export function viewportOf(
  lattice: Lattice,
  { patches }: RegionShapes,
  { veil }: Picture,
  view: View,
): Viewport {
  const [home, ratio] = [sceneToCanvas(lattice, view), pixelRatio()];
  const copiesOfAll = () => {
    const outlines = patches.map(({ rings }) => outlineOf(rings));
    const low = [0, 1].map((axis) => Math.min(...outlines.map(({ low }) => low[axis])));
    const high = [0, 1].map((axis) => Math.max(...outlines.map(({ high }) => high[axis])));
    return copiesOnCanvas(lattice, view, low as Point, high as Point);
  };
  return {
    size: [view.width / ratio, view.height / ratio],
    scale: [home.a / ratio, home.d / ratio],
    origins: (veil ? [home] : copiesOfAll()).map(({ e, f }) => [e / ratio, f / ratio]),
    hasSea: veil >= 0.5,
  };
}

/** Where pin number `at` is in the view. */
export function pinSpots(
  lattice: Lattice,
  regions: RegionShapes,
  view: Viewport,
  { units, offsets }: Pins,
  at: number,
): Point[] {
  if (units[at] >= lattice.units) return [];
  const [x, y] = homePlace(lattice, regions, units[at]);
  const place: Point = [x + offsets[2 * at], y + offsets[2 * at + 1]];
  return boxesFor(view, place, [0, 0]).map(([x, y]) => [x, y]);
}
