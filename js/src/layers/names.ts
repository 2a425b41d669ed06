/** The rows' names. The scene says from which zoom on each has room. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, tileCorners } from "../geometry/camera.ts";
import type { Lattice } from "../geometry/lattice.ts";
import type { Labels, Marks, Style } from "../picture.ts";
import type { Decoration } from "./cells.ts";

export function names(lattice: Lattice, labels: Labels, marks: Marks, style: Style): Decoration {
  return (pen, view) => {
    const [ratio, [sx, sy]] = [pixelRatio(), cellSize(lattice, view)];
    const height = style.font * ratio;
    pen.font = `500 ${height}px system-ui, sans-serif`;
    Object.assign(pen, { textAlign: "center", textBaseline: "bottom", lineJoin: "round" });
    Object.assign(pen, { fillStyle: style.ink, strokeStyle: "rgb(255 255 255 / 70%)" });
    pen.lineWidth = 2.5 * ratio;
    const corners = tileCorners(lattice, view, 100 * ratio);
    labels.texts.forEach((text, label) => {
      if (labels.scales[label] * ratio > sx) return;
      const [mark, width] = [labels.marks[label], labels.widths[label] * ratio];
      const [cx, cy] = lattice.center(marks.units[mark]);
      const [dx, dy] = [
        (cx + marks.offsets[2 * mark]) * sx,
        (cy + marks.offsets[2 * mark + 1]) * sy,
      ];
      const cut =
        (!lattice.wrapsX && (dx < width / 2 || dx > view.tileWidth - width / 2)) ||
        (!lattice.wrapsY && dy < 1.5 * height);
      for (const [left, top] of cut ? [] : corners) {
        const [x, y] = [left + dx, top + dy - 2 * ratio];
        if (x < -width || x > view.width + width || y < 0 || y > view.height + height) continue;
        pen.strokeText(text, x, y, width);
        pen.fillText(text, x, y, width);
      }
    });
  };
}
