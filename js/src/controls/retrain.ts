/** The form for retraining with another size or lattice. */

import { h } from "../dom.ts";
import type { Store } from "../store.ts";
import { checkbox, numberField } from "./inputs.ts";

export function retrainForm(store: Store): HTMLElement {
  const rows = numberField({ label: "Units down", hint: "1 makes a chain" }, 1, 1000);
  const cols = numberField(
    { label: "Units across", hint: "More units show finer ridges" },
    1,
    1000,
  );
  const hex = checkbox({ label: "Hexagons", hint: "Six neighbors for each unit" }, () => {});
  const torus = checkbox({ label: "Wrap around", hint: "A torus, with no borders" }, () => {});
  const form = h(
    "form",
    { class: "som-stack" },
    ...[rows, cols, hex, torus].map(({ element }) => element),
    h("button", { type: "submit" }, "Train again"),
  );
  const isOn = (element: Element) => element.querySelector("input")?.checked ?? false;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store.set("playing", true);
    store.send({
      type: "retrain",
      shape: [rows.value(), cols.value()],
      lattice: isOn(hex.element) ? "hex" : "rect",
      toroidal: isOn(torus.element),
    });
  });
  store.watch(["_map"], () => {
    const map = store.get("_map");
    form.hidden = !map?.rows;
    if (!map?.rows) return;
    rows.show(map.grid.rows);
    cols.show(map.grid.cols);
    hex.show(map.grid.hex);
    torus.show(map.grid.toroidal);
  });
  return form;
}
