/** The page's color, laid over what is not the home island or not selected. */

import { cellSize, forVisibleCells, sceneToCanvas } from "../geometry/camera.ts";
import { homeCell, isHome } from "../geometry/island.ts";
import type { Lattice } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { Picture, Regions } from "../picture.ts";
import type { Decoration } from "./cells.ts";
import { softDimming } from "./surface.ts";

export function veil(lattice: Lattice, regions: Regions, picture: Picture): Decoration {
  const coast =
    picture.cells === "smooth" ? outlineOf(regions.coast).path : cellCoast(lattice, regions);
  return faded(picture.veil, (pen, view) => {
    const abroad = placed(coast, sceneToCanvas(lattice, view));
    abroad.rect(-1, -1, view.width + 2, view.height + 2);
    pen.fillStyle = picture.paper;
    // An island alone stands on nothing, also in a saved picture.
    if (picture.veil === 1) pen.globalCompositeOperation = "destination-out";
    pen.fill(abroad, "evenodd");
    pen.globalCompositeOperation = "source-over";
  });
}

export function dimming(lattice: Lattice, units: number[], picture: Picture): Decoration {
  const [{ style, paper, cells }, selected] = [picture, new Set(units)];
  if (cells === "smooth") return faded(style.dimming, softDimming(lattice, units, paper));
  return faded(style.dimming, (pen, view) => {
    const [sx, sy] = cellSize(lattice, view);
    pen.beginPath();
    pen.rect(0, 0, view.width, view.height);
    forVisibleCells(lattice, view, (unit, x, y) => {
      if (!selected.has(unit)) return;
      pen.moveTo(x + lattice.corners[0][0] * sx, y + lattice.corners[0][1] * sy);
      for (const [dx, dy] of lattice.corners) pen.lineTo(x + dx * sx, y + dy * sy);
    });
    pen.fillStyle = paper;
    pen.fill("evenodd");
  });
}

function faded(opacity: number, paint: Decoration): Decoration {
  return (pen, view) => {
    pen.globalAlpha = opacity;
    paint(pen, view);
    pen.globalAlpha = 1;
  };
}

/** The sides of the home's cells that face other copies, chained into rings. */
function cellCoast(lattice: Lattice, regions: Regions): Path2D {
  const [{ corners }, [x0, y0], path] = [lattice, lattice.origin, new Path2D()];
  const onward = new Map<string, number[][]>();
  const key = ([x, y]: number[]) => `${Math.round(x * 8)} ${Math.round((y / lattice.pitch) * 6)}`;
  for (let unit = 0; unit < lattice.units; unit++) {
    const cell = homeCell(regions, unit);
    const [x, y] = lattice.cellCenter(...cell);
    corners.forEach((corner, side) => {
      const beside = lattice.beside(...cell, side);
      if (isHome(regions, lattice.unitIn(...beside), ...beside)) return;
      const [from, to] = [corner, corners[(side + 1) % corners.length]].map(([dx, dy]) => [
        x + dx - x0,
        y + dy - y0,
      ]);
      onward.set(key(from), [...(onward.get(key(from)) ?? []), to]);
    });
  }
  for (const ends of onward.values()) {
    for (let at = ends.pop(), isFirst = true; at; at = onward.get(key(at))?.pop()) {
      path[isFirst ? "moveTo" : "lineTo"](at[0], at[1]);
      isFirst = false;
    }
  }
  return path;
}
