/** Under the map, on request: the table of rows, or the regions' heat map. */

import { h } from "../dom.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { heatMap } from "./heat-map.ts";
import { segments } from "./inputs.ts";
import { hasRows, rowTable } from "./row-table.ts";

export function drawer(store: Store, stage: Stage): HTMLElement {
  const [rows, heat] = [rowTable(store, stage), heatMap(store)];
  const element = h("div", { class: "som-drawer" }, rows, heat);
  store.watch(["_drawer"], () => {
    const shown = store.get("_drawer");
    [element.hidden, rows.hidden, heat.hidden] = [!shown, shown !== "rows", shown !== "heat"];
  });
  return element;
}

export function drawerSwitch(store: Store): HTMLElement {
  const control = segments(
    "Under the map",
    {
      rows: { label: "Table of rows", hint: "The selected rows or all, with their own values" },
      heat: { label: "Heat map", hint: "All regions by all columns" },
    },
    (name) => store.setLocal("_drawer", name === store.get("_drawer") ? undefined : name),
  );
  store.watch(["_drawer", "_map"], () => {
    control.element.hidden = !store.get("_map")?.rows;
    control.element.querySelector("button")?.toggleAttribute("hidden", !hasRows(store));
    control.show(store.get("_drawer") ?? "");
  });
  return control.element;
}
