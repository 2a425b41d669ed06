/** Finding rows by name. */

import { fill, h } from "../dom.ts";
import { select } from "../interaction/selection.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";

const MOST_SUGGESTIONS = 1000;

export function finder(store: Store, stage: Stage): HTMLElement {
  const asker = `som-names-${Math.random().toString(36).slice(2)}`;
  const suggestions = h("datalist", { id: asker });
  const input = h("input", {
    type: "search",
    placeholder: "Find a row",
    list: asker,
    "aria-label": "Find a row",
    title: "A row's name, or a part of it; then Enter",
  });
  const arrive = (unit: number | undefined) => {
    input.setCustomValidity(unit === undefined ? "No row on the map has such a name." : "");
    input.reportValidity();
    stage.move((scene) => {
      stage.pointer = unit === undefined ? null : scene.reveal(unit);
    });
  };
  const find = () => {
    const [text, rows] = [input.value.trim(), store.get("_map")?.rows];
    if (!text || !rows) return;
    if (store.hasKernel) return store.send({ type: "find", text, asker });
    // An exported page knows only the first rows of each unit.
    const matching = (test: (name: string) => boolean) =>
      [...rows.units].filter((_, at) => test(rows.names[at].toLowerCase()));
    const exact = matching((name) => name === text.toLowerCase());
    const units = exact.length ? exact : matching((name) => name.includes(text.toLowerCase()));
    select(store, units);
    arrive(units[0]);
  };
  input.addEventListener("keydown", (event) => event.key === "Enter" && find());
  input.addEventListener("input", (event) => {
    input.setCustomValidity("");
    const typed = event instanceof InputEvent && event.inputType !== "insertReplacementText";
    if (!typed) find(); // picked from the suggestions
  });
  store.onMessage<{ asker: string; units: number[] }>("found", (answer) => {
    if (answer.asker === asker) arrive(answer.units[0]);
  });
  const element = h("span", { class: "som-finder" }, input, suggestions);
  store.watch(["_map"], () => {
    const rows = store.get("_map")?.rows;
    element.hidden = !rows;
    const names = rows?.named && rows.names.length <= MOST_SUGGESTIONS ? rows.names.toSorted() : [];
    fill(suggestions, ...names.map((value) => h("option", { value })));
  });
  return element;
}
