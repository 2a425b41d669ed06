/** The hand-placed centers, each with its color and a button that removes it. */

import { fill, h } from "../dom.ts";
import { readCenters, writeCenters } from "../painting/centers.ts";
import type { ParameterOf } from "../state.ts";
import type { Store } from "../store.ts";
import { button, type Control, CROSS } from "./inputs.ts";

export function centerList(store: Store, declared: ParameterOf<"centers">): Control<unknown> {
  const chips = h("div", { class: "som-chips" });
  const suggest = button({ label: "Main valleys", hint: "Start again from the main valleys" }, () =>
    writeCenters(store, null),
  );
  const chip = (index: number) => {
    const picker = h("input", { type: "color", "aria-label": `Color of center ${index + 1}` });
    picker.addEventListener("input", () => {
      const centers = readCenters(store);
      centers[index].color = picker.value;
      writeCenters(store, centers);
    });
    const remove = button(
      { label: `Remove center ${index + 1}`, hint: "Remove this center" },
      () => writeCenters(store, readCenters(store).toSpliced(index, 1)),
      CROSS,
    );
    return h("span", { class: "som-chip" }, picker, remove);
  };
  return {
    element: h("div", { class: "som-stack" }, h("p", { class: "som-quiet" }, declared.hint), chips),
    show() {
      const centers = readCenters(store);
      // Rebuilt only when the count changes, or an open color picker would close.
      if (chips.childElementCount !== centers.length + 1) {
        fill(chips, ...centers.map((_, index) => chip(index)), suggest);
      }
      chips.querySelectorAll("input").forEach((picker, index) => {
        picker.value = centers[index].color;
      });
    },
  };
}
