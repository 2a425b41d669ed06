/** The tabbed panel beside the map. */

import { fill, h } from "../dom.ts";
import type { PaintHistory } from "../painting/history.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { columnsTab } from "./columns.ts";
import { comparison } from "./comparison.ts";
import { densityControls } from "./density.ts";
import { displayControls } from "./display.ts";
import { formerNames } from "./former-names.ts";
import { button, disclosure, kernelOnly } from "./inputs.ts";
import { inset } from "./inset.ts";
import { showLayer } from "./layer-menu.ts";
import { paletteControls } from "./legend.ts";
import { coloringControls } from "./parameters.ts";
import { player } from "./player.ts";
import { selectionTab } from "./profile.ts";
import { regionsTab } from "./regions.ts";
import { retrainForm } from "./retrain.ts";
import { trust } from "./trust.ts";

export function panel(store: Store, stage: Stage, history: PaintHistory): HTMLElement {
  const id = `som-tab-${Math.random().toString(36).slice(2)}`;
  const contents = {
    Regions: regionsTab(store, history),
    Selection: selectionTab(store, stage),
    Colors: colorsTab(store, stage),
    Columns: kernelOnly(store, columnsTab),
    Training: kernelOnly(store, trainingTab),
  };
  const tabs = Object.entries(contents).flatMap(([label, content]) => {
    if (!content) return [];
    const name = label.toLowerCase();
    const tab = h("button", { type: "button", role: "tab", id: `${id}-${name}` }, label);
    tab.addEventListener("click", () => store.setLocal("_tab", name));
    const page = h("div", { role: "tabpanel", "aria-labelledby": tab.id }, content);
    return [{ name, tab, page }];
  });
  const strip = h("div", { role: "tablist", "aria-label": "Panel" }, ...tabs.map(({ tab }) => tab));
  strip.addEventListener("keydown", ({ key }) => {
    const [open, step] = [
      tabs.filter(({ tab }) => !tab.hidden),
      { ArrowLeft: -1, ArrowRight: 1 }[key],
    ];
    if (!step) return;
    const { tab } =
      open[(open.findIndex(({ page }) => !page.hidden) + step + open.length) % open.length];
    tab.click();
    tab.focus();
  });
  store.watch(["_tab", "_map", "_history", "_classes"], () => {
    const [map, isTraining] = [store.get("_map"), store.get("_history")?.running];
    const offered = map ? (map.rows ? tabs.map(({ name }) => name) : ["colors"]) : ["training"];
    // Until the user picks a tab, show Training during training and Regions afterward.
    const wanted = store.get("_tab") ?? (isTraining ? "training" : "regions");
    const current = offered.includes(wanted) ? wanted : offered[0];
    for (const { name, tab, page } of tabs) {
      [tab.hidden, page.hidden] = [!offered.includes(name), name !== current];
      [tab.ariaSelected, tab.tabIndex] = [`${name === current}`, name === current ? 0 : -1];
    }
    tabs[1].tab.classList.toggle("som-filled", !!store.get("_classes")?.selected);
  });
  return h(
    "div",
    { class: "som-panel" },
    strip,
    kernelOnly(store, formerNames),
    ...tabs.map(({ page }) => page),
  );
}

function colorsTab(store: Store, stage: Stage): HTMLElement {
  const coloring = h(
    "div",
    { class: "som-colors" },
    kernelOnly(store, coloringControls),
    trust(store),
    kernelOnly(store, () => comparison(store, stage)),
    inset(store),
  );
  const back = button({ label: "Back to similarity colors", hint: "And their settings" }, () =>
    showLayer(store, "coloring"),
  );
  const layer = h(
    "div",
    { class: "som-stack" },
    coloring,
    paletteControls(store),
    kernelOnly(store, densityControls),
  );
  store.watch(["_frame", "layer"], () => {
    // Layers and scores describe the finished map, not an epoch of training.
    layer.hidden = !!store.get("_frame");
    coloring.hidden = store.get("layer") !== "coloring";
    back.hidden = !layer.hidden && !coloring.hidden;
  });
  return h(
    "div",
    { class: "som-stack" },
    layer,
    back,
    disclosure("Display", displayControls(store)),
  );
}

function trainingTab(store: Store): HTMLElement {
  const note = h("p", { class: "som-quiet som-epoch" });
  store.watch(["_frame", "_map"], () => {
    const frame = store.get("_frame");
    note.hidden = !frame && !!store.get("_map");
    fill(
      note,
      h("strong", {}, frame ? `Epoch ${frame.epoch}. ` : "Preparing the map. "),
      "While a map learns, its colors show the rows' three main directions.",
    );
  });
  return h("div", { class: "som-stack" }, player(store), note, retrainForm(store));
}
