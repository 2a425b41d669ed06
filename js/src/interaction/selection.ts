/** Selection of units by click and lasso. It shows at once; the kernel then finds their rows. */

import { pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import { encloses } from "../geometry/paths.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";

export function select(store: Store, units: Iterable<number>): void {
  const sorted = [...new Set(units)].sort((a, b) => a - b);
  store.setLocal("_selected_marks", null);
  store.setLocal("_selected_units", sorted);
  store.send({ type: "select", units: sorted });
}

/** Selects, and opens the Selection tab if the Regions tab was open. */
function selectOnMap(store: Store, units: number[]): void {
  select(store, units);
  if (units.length && (store.get("_tab") ?? "regions") === "regions" && store.get("_map")?.rows) {
    store.setLocal("_tab", "selection");
  }
}

export function unitsOf(store: Store, ...regions: number[]): number[] {
  const units = store.get("_regions")?.units ?? [];
  return [...units.keys()].filter((unit) => regions.includes(units[unit]));
}

/** The region whose units are exactly the selection, or -1. */
export function selectedRegion(store: Store): number {
  const units = store.get("_selected_units");
  const region = store.get("_regions")?.units[units[0]] ?? -1;
  return region >= 0 && `${unitsOf(store, region)}` === `${units}` ? region : -1;
}

export function attachSelection(store: Store, stage: Stage): void {
  let lasso: Path2D | null = null;
  stage.listeners.push((ctx) => {
    if (!lasso) return;
    ctx.fillStyle = "rgb(255 255 255 / 25%)";
    ctx.fill(lasso);
    for (const [color, width] of [
      ["#101218", 3],
      ["#fff", 1.5],
    ] as const) {
      ctx.strokeStyle = color;
      ctx.lineWidth = width * pixelRatio();
      ctx.stroke(lasso);
    }
  });
  stage.tools.push((start, { shiftKey }) => {
    if (store.get("_frame")) return null;
    const corners = [start];
    const drag = (point: Point) => {
      lasso ??= new Path2D(`M${start}`);
      lasso.lineTo(...point);
      corners.push(point);
      stage.redraw();
    };
    const lassoes = shiftKey || stage.lassoing;
    return {
      drag: lassoes ? drag : undefined,
      end(point, dragged) {
        lasso = null;
        stage.redraw();
        if (!dragged) return pick(store, stage.unitAt(point), shiftKey);
        if (!lassoes) return;
        const units = shiftKey ? [...store.get("_selected_units")] : [];
        const rings = [corners.flat()];
        stage.renderer?.forEachUnit((unit, x, y) => encloses(rings, x, y) && units.push(unit));
        selectOnMap(store, units);
      },
    };
  });
}

/** A click selects one unit, or clears it if it was the only one. With `extend` it toggles. */
function pick(store: Store, unit: number, extend: boolean): void {
  const before = store.get("_selected_units");
  const others = before.filter((selected) => selected !== unit);
  const kept = extend ? others : [];
  const clears = unit < 0 || (before.includes(unit) && (extend || others.length === 0));
  selectOnMap(store, clears ? kept : [...kept, unit]);
}
