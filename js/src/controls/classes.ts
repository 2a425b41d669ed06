/** The selection's size, and the classes that the user has named. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import { select } from "../interaction/selection.ts";
import type { Store } from "../store.ts";
import { button, CROSS } from "./inputs.ts";

export function classBar(store: Store): HTMLElement {
  const count = h("span", { role: "status" });
  const name = h("input", {
    type: "text",
    placeholder: "Name these rows",
    "aria-label": "Name of the class",
    required: "",
    maxlength: 200,
  });
  const form = h(
    "form",
    { class: "som-chips" },
    count,
    name,
    h("button", { type: "submit", title: "Keep the selected rows as a class" }, "Save as class"),
    button({ label: "Clear", hint: "Select nothing" }, () => select(store, [])),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store.send({ type: "name", name: name.value });
    name.value = "";
  });
  const chips = h("div", { class: "som-chips" });
  const undo = button({ label: "Undo", hint: "Take back the last change to the classes" }, () =>
    store.send({ type: "undo" }),
  );
  const element = h("div", { class: "som-classes" }, form, chips, undo);
  store.watch(["_classes"], () => {
    const { selected = 0, named = [], canUndo = false } = store.get("_classes") ?? {};
    element.hidden = !(selected || named.length || canUndo);
    form.hidden = !selected;
    undo.hidden = !canUndo;
    fill(count, `${counted(selected, "row")} selected`);
    const chip = ([name, size]: [string, number]) =>
      h(
        "span",
        { class: "som-chip" },
        button({ label: `${name} (${size})`, hint: "Select this class" }, () =>
          store.send({ type: "select-class", name }),
        ),
        button(
          { label: `Remove ${name}`, hint: "Remove this class" },
          () => store.send({ type: "remove-class", name }),
          CROSS,
        ),
      );
    fill(chips, ...named.map(chip));
  });
  return element;
}
