/** The ground: everything that repeats from tile to tile, in painting order. */

import type { Lattice } from "../geometry/lattice.ts";
import type { Picture } from "../picture.ts";
import { cellBorders, rings, smoothBorders } from "./borders.ts";
import { Cells, type Decoration } from "./cells.ts";
import { markers } from "./markers.ts";
import { surface } from "./surface.ts";
import { terrain } from "./terrain.ts";
import { dimming } from "./veil.ts";

/** The units that get a ring, and its radius in grid units: a few selected ones, and outliers. */
export function ringsOf({ selection, outliers, style }: Picture): [number[], number][] {
  const isFew = selection && selection.units.length <= style.most_ringed;
  const all: [number[], number][] = [
    [isFew ? selection.units : [], style.ring],
    [[...(outliers ?? [])], 0.4],
  ];
  return all.filter(([units]) => units.length);
}

export function groundOf(lattice: Lattice, picture: Picture): Cells {
  const { style, cells, field, regions, borders, selection, marks } = picture;
  const isSmooth = cells === "smooth";
  const dots = marks && markers(lattice, marks, picture);
  // The borders matter more than the marks, unless those show a selection.
  const isUnder = !!borders && !selection?.dims;
  const decorations = [
    picture.terrain && field && terrain(lattice, field, style),
    isUnder && dots,
    borders &&
      regions &&
      (isSmooth
        ? smoothBorders(lattice, regions, borders, style)
        : cellBorders(lattice, regions, style)),
    selection?.dims && dimming(lattice, selection.units, picture),
    ...ringsOf(picture).map(([units, radius]) => rings(lattice, units, radius, style)),
    !isUnder && dots,
  ].filter((each): each is Decoration => !!each);
  const discs = cells === "discs" ? { discs: style.disc } : null;
  const shape = isSmooth ? { smooth: surface(lattice, picture) } : discs;
  return new Cells(lattice, picture.rgb, shape, decorations);
}
