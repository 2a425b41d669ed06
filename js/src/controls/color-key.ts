/** The key to the similarity colors: which columns go with their main directions. */

import { cssColor } from "../canvas.ts";
import { fill, h } from "../dom.ts";
import type { Store } from "../store.ts";
import { asPreviewed } from "../vision.ts";
import { swatch } from "./inputs.ts";

export function colorKey(store: Store): HTMLElement {
  const element = h("div", { class: "som-entries som-color-key" });
  store.watch(["_color_key", "_frame", "layer", "preview", "_visions"], () => {
    const isShown = store.get("layer") === "coloring" && !store.get("_frame");
    const key = isShown ? store.get("_color_key") : null;
    const lines = (key?.lines ?? []).map(({ words, ramp }) => {
      const stops = [0, 1, 2].map((at) => cssColor(asPreviewed(store, ramp), at));
      const bar = swatch(`linear-gradient(to right, ${stops.join(", ")})`);
      bar.style.width = "26px";
      return h("span", { title: words }, bar, h("span", { class: "som-clip" }, words));
    });
    fill(element, ...lines, key?.caution && h("span", {}, key.caution));
  });
  return element;
}
