/** The column beside the map: the key to the layer on show, and its settings. */

import { fill, h } from "../dom.ts";
import type { Store } from "../store.ts";
import { clusterCount, clusterList } from "./clusters.ts";
import { densityControls } from "./density.ts";
import { displayControls } from "./display.ts";
import { fold, live } from "./inputs.ts";
import { inset } from "./inset.ts";
import { legend } from "./legend.ts";
import { coloringControls } from "./parameters.ts";
import { retrainForm } from "./retrain.ts";
import { trust } from "./trust.ts";

export function panel(store: Store): HTMLElement {
  const forColors = h(
    "div",
    { class: "som-colors" },
    inset(store),
    h("div", { class: "som-stack" }, trust(store), live(store, coloringControls)),
  );
  const forLayer = h(
    "div",
    { class: "som-stack" },
    forColors,
    legend(store),
    live(store, densityControls),
    live(store, clusterCount),
    clusterList(store),
  );
  const forEpoch = h("p", { class: "som-quiet som-epoch" });
  const element = h(
    "div",
    { class: "som-panel" },
    forEpoch,
    forLayer,
    fold("Display", displayControls(store)),
    live(store, retrainForm),
  );
  store.watch(["_map", "_frame", "layer"], () => {
    const frame = store.get("_frame");
    forColors.hidden = store.get("layer") !== "coloring";
    // The layers and their scores are of the finished map.
    forLayer.hidden = !!frame || !store.get("_map");
    forEpoch.hidden = !frame;
    fill(
      forEpoch,
      h("strong", {}, `Epoch ${frame?.epoch}. `),
      "While a map learns, its colors show the rows' three main directions.",
    );
  });
  return element;
}
