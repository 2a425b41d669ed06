/** The veil: the page's background color, laid over what is outside the island or the selection. */

import { cellSize, forVisibleCells, sceneToCanvas } from "../geometry/camera.ts";
import { homeCell, isHome } from "../geometry/island.ts";
import type { Lattice } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { Picture, RegionShapes } from "../picture.ts";
import type { Decoration } from "./cells.ts";
import { softDimming } from "./surface.ts";

export function veil(lattice: Lattice, regions: RegionShapes, picture: Picture): Decoration {
  const coast =
    picture.cells === "smooth" ? outlineOf(regions.coast).path : cellCoast(lattice, regions);
  return withOpacity(picture.veil, (ctx, view) => {
    const outside = placed(coast, sceneToCanvas(lattice, view));
    outside.rect(-1, -1, view.width + 2, view.height + 2);
    ctx.fillStyle = picture.paper;
    // In the island view the outside is transparent, also in an exported PNG.
    if (picture.veil === 1) ctx.globalCompositeOperation = "destination-out";
    ctx.fill(outside, "evenodd");
    ctx.globalCompositeOperation = "source-over";
  });
}

export function dimming(lattice: Lattice, units: number[], picture: Picture): Decoration {
  const [{ style, paper, cells }, selected] = [picture, new Set(units)];
  if (cells === "smooth") return withOpacity(style.dimming, softDimming(lattice, units, paper));
  return withOpacity(style.dimming, (ctx, view) => {
    const [sx, sy] = cellSize(lattice, view);
    ctx.beginPath();
    ctx.rect(0, 0, view.width, view.height);
    forVisibleCells(lattice, view, (unit, x, y) => {
      if (!selected.has(unit)) return;
      ctx.moveTo(x + lattice.corners[0][0] * sx, y + lattice.corners[0][1] * sy);
      for (const [dx, dy] of lattice.corners) ctx.lineTo(x + dx * sx, y + dy * sy);
    });
    ctx.fillStyle = paper;
    ctx.fill("evenodd");
  });
}

function withOpacity(opacity: number, paint: Decoration): Decoration {
  return (ctx, view) => {
    ctx.globalAlpha = opacity;
    paint(ctx, view);
    ctx.globalAlpha = 1;
  };
}

/** The island's outline along cell sides, chained into closed rings. */
function cellCoast(lattice: Lattice, regions: RegionShapes): Path2D {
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
