/** The Paint button, and the controls that stand in for the regions' slider while painting. */

import { button } from "../controls/inputs.ts";
import { showLayer } from "../controls/layer-menu.ts";
import { h, icon } from "../dom.ts";
import type { Store } from "../store.ts";
import { asOptions, centersParameter, isPainting, readCenters } from "./centers.ts";
import type { PaintHistory } from "./history.ts";

/** Picks up the brush, on a layer and in a view that can show the centers. */
export function startPainting(store: Store): void {
  if (!centersParameter(store)) store.send({ type: "paint", afresh: false });
  if (store.get("layer") === "components") showLayer(store, "coloring");
  if (store.get("view") === "3d") store.set("view", "tiled");
  store.setLocal("_brush_down", false);
}

export function paintButton(store: Store): HTMLElement {
  const hint = "Make the regions yourself, by placing their centers";
  const element = button({ label: "Paint", hint }, () => {
    if (isPainting(store)) return store.setLocal("_brush_down", true);
    startPainting(store);
    store.setLocal("_tab", "regions");
  });
  element.prepend(icon("M13.5 2.5L7.2 8.8M6.3 9.2C4 9 4.5 12 2.5 13c3 1 5.5-.3 5-2.6z"));
  element.className = "som-worded som-paint";
  store.watch(["coloring"], () => store.setLocal("_brush_down", false));
  store.watch(["coloring", "_brush_down", "_colors", "_history"], () => {
    element.ariaPressed = `${isPainting(store)}`;
    element.disabled = !store.get("_colors") || !!store.get("_history")?.running;
  });
  return element;
}

export function paintControls(store: Store, history: PaintHistory): HTMLElement {
  // Not `disabled`: a button that disables itself would drop the focus.
  const undo = button(
    { label: "Undo painting", hint: "Undo" },
    () => history.undo(),
    "M6 3.5L3 6.5l3 3M3 6.5h6.5a3 3 0 010 6H7",
  );
  const redo = button(
    { label: "Redo painting", hint: "Redo" },
    () => history.redo(),
    "M10 3.5l3 3-3 3M13 6.5H6.5a3 3 0 000 6H9",
  );
  const blank = button(
    { label: "Start blank", hint: "Remove all centers, and see the bare landscape" },
    () => {
      const { reach: _, ...others } = store.get("coloring_options");
      store.set("coloring_options", { ...others, ...asOptions(store, []) });
      showLayer(store, "coloring");
      store.setLocal("_brush_down", false);
    },
  );
  const again = button(
    { label: "Suggest", hint: "Start again with a center in each automatic region" },
    () => store.send({ type: "paint", afresh: true }),
  );
  const leave = button(
    { label: "Back to automatic regions", hint: "Paint brings your centers back" },
    () => {
      element.closest(".som-widget")?.querySelector<HTMLElement>(".som-paint")?.focus();
      store.set("coloring", store.get("_menus").colorings[0].name);
    },
  );
  const element = h(
    "div",
    { class: "som-paint-controls", role: "group", "aria-label": "Painting" },
    h("div", {}, h("div", { class: "som-group" }, undo, redo), blank, again),
    leave,
  );
  store.watch(["coloring", "coloring_options", "_colors"], () => {
    element.hidden = !centersParameter(store);
    blank.ariaDisabled = `${!readCenters(store).length}`;
  });
  const refresh = () => {
    [undo.ariaDisabled, redo.ariaDisabled] = [`${!history.canUndo}`, `${!history.canRedo}`];
  };
  history.listeners.push(refresh);
  refresh();
  return element;
}

/** For the key under the map: how to paint. */
export function paintHint(store: Store): HTMLElement {
  const element = h(
    "span",
    { class: "som-paint-hint" },
    "Click to add a center, drag to move it, click its ring to merge or name",
  );
  store.watch(["coloring", "_brush_down"], () => {
    element.hidden = !isPainting(store);
  });
  return element;
}
