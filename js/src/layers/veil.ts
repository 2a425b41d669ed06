/** The veil: the page's background color, laid over what is outside the island or the selection. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, forVisibleCells, sceneToCanvas, type View } from "../geometry/camera.ts";
import { homeCell, isHome } from "../geometry/island.ts";
import type { Lattice } from "../geometry/lattice.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import type { Picture, RegionShapes } from "../picture.ts";
import type { Decoration } from "./cells.ts";
import { backdrop, softDimming } from "./surface.ts";

/**
 * Returns a painter that fades the copies around the island, by a `strength` from 0 to 1. Smooth
 * ones also lose their marks and borders.
 */
export function veil(lattice: Lattice, regions: RegionShapes, picture: Picture) {
  const [{ style, paper }, isSmooth] = [picture, picture.cells === "smooth"];
  const coast = isSmooth ? outlineOf(regions.coast).path : cellCoast(lattice, regions);
  const plain = isSmooth && backdrop(lattice, picture);
  return (ctx: CanvasRenderingContext2D, view: View, strength: number): void => {
    const shore = placed(coast, sceneToCanvas(lattice, view));
    const [outside, opacity] = [new Path2D(shore), picture.veil * strength];
    outside.rect(-1, -1, view.width + 2, view.height + 2);
    if (plain && opacity < 1) {
      ctx.save();
      ctx.clip(outside, "evenodd");
      withOpacity(Math.min(1, opacity / style.backdrop_veil), plain)(ctx, view);
      ctx.restore();
    }
    ctx.save();
    Object.assign(ctx, { fillStyle: paper, globalAlpha: opacity });
    // In the island view the outside is transparent, also in an exported PNG.
    if (opacity === 1) ctx.globalCompositeOperation = "destination-out";
    ctx.fill(outside, "evenodd");
    ctx.globalCompositeOperation = "source-over";
    ctx.globalAlpha = style.coast_opacity * strength;
    Object.assign(ctx, { strokeStyle: style.ink, lineWidth: style.coast * pixelRatio() });
    Object.assign(ctx, { lineCap: "round", lineJoin: "round" });
    if (isSmooth) ctx.stroke(shore);
    ctx.restore();
  };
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
