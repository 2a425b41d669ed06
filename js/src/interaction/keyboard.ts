/** Keyboard control of the map: the arrows move a cursor that acts as the pointer does. */

import { Lattice } from "../geometry/lattice.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { select } from "./selection.ts";

export const ZOOM_STEP = 1.5;
export const ARROWS: Record<string, [down: number, right: number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};
const HELP =
  "The map. Arrows move the cursor, Enter selects, Shift and Enter adds, plus and minus zoom, " +
  "0 resets the view, Escape clears the selection.";

export function attachKeyboard(store: Store, stage: Stage, root: HTMLElement): void {
  const { canvas } = stage;
  Object.assign(canvas, { tabIndex: 0, role: "application", ariaLabel: HELP });
  // Keep the notebook from taking keys pressed in the widget as shortcuts.
  root.addEventListener("keydown", (event) => event.key !== "Tab" && event.stopPropagation());
  canvas.addEventListener("blur", () => {
    stage.pointer = null;
    stage.redraw();
  });
  let cursor = -1;
  canvas.addEventListener("keydown", (event) => {
    const [map, { renderer }, { key, shiftKey }] = [store.get("_map"), stage, event];
    if (!map || !renderer || event.ctrlKey || event.metaKey || event.altKey) return;
    const lattice = new Lattice(map.grid);
    if (stage.hovered >= 0 && canvas.matches(":hover")) cursor = stage.hovered;
    const placed = cursor >= 0 && cursor < lattice.units;
    if (!placed) cursor = map.center;
    if (key in ARROWS) {
      const [[row, col], [down, right]] = [lattice.cellOf(cursor), ARROWS[key]];
      if (placed) cursor = lattice.unitNear(row + down, col + right);
    } else if (key === "Enter" || key === " ") {
      const point = renderer.reveal(cursor);
      stage.press(point, { shiftKey, pointerType: "keyboard" })?.end(point, false);
    } else if (key === "+" || key === "=" || key === "-") {
      renderer.zoomBy(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP, ...renderer.reveal(cursor));
    } else if (key === "0") {
      renderer.reset();
    } else if (key === "Escape") {
      select(store, []);
    } else {
      return;
    }
    event.preventDefault();
    stage.pointer = renderer.reveal(cursor);
    stage.redraw();
  });
}
