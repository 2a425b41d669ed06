/** The bar above the map: what to show, and how much of it. */

import { h } from "../dom.ts";
import { ZOOM_KEY } from "../interaction/gestures.ts";
import { COMPONENT } from "../layers/fields.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { button, menu, option, segments } from "./inputs.ts";

const ZOOM_STEP = 1.5;

export function toolbar(store: Store, stage: Stage): HTMLElement {
  const bar = h(
    "div",
    { class: "som-toolbar" },
    layerMenu(store),
    viewSwitch(store),
    h("span", { class: "som-spacer" }),
    zoomButtons(stage),
  );
  store.watch(["_map"], () => {
    bar.inert = !store.get("_map");
  });
  return bar;
}

function layerMenu(store: Store): HTMLElement {
  const control = menu({ label: "Show", hint: "What the cells' colors stand for" }, (layer) =>
    store.set("layer", layer),
  );
  store.watch(["_map", "_layers"], () => {
    const landscapes = Object.entries(store.get("_layers") ?? {});
    const features = store.get("_map")?.features ?? [];
    control.offer(
      option("coloring", "Similarity colors"),
      h(
        "optgroup",
        { label: "Landscapes" },
        ...landscapes.map(([name, l]) => option(name, l.label)),
      ),
      h(
        "optgroup",
        { label: "Columns" },
        ...features.map((name) => option(COMPONENT + name, name)),
      ),
    );
  });
  store.watch(["_map", "_layers", "layer"], () => control.show(store.get("layer")));
  return control.element;
}

function viewSwitch(store: Store): HTMLElement {
  const control = segments(
    "View",
    {
      tiled: { label: "Tiled", hint: "The map wraps around. Repeated, no cluster is cut in two." },
      single: { label: "Single", hint: "Each unit once. Opposite borders are joined." },
    },
    (view) => store.set("view", view),
  );
  store.watch(["_map", "view"], () => {
    control.element.hidden = !store.get("_map")?.grid.toroidal;
    control.show(store.get("view"));
  });
  return control.element;
}

function zoomButtons(stage: Stage): HTMLElement {
  const zoom = (label: string, factor: number, drawing: string) =>
    button(
      { label, hint: `${label} (${ZOOM_KEY} + scroll, or pinch)` },
      () => stage.move((camera) => camera.zoomBy(factor)),
      drawing,
    );
  return h(
    "div",
    { class: "som-group", role: "group", "aria-label": "Zoom" },
    zoom("Zoom out", 1 / ZOOM_STEP, "M3.5 8h9"),
    zoom("Zoom in", ZOOM_STEP, "M3.5 8h9M8 3.5v9"),
    button(
      { label: "Reset view", hint: "Show the whole map again" },
      () => stage.move((camera) => camera.reset()),
      "M3 6V3h3M10 3h3v3M13 10v3h-3M6 13H3v-3",
    ),
  );
}
