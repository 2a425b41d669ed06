/** The Show menu: a searchable list of the map's layers and the table's columns. */

import { h } from "../dom.ts";
import { COLUMN, COMPONENT } from "../fields.ts";
import { folded, rankedMatches } from "../search.ts";
import type { Store } from "../store.ts";
import { combobox } from "./combobox.ts";

type Entry = [layer: string, label: string, group: string];

export function showLayer(store: Store, layer: string): void {
  if (store.hasKernel) store.set("epoch", null);
  store.set("layer", layer);
}

/** Whether a column's layer is available; an exported page holds only some. */
export function hasLayer(store: Store, layer: string): boolean {
  return store.get("_page")?.layers.some(({ name }) => name === layer) ?? true;
}

export function layerMenu(store: Store): HTMLElement {
  const { element, input } = combobox(
    { label: "Show", hint: "What the map's colors stand for. Type to find a column." },
    async (text) => {
      const all = entriesOf(store);
      const names = all.map(([, label]) => folded(label));
      const found = text ? rankedMatches(names, text).map((at) => all[at]) : all;
      return [...Map.groupBy(found, ([, , group]) => group).values()]
        .flat()
        .map(([value, label, group]) => ({
          value,
          label,
          group,
          isCurrent: value === store.get("layer"),
          pick() {
            input.value = "";
            showLayer(store, value);
          },
        }));
    },
    "No layer or column has such a name.",
  );
  input.addEventListener("blur", () => {
    input.value = "";
  });
  const control = h("span", { class: "som-menu som-layers" }, h("span", {}, "Show"), element);
  store.watch(["_map", "_layers", "_column", "_frame", "_history", "layer"], () => {
    const layer = store.get("layer");
    const label = entriesOf(store).find(([value]) => value === layer)?.[1];
    control.inert = store.get("_history")?.running ?? false;
    input.placeholder = store.get("_frame")
      ? "Training"
      : (label ?? store.get("_column")?.column ?? "");
  });
  return control;
}

function entriesOf(store: Store): Entry[] {
  const { rows, planes } = store.get("_map") ?? {};
  const columns = (rows?.columns ?? []).filter((key) => hasLayer(store, COLUMN + key));
  const learned = rows ? "As the map has learned them" : "Columns";
  return [
    ["coloring", "Similarity colors", "The map"],
    ...(rows ? [["clusters", "Regions", "The map"] as Entry] : []),
    ...Object.entries(store.get("_layers") ?? {}).map(
      ([name, { label }]): Entry => [name, label, "The map"],
    ),
    ["components", "All columns, side by side", "The map"],
    ...columns.map((key): Entry => [COLUMN + key, key, "Columns"]),
    ...(planes?.features ?? []).map((name): Entry => [COMPONENT + name, name, learned]),
  ];
}
