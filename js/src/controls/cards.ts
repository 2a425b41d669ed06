/** A card for each region, grouped by cluster, after those of the saved selections. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import { groupsOf } from "../grouping.ts";
import { select, selectedRegion, unitsOf } from "../interaction/selection.ts";
import type { DividedCluster, Report } from "../state.ts";
import type { Store } from "../store.ts";
import { surenessOf } from "../verdicts.ts";
import { cardOf, editableName } from "./card.ts";
import { button } from "./inputs.ts";
import { rateBlock } from "./rate.ts";
import { regionColors, SWATCH_TRAITS } from "./region-colors.ts";
import { savedCards } from "./saved-cards.ts";

export function regionCards(store: Store): HTMLElement {
  const list = h("div", { class: "som-cards" });
  let cards: HTMLElement[] = []; // by region, whatever their order in the list
  const part = (card: HTMLElement, name: string) => card.querySelector(name) as HTMLElement;
  const refresh = () => {
    const [chosen, colors] = [selectedRegion(store), regionColors(store)];
    cards.forEach((each, region) => {
      each.children[0].ariaPressed = `${region === chosen}`;
      part(each, ".som-swatch").style.setProperty("--color", colors[region] ?? null);
    });
  };
  store.watch(["_report"], () => {
    const report = store.get("_report");
    const names = () => [...list.querySelectorAll<HTMLElement>(".som-name")];
    const focused = names().findIndex((each) =>
      each.closest(".som-region, .som-cluster-heading")?.matches(":focus-within"),
    );
    cards = report?.sizes.map((_, region) => card(store, report, region)) ?? [];
    fill(list, ...(report ? grouped(store, report, cards) : []));
    names()[focused]?.focus();
    if (store.get("_spotlight")) store.setLocal("_spotlight", undefined);
    refresh();
  });
  store.watch(["_report", "_stability"], () => {
    const report = store.get("_report");
    cards.forEach((each, region) => {
      const sureness = report && surenessOf(report, store.get("_stability"), region);
      fill(part(each, ".som-sureness"), sureness && ` · ${sureness.words}`);
      part(each, "button").title = sureness?.detail ?? "Select this region";
    });
  });
  store.watch([...SWATCH_TRAITS, "_classes"], refresh);
  return h("div", { class: "som-cards" }, savedCards(store), list);
}

/** The cards, with those of a divided cluster under its name. */
function grouped(store: Store, report: Report, cards: HTMLElement[]): HTMLElement[] {
  return groupsOf(report).map(({ cluster, regions, rows }) =>
    cluster
      ? h(
          "div",
          { class: "som-cards som-divided", role: "group", "aria-label": `${cluster.name}` },
          clusterHeading(store, cluster, rows),
          ...regions.map((region) => cards[region]),
        )
      : cards[regions[0]],
  );
}

function clusterHeading(store: Store, { cluster, name, regions }: DividedCluster, rows: number) {
  const element = h(
    "div",
    { class: "som-heading som-cluster-heading" },
    editableName(store, `${name}`, "cluster", cluster),
    button({ label: `cluster of ${counted(rows, "row")}`, hint: "Select the whole cluster" }, () =>
      select(store, unitsOf(store, ...regions)),
    ),
  );
  highlightOnHover(store, element, ...regions);
  return element;
}

/** Highlights the regions on the map while the pointer is over the element. */
export function highlightOnHover(store: Store, element: HTMLElement, ...regions: number[]): void {
  // Not pointerenter, which also fires when a card appears under a resting pointer.
  element.addEventListener("pointermove", ({ pointerType }) => {
    if (pointerType !== "touch" && !store.get("_spotlight"))
      store.setLocal("_spotlight", unitsOf(store, ...regions));
  });
  element.addEventListener("pointerleave", () => {
    if (store.get("_spotlight")) store.setLocal("_spotlight", undefined);
  });
}

export function toggleRegion(store: Store, region: number): void {
  select(store, selectedRegion(store) === region ? [] : unitsOf(store, region));
}

function card(store: Store, report: Report, number: number): HTMLElement {
  const [name, held] = [report.names[number], report.held[number]];
  const size = counted(report.sizes[number], "row");
  const element = cardOf(store, {
    name,
    toggle: () => toggleRegion(store, number),
    heading: [
      h("span", { class: "som-swatch" }, `${number}`),
      editableName(store, name, "region", number),
    ],
    notes: [
      // One line with or without the sureness, so that nothing moves when that arrives.
      h("span", { class: "som-quiet som-clip" }, size, h("span", { class: "som-sureness" })),
      held > 1 && h("span", { class: "som-quiet" }, `Holds ${held} clusters`),
      report.outcome && rateBlock(report.outcome.rates[number], report.sizes[number]),
    ],
    summary: report.summary,
    at: number,
    rule: report.rules[number],
  });
  highlightOnHover(store, element, number);
  return element;
}
