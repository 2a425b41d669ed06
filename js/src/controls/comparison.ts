/** Compares the coloring with a second one: the choice of it, and the scores of both. */

import { fill, h } from "../dom.ts";
import type { Stage } from "../stage.ts";
import type { Score } from "../state.ts";
import type { Store } from "../store.ts";
import { menu, option } from "./inputs.ts";
import { figureOf, MEASURES } from "./trust.ts";
import { attachWipe, sidesOf } from "./wipe.ts";

/** The measures that do not depend on the regions, and so mean the same for every method. */
const COMPARED = ["rows", "local", "overall", "twins", "contrast", "speckle"] as const;

export function comparison(store: Store, stage: Stage): HTMLElement {
  const choice = menu(
    { label: "Compare", hint: "Show a second coloring on the right, with a wipe between the two" },
    (method) => store.send({ type: "compare-colorings", method }),
  );
  const methods = store.get("_menus").colorings;
  choice.offer(
    option("", "With nothing"),
    ...methods.map(({ name, label }) => option(name, label)),
  );
  const result = h("div", { class: "som-stack" });
  store.watch(["_compared"], () => choice.show(store.get("_compared")?.method ?? ""));
  store.watch(["_compared", "_scores", "coloring", "preview", "_map"], () => {
    const compared = store.get("_compared");
    if (!compared) return fill(result);
    const { error } = compared;
    fill(result, error ? h("p", { class: "som-error", role: "alert" }, error) : scoreTable(store));
  });
  attachWipe(store, stage);
  return h("div", { class: "som-stack" }, choice.element, result);
}

function scoreTable(store: Store): HTMLElement {
  const vision = store.get("preview");
  const scores = [store.get("_scores"), store.get("_compared")?.scores].map((own) => own?.[vision]);
  const line = (measure: keyof Score) =>
    h(
      "tr",
      { title: MEASURES[measure][1] },
      h("th", { scope: "row" }, MEASURES[measure][0]),
      ...scores.map((own) => h("td", { class: "som-number" }, own ? figureOf(own, measure) : "…")),
    );
  const measures = COMPARED.filter((measure) => measure !== "rows" || store.get("_map")?.rows);
  const heads = sidesOf(store).map((name) => h("th", { scope: "col" }, name));
  return h(
    "table",
    { class: "som-compared", "aria-label": "Scores of the two colorings" },
    h("thead", {}, h("tr", {}, h("td"), ...heads)),
    h("tbody", {}, ...measures.map(line)),
  );
}
