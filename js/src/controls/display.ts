/** Display options that apply to every layer. */

import { h } from "../dom.ts";
import type { Store } from "../store.ts";
import { checkbox, menu, option, slider } from "./inputs.ts";

export function displayControls(store: Store): HTMLElement {
  const ridges = slider(
    { label: "Ridges", hint: "Shade where neighbors differ most", least: 0, most: 1, step: 0.05 },
    (value) => store.set("ridges", value),
    (value) => `${Math.round(100 * value)}%`,
  );
  const switches = (
    [
      ["markers", "Mark the rows", "A mark for each row, in its own place"],
      ["names", "Show names", "Of regions and rows, as many as fit; zoom in for more"],
      ["outlines", "Outline the regions", "Their borders in ink, over any layer"],
    ] as const
  ).map(([trait, label, hint]) => {
    const control = checkbox({ label, hint }, (on) => store.set(trait, on));
    store.watch(["_map", trait], () => {
      const rows = store.get("_map")?.rows;
      control.element.hidden = !rows;
      control.show(store.get(trait));
    });
    return control.element;
  });
  const veil = slider(
    {
      label: "Veil",
      hint: "Fade the copies around the home island",
      least: 0,
      most: 1,
      step: 0.05,
    },
    (value) => store.set("veil", value),
    (value) => `${Math.round(100 * value)}%`,
  );
  const cells = menu({ label: "Cells", hint: "How each unit is drawn" }, (name) =>
    store.set("cells", name),
  );
  cells.offer(
    option("smooth", "Smooth"),
    option("filled", "Filled"),
    option("discs", "Spaced discs"),
  );
  const preview = menu(
    { label: "Vision", hint: "See the map as a color-blind viewer does" },
    (vision) => store.set("preview", vision),
  );
  let offered = false;
  store.watch(["_visions", "layer", "ridges", "cells", "preview", "veil", "view", "_map"], () => {
    const visions = Object.entries(store.get("_visions") ?? {});
    if (!offered) preview.offer(...visions.map(([name, { label }]) => option(name, label)));
    offered = visions.length > 0;
    ridges.element.hidden = !["coloring", "clusters"].includes(store.get("layer"));
    ridges.show(store.get("ridges"));
    veil.element.hidden = store.get("view") !== "tiled" || !store.get("_map")?.grid.toroidal;
    veil.show(store.get("veil"));
    cells.show(store.get("cells"));
    preview.show(store.get("preview"));
  });
  return h(
    "div",
    { class: "som-stack" },
    ridges.element,
    veil.element,
    ...switches,
    cells.element,
    preview.element,
  );
}
