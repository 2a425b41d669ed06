/** Saving the selection under a name, and the selections saved so far. */

import { fill, h } from "../dom.ts";
import type { Store } from "../store.ts";
import { button, kernelOnly } from "./inputs.ts";
import { removeButton } from "./saved-cards.ts";

export function savedSelections(store: Store): HTMLElement {
  const name = h("input", {
    type: "text",
    placeholder: "Name these rows",
    "aria-label": "Name of the selection",
    required: "",
    maxlength: 200,
  });
  const save = h(
    "button",
    { type: "submit", title: "Keep them under this name" },
    "Save selection",
  );
  const form = h("form", { class: "som-saving" }, name, save);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store.send({ type: "name", name: name.value });
    name.value = "";
  });
  const chips = h("div", { class: "som-chips", role: "group", "aria-label": "Saved selections" });
  const words = { label: "Undo", hint: "Take back the last change to the saved selections" };
  const undo = kernelOnly(store, () => button(words, () => store.send({ type: "undo" })));
  const element = h(
    "div",
    { class: "som-stack som-saved" },
    chips,
    kernelOnly(store, () => form),
  );
  const chip = ([name, size]: [string, number]) =>
    h(
      "span",
      { class: "som-chip" },
      button({ label: `${name} (${size})`, hint: "Select these rows" }, () =>
        store.send({ type: "select-class", name }),
      ),
      removeButton(store, name),
    );
  store.watch(["_classes"], () => {
    const { selected = 0, named = [], canUndo = false } = store.get("_classes") ?? {};
    fill(chips, ...named.map(chip), canUndo && undo);
    [form.hidden, chips.hidden] = [!selected || !store.hasKernel, !chips.childElementCount];
    element.hidden = form.hidden && chips.hidden;
  });
  return element;
}
