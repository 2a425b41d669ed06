/** Tells of names that no region of a new map bears, and whose rows became saved selections. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import type { Store } from "../store.ts";
import { button } from "./inputs.ts";

export function formerNames(store: Store): HTMLElement {
  const words = h("p");
  const show = button({ label: "Show", hint: "Among the saved selections" }, () => {
    store.send({ type: "select-class", name: store.get("_classes")?.formerNames[0]?.[0] });
    store.setLocal("_tab", "selection");
  });
  const dismiss = button({ label: "Dismiss", hint: "The selections stay" }, () =>
    store.send({ type: "dismiss" }),
  );
  const element = h(
    "div",
    { class: "som-error som-notice som-former", role: "status" },
    words,
    h("div", { class: "som-chips" }, show, dismiss),
  );
  store.watch(["_classes"], () => {
    const former = store.get("_classes")?.formerNames ?? [];
    element.hidden = !former.length;
    if (!former.length) return fill(words);
    const names = new Intl.ListFormat("en", { type: "disjunction" }).format(
      former.map(([name]) => `“${name}”`),
    );
    const kept =
      former.length > 1
        ? "Their rows are kept as saved selections."
        : `It is kept as a saved selection of ${counted(former[0][1], "row")}.`;
    fill(words, `No region is close to ${names} any more. ${kept}`);
  });
  return element;
}
