/** How the map is drawn, whatever it shows. */

import { fill, h, icon } from "../dom.ts";
import type { Store } from "../store.ts";
import { checkbox, menu, option, slider } from "./inputs.ts";

export function displayControls(store: Store): HTMLElement {
  const ridges = slider(
    { label: "Ridges", hint: "Darken where neighbors differ most", least: 0, most: 1, step: 0.05 },
    (value) => store.set("ridges", value),
    (value) => `${Math.round(100 * value)}%`,
  );
  const switches = (
    [
      ["markers", "Mark the rows", "A mark for each row, in its own place"],
      ["names", "Name the rows", "As many names as fit; zoom in for more"],
      ["outlines", "Outline the clusters", "Their borders, over any layer"],
    ] as const
  ).map(([trait, label, hint]) => {
    const control = checkbox({ label, hint }, (on) => store.set(trait, on));
    store.watch(["_map", trait], () => {
      const rows = store.get("_map")?.rows;
      control.element.hidden = !rows || (trait === "names" && !rows.named);
      control.show(store.get(trait));
    });
    return control.element;
  });
  const discs = checkbox(
    { label: "Spaced discs", hint: "Colors are easier to compare against one background" },
    (on) => store.set("cells", on ? "discs" : "filled"),
  );
  const preview = menu(
    { label: "Vision", hint: "See the map as a color-blind viewer does" },
    (vision) => store.set("preview", vision),
  );
  let offered = false;
  store.watch(["_visions", "layer", "ridges", "cells", "preview"], () => {
    const visions = Object.entries(store.get("_visions") ?? {});
    if (!offered) preview.offer(...visions.map(([name, { label }]) => option(name, label)));
    offered = visions.length > 0;
    ridges.element.hidden = !["coloring", "clusters"].includes(store.get("layer"));
    ridges.show(store.get("ridges"));
    discs.show(store.get("cells") === "discs");
    preview.show(store.get("preview"));
  });
  return h(
    "div",
    { class: "som-stack" },
    ridges.element,
    ...switches,
    discs.element,
    preview.element,
  );
}

export function classKey(store: Store): HTMLElement {
  const key = h("div", { class: "som-key" });
  const { shapes } = store.get("_menus").style;
  store.watch(["_map", "markers"], () => {
    const names = store.get("_map")?.marks?.classes ?? [];
    key.hidden = names.length === 0 || !store.get("markers");
    const entry = (name: string, index: number) =>
      h(
        "span",
        {},
        icon(`M${shapes[index].map(([x, y]) => `${8 + 5.4 * x} ${8 + 5.4 * y}`).join("L")}z`),
        h("span", { class: "som-clip" }, name),
      );
    fill(key, ...names.map(entry));
  });
  return key;
}
