/** Selection of units by click and lasso. It shows at once; the kernel then finds their rows. */

import { pixelRatio } from "../canvas.ts";
import { cellSize } from "../geometry/camera.ts";
import type { Point } from "../geometry/lattice.ts";
import { encloses } from "../geometry/paths.ts";
import { byUnit } from "../layers/markers.ts";
import { FlatRenderer } from "../renderers/flat.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";

const REACH = 24; // CSS pixels from a click, within which it picks a mark

export function select(store: Store, units: Iterable<number>): void {
  const sorted = [...new Set(units)].sort((a, b) => a - b);
  store.setLocal("_selected_marks", null);
  store.setLocal("_selected_units", sorted);
  store.send({ type: "select", units: sorted });
}

/** Opens the Selection tab, if the Regions tab was open. */
export function showSelection(store: Store): void {
  if ((store.get("_tab") ?? "regions") === "regions" && store.get("_map")?.rows) {
    store.setLocal("_tab", "selection");
  }
}

/** Units that hold no rows at all are no selection. */
function selectOnMap(store: Store, units: number[]): void {
  const hits = store.get("_map")?.rows?.hits;
  const isEmpty = !units.some((unit) => !hits || hits[unit]);
  select(store, isEmpty ? [] : units);
  if (!isEmpty) showSelection(store);
}

/** Whether the selection has all the rows of its units. */
function isWhole(store: Store): boolean {
  const hits = store.get("_map")?.rows?.hits;
  if (!hits || !store.get("_selected_marks")) return true; // just clicked, or nothing selected
  const count = store.get("_selected_units").reduce((sum, unit) => sum + hits[unit], 0);
  return count === store.get("_classes")?.selected;
}

export function unitsOf(store: Store, ...regions: number[]): number[] {
  const units = store.get("_regions")?.units ?? [];
  return [...units.keys()].filter((unit) => regions.includes(units[unit]));
}

/** The region whose rows are exactly the selection, or -1. */
export function selectedRegion(store: Store): number {
  const units = store.get("_selected_units");
  const region = store.get("_regions")?.units[units[0]] ?? -1;
  return region >= 0 && `${unitsOf(store, region)}` === `${units}` && isWhole(store) ? region : -1;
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
  stage.tools.push((start, { shiftKey, pointerType }) => {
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
        if (!dragged) return click(store, stage, point, shiftKey, pointerType === "keyboard");
        if (!lassoes) return;
        const units = shiftKey ? [...store.get("_selected_units")] : [];
        const rings = [corners.flat()];
        stage.renderer?.forEachUnit((unit, x, y) => encloses(rings, x, y) && units.push(unit));
        selectOnMap(store, units);
      },
    };
  });
}

/**
 * A click picks the nearest mark's row where most units are empty. Otherwise it picks the rows of
 * its unit, or if that has none, of the nearest mark's. The keyboard cannot aim within a unit.
 */
function click(store: Store, stage: Stage, point: Point, extend: boolean, isKey: boolean): void {
  const [unit, { rows, marks } = {}] = [stage.unitAt(point), store.get("_map") ?? undefined];
  if (!rows || !marks || unit < 0) {
    pick(store, unit, extend);
    return;
  }
  const isSparse = 2 * byUnit(marks.units).size < rows.hits.length;
  const byRow = isSparse && !isKey && store.get("markers") && !store.get("glyph");
  const mark = byRow || !rows.hits[unit] ? nearestMark(store, stage, point) : -1;
  const own = mark < 0 ? unit : marks.units[mark];
  if (byRow && mark >= 0 && (rows.hits[own] > 1 || !isWhole(store))) {
    store.ask("select-mark", { mark, extend });
    showSelection(store);
  } else {
    pick(store, rows.hits[own] ? own : -1, extend);
  }
}

/** The nearest mark within reach, or -1. */
function nearestMark(store: Store, { renderer }: Stage, [x, y]: Point): number {
  const marks = store.get("_map")?.marks;
  if (!marks || !renderer) return -1;
  const { offsets } = (store.get("cells") === "smooth" && store.get("_regions")) || marks;
  const isFlat = renderer instanceof FlatRenderer;
  const [sx, sy] = isFlat ? cellSize(renderer.lattice, renderer.view) : [0, 0];
  let [nearest, least] = [-1, REACH * pixelRatio()];
  renderer.forEachUnit((unit, left, top) => {
    for (const mark of byUnit(marks.units).get(unit) ?? []) {
      const apart = Math.hypot(
        left + offsets[2 * mark] * sx - x,
        top + offsets[2 * mark + 1] * sy - y,
      );
      if (apart < least) [nearest, least] = [mark, apart];
    }
  });
  return nearest;
}

/** Selects one unit, or clears it if it was the only one. With `extend` it toggles. */
function pick(store: Store, unit: number, extend: boolean): void {
  const before = store.get("_selected_units");
  const others = before.filter((selected) => selected !== unit);
  const kept = extend ? others : [];
  const clears = unit < 0 || (before.includes(unit) && (extend || others.length === 0));
  selectOnMap(store, clears ? kept : [...kept, unit]);
}
