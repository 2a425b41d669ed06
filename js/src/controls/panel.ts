/** The column beside the map: the key to the layer on show, and its settings. */

import { h } from "../dom.ts";
import { inset } from "../layers/inset.ts";
import type { Store } from "../store.ts";
import { checkbox, slider } from "./inputs.ts";
import { legend } from "./legend.ts";
import { coloringControls } from "./parameters.ts";

export function panel(store: Store): HTMLElement {
  const ridges = slider(
    { label: "Ridges", hint: "Darken where neighbors differ most", least: 0, most: 1, step: 0.05 },
    (value) => store.set("ridges", value),
    (value) => `${Math.round(100 * value)}%`,
  );
  const markers = checkbox(
    { label: "Mark the rows", hint: "A dot on each unit that holds rows; larger for more" },
    (on) => store.set("markers", on),
  );
  const forColors = h(
    "div",
    { class: "som-colors" },
    inset(store),
    h("div", { class: "som-stack" }, store.hasKernel && coloringControls(store), ridges.element),
  );
  const element = h("div", { class: "som-panel" }, forColors, legend(store), markers.element);
  store.watch(["_map", "layer", "ridges", "markers"], () => {
    element.hidden = !store.get("_map");
    forColors.hidden = store.get("layer") !== "coloring";
    markers.element.hidden = !store.get("_map")?.rows;
    ridges.show(store.get("ridges"));
    markers.show(store.get("markers"));
  });
  return element;
}
