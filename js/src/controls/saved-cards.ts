/** A card for each saved selection. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import { select } from "../interaction/selection.ts";
import type { SavedCard } from "../state.ts";
import type { Store } from "../store.ts";
import { cardOf, editableName } from "./card.ts";
import { button, CROSS, kernelOnly } from "./inputs.ts";
import { rateBlock } from "./rate.ts";

export function savedCards(store: Store): HTMLElement {
  const list = h("div", { class: "som-cards" });
  let cards: HTMLElement[] = [];
  const refresh = () => {
    const [saved, outlines] = [store.get("_saved_cards") ?? [], store.get("_saved_outlines")];
    cards.forEach((each, at) => {
      each.children[0].ariaPressed = `${isChosen(store, saved[at]?.name)}`;
      each.style.setProperty("--outline", outlines?.[at]?.color ?? null);
    });
  };
  store.watch(["_saved_cards"], () => {
    const focused = cards.findIndex((each) => each.matches(":focus-within"));
    cards = (store.get("_saved_cards") ?? []).map((each) => card(store, each));
    fill(list, ...cards);
    list.hidden = !cards.length;
    // After a removal the focus goes to the next card, be that a region's.
    const names = list.parentElement?.querySelectorAll<HTMLElement>(".som-name");
    names?.[focused]?.focus();
    refresh();
  });
  store.watch(["_classes", "_saved_outlines"], refresh);
  return list;
}

function isChosen(store: Store, name: string): boolean {
  return !!store.get("_classes")?.chosen.includes(name);
}

function card(store: Store, { name, size, summary, rule, rate }: SavedCard): HTMLElement {
  const element = cardOf(store, {
    name,
    toggle: () =>
      isChosen(store, name) ? select(store, []) : store.send({ type: "select-class", name }),
    heading: [
      h("span", { class: "som-swatch" }),
      editableName(store, name, "class", name),
      removeButton(store, name),
    ],
    notes: [
      h("span", { class: "som-quiet" }, `${counted(size, "row")} · a saved selection`),
      rate && rateBlock(rate, size),
    ],
    summary,
    at: 0,
    rule,
  });
  element.classList.add("som-saved-card");
  return element;
}

export function removeButton(store: Store, name: string): HTMLElement | false {
  return kernelOnly(store, () =>
    button(
      { label: `Remove ${name}`, hint: "Forget this saved selection" },
      () => store.send({ type: "remove-class", name }),
      CROSS,
    ),
  );
}
