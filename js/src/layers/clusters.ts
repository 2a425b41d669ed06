/** The borders between clusters, and rings around outliers. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, forVisibleCells } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Store } from "../store.ts";
import { decode } from "../wire.ts";
import type { Decoration } from "./cells.ts";

export function clusterMarks(store: Store, lattice: Lattice): Decoration | null {
  const clusters = store.get("_grouping")?.clusters;
  const onShow = store.get("layer") === "clusters";
  if (!clusters || !(onShow || store.get("outlines"))) return null;
  const [labels, outliers] = [decode(clusters.units), decode(clusters.outliers)];
  const { corners } = lattice;
  return (pen, view) => {
    const [sx, sy] = cellSize(lattice, view);
    const radius = Math.max(4 * pixelRatio(), 0.4 * Math.min(sx, sy));
    pen.beginPath();
    forVisibleCells(lattice, view, (unit, x, y, row, col) => {
      corners.forEach(([dx, dy], side) => {
        if (!(labels[lattice.unitIn(...lattice.beside(row, col, side))] > labels[unit])) return;
        const [ex, ey] = corners[(side + 1) % corners.length];
        pen.moveTo(x + dx * sx, y + dy * sy);
        pen.lineTo(x + ex * sx, y + ey * sy);
      });
      if (onShow && outliers[unit]) {
        pen.moveTo(x + radius, y);
        pen.arc(x, y, radius, 0, 2 * Math.PI);
      }
    });
    pen.lineCap = "round";
    pen.lineWidth = 1.5 * pixelRatio();
    pen.strokeStyle = "rgb(16 18 24)";
    pen.stroke();
  };
}
