/** The column beside the map: the key to the layer on show, and its settings. */

import { h } from "../dom.ts";
import { inset } from "../layers/inset.ts";
import type { Store } from "../store.ts";
import { clusterCount, clusterList } from "./clusters.ts";
import { densityControls } from "./density.ts";
import { classKey, displayControls } from "./display.ts";
import { fold } from "./inputs.ts";
import { legend } from "./legend.ts";
import { coloringControls } from "./parameters.ts";
import { retrainForm } from "./retrain.ts";
import { trust } from "./trust.ts";

export function panel(store: Store): HTMLElement {
  const forColors = h(
    "div",
    { class: "som-colors" },
    inset(store),
    h("div", { class: "som-stack" }, trust(store), store.hasKernel && coloringControls(store)),
  );
  const element = h(
    "div",
    { class: "som-panel" },
    forColors,
    legend(store),
    store.hasKernel && densityControls(store),
    store.hasKernel && clusterCount(store),
    clusterList(store),
    fold("Display", displayControls(store)),
    store.hasKernel && retrainForm(store),
    classKey(store),
  );
  store.watch(["_map", "layer"], () => {
    element.style.visibility = store.get("_map") ? "" : "hidden";
    forColors.hidden = store.get("layer") !== "coloring";
  });
  return element;
}
