/** Selecting units. They light up at once; the kernel then works out their rows. */

import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";

export function select(store: Store, units: Iterable<number>): void {
  const sorted = [...new Set(units)].sort((a, b) => a - b);
  store.set("_selected_units", sorted);
  store.send({ type: "select", units: sorted });
}

export function attachSelection(store: Store, stage: Stage): void {
  stage.tools.push((_, { shiftKey }) => ({
    end: (point, dragged) => dragged || pick(store, stage.unitAt(point), shiftKey),
  }));
}

/** A click selects one unit, or clears it if it was the only one. With `extend` it toggles. */
export function pick(store: Store, unit: number, extend: boolean): void {
  const before = store.get("_selected_units");
  const others = before.filter((selected) => selected !== unit);
  const kept = extend ? others : [];
  const clears = unit < 0 || (before.includes(unit) && (extend || others.length === 0));
  select(store, clears ? kept : [...kept, unit]);
}
