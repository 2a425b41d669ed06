/** The color bar of a layer, in the user's units. */

import { imageOf } from "../canvas.ts";
import { fill, h } from "../dom.ts";
import { formatNumber } from "../format.ts";
import { currentField } from "../layers/fields.ts";
import type { Store } from "../store.ts";

export function legend(store: Store): HTMLElement {
  const element = h("div", { class: "som-legend" });
  store.watch(["_map", "_layers", "layer"], () => {
    const field = currentField(store);
    element.hidden = !field;
    if (!field) return;
    const { low, high, palette, values } = field;
    const middle = (low + high) / 2;
    const between = high > low && (Number.isInteger(middle) || !(values instanceof Int32Array));
    const ticks = between ? [low, middle, high] : [low, high];
    fill(
      element,
      h("strong", {}, field.legend),
      imageOf(palette, high > low ? palette.length / 3 : 1, 1),
      h(
        "div",
        { class: "som-ticks" },
        ...ticks.map((tick) => h("span", { class: "som-number" }, formatNumber(tick, high - low))),
      ),
      h("p", { class: "som-quiet" }, field.hint),
    );
  });
  return element;
}
