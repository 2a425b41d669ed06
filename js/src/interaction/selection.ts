/** Selecting units by click and lasso. They light up at once; the kernel works out their rows. */

import { pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import { encloses } from "../geometry/paths.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";

export function select(store: Store, units: Iterable<number>): void {
  const sorted = [...new Set(units)].sort((a, b) => a - b);
  store.guess("_selected_marks", null);
  store.guess("_selected_units", sorted);
  store.send({ type: "select", units: sorted });
}

/** Its profile comes forward, unless the user is busy with another tab than the first. */
function selectOnMap(store: Store, units: number[]): void {
  select(store, units);
  if (units.length && (store.get("_tab") ?? "clusters") === "clusters" && store.get("_map")?.rows) {
    store.guess("_tab", "selection");
  }
}

export function unitsOf(store: Store, cluster: number): number[] {
  const units = store.get("_regions")?.units ?? [];
  return [...units.keys()].filter((unit) => units[unit] === cluster);
}

/** The cluster that is just what is selected, or -1. */
export function selectedCluster(store: Store): number {
  const units = store.get("_selected_units");
  const cluster = store.get("_regions")?.units[units[0]] ?? -1;
  return cluster >= 0 && `${unitsOf(store, cluster)}` === `${units}` ? cluster : -1;
}

export function attachSelection(store: Store, stage: Stage): void {
  let rope: Path2D | null = null;
  stage.listeners.push((pen) => {
    if (!rope) return;
    pen.fillStyle = "rgb(255 255 255 / 25%)";
    pen.fill(rope);
    for (const [color, width] of [
      ["#101218", 3],
      ["#fff", 1.5],
    ] as const) {
      pen.strokeStyle = color;
      pen.lineWidth = width * pixelRatio();
      pen.stroke(rope);
    }
  });
  stage.tools.push((start, { shiftKey }) => {
    if (store.get("_frame")) return null;
    const corners = [start];
    const drag = (point: Point) => {
      rope ??= new Path2D(`M${start}`);
      rope.lineTo(...point);
      corners.push(point);
      stage.redraw();
    };
    const lassoes = shiftKey || stage.lassoing;
    return {
      drag: lassoes ? drag : undefined,
      end(point, dragged) {
        rope = null;
        stage.redraw();
        if (!dragged) return pick(store, stage.unitAt(point), shiftKey);
        if (!lassoes) return;
        const units = shiftKey ? [...store.get("_selected_units")] : [];
        const rings = [corners.flat()];
        stage.scene?.forEachUnit((unit, x, y) => encloses(rings, x, y) && units.push(unit));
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
