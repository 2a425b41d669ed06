/** A card for each region: name, size, sureness, telling columns and rule; grouped by cluster. */

import type { Heading } from "../answers.ts";
import { fill, h } from "../dom.ts";
import { counted, formatIn, percent } from "../format.ts";
import { groupsOf } from "../grouping.ts";
import { select, selectedRegion, unitsOf } from "../interaction/selection.ts";
import type { DividedCluster, Report, Typical } from "../state.ts";
import type { Store } from "../store.ts";
import { surenessOf } from "../verdicts.ts";
import { button } from "./inputs.ts";
import { rateBlock } from "./rate.ts";
import { regionColors, SWATCH_TRAITS } from "./region-colors.ts";
import { hasRows } from "./row-table.ts";
import { ruleBlock } from "./rule.ts";

const MOST_SHARES = 3;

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
  store.watch(SWATCH_TRAITS, refresh);
  return list;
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

/** Formats a mean or share, with enough digits to tell it from `other`. */
export function typicalText({ kind }: Heading, value: number | null, other: number | null): string {
  if (value === null) return "no value";
  return formatIn(
    kind === "levels" ? "share" : kind,
    value,
    10 * Math.abs(value - (other ?? value)),
  );
}

function card(store: Store, report: Report, number: number): HTMLElement {
  const [name, held, { summary }] = [report.names[number], report.held[number], report];
  const face = h("button", { type: "button", "aria-label": `Select ${name}` });
  face.addEventListener("click", () => toggleRegion(store, number));
  const size = counted(report.sizes[number], "row");
  const [[first], rule] = [summary.columns, report.rules[number]];
  const isMeasured =
    !summary.classes.length && first && first.key === store.get("_map")?.rows?.label;
  const telling = summary.telling[number].filter(({ key }) => !isMeasured || key !== first.key);
  const element = h(
    "div",
    { class: "som-region" },
    face,
    h(
      "div",
      { class: "som-heading" },
      h("span", { class: "som-swatch" }, `${number}`),
      editableName(store, name, "region", number),
    ),
    // One line with or without the sureness, so that nothing moves when that arrives.
    h("span", { class: "som-quiet som-clip" }, size, h("span", { class: "som-sureness" })),
    held > 1 && h("span", { class: "som-quiet" }, `Holds ${held} clusters`),
    report.outcome && rateBlock(report.outcome.rates[number], report.sizes[number]),
    ...(isMeasured ? [{ ...first, ...first.cells[number] }, ...telling] : telling).map(tellingLine),
    summary.classes.length > 0 && labelShares(store, summary.classes, summary.classShares[number]),
    rule && ruleBlock(rule),
    h(
      "div",
      { class: "som-chips" },
      button({ label: "Compare", hint: "What sets it apart" }, () =>
        store.setLocal("_tab", "selection"),
      ),
      hasRows(store) &&
        button({ label: "Show its rows", hint: "As a table" }, () =>
          store.setLocal("_drawer", "rows"),
        ),
    ),
  );
  highlightOnHover(store, element, number);
  return element;
}

function tellingLine(column: Heading & Typical): HTMLElement {
  const { name, level, value, overall, difference } = column;
  const [here, usual] = [typicalText(column, value, overall), typicalText(column, overall, value)];
  const words = level === null ? name : `${name}: ${level}`;
  return h(
    "span",
    { class: "som-telling", title: `${words}: ${here} here, ${usual} among all rows` },
    h("span", { class: "som-clip" }, `${difference > 0 ? "▲" : "▼"} ${words}`),
    h("span", { class: "som-number" }, here),
    h("span", { class: "som-number som-quiet" }, `all ${usual}`),
  );
}

function labelShares(store: Store, classes: string[], shares: number[]): HTMLElement {
  const colors = store.get("_menus").style.class_colors;
  const parts = shares.map((share, at) => {
    const part = h("span");
    part.style.flexGrow = `${share}`;
    part.style.setProperty("--color", colors[at]);
    return share > 0 && part;
  });
  const leading = [...shares.keys()]
    .filter((at) => shares[at] >= 0.005 || classes.length === 2)
    .sort((a, b) => (classes.length === 2 ? 0 : shares[b] - shares[a]));
  const words = leading.slice(0, MOST_SHARES).map((at) => `${classes[at]}: ${percent(shares[at])}`);
  return h(
    "span",
    { class: "som-telling som-shares", title: `${store.get("_map")?.rows?.label}` },
    h("span", { class: "som-stacked" }, ...parts),
    h("span", { class: "som-clip" }, words.join(" · ")),
  );
}

type Part = "region" | "cluster";

function editableName(store: Store, name: string, kind: Part, number: number): HTMLElement {
  if (!store.hasKernel) return h("strong", {}, name);
  const element = button({ label: name, hint: "Click to rename" }, () =>
    element.after(nameField(store, name, kind, number)),
  );
  element.className = "som-name som-live";
  return element;
}

function nameField(store: Store, name: string, kind: Part, number: number): HTMLElement {
  const field = h("input", { type: "text", "aria-label": `Name of the ${kind}`, maxlength: 200 });
  field.value = name;
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key === "Escape") field.value = name;
    // Keys must stay in the widget, or the notebook would take them for commands.
    if (!isComposing && (key === "Enter" || key === "Escape")) {
      requestAnimationFrame(() => (field.previousSibling as HTMLElement | null)?.focus());
    }
  });
  field.addEventListener("blur", () => {
    if (field.value !== name)
      store.send({ type: `rename-${kind}`, [kind]: number, name: field.value });
    queueMicrotask(() => field.remove());
  });
  queueMicrotask(() => {
    field.focus();
    field.select();
  });
  return field;
}
