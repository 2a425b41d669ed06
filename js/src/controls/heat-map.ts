/** A heat map of regions by columns, each cell tinted by its difference from the whole table. */

import type { Heading } from "../answers.ts";
import { fill, h } from "../dom.ts";
import { COLUMN } from "../fields.ts";
import { counted } from "../format.ts";
import { groupsOf } from "../grouping.ts";
import { selectedRegion } from "../interaction/selection.ts";
import type { Summary, Typical } from "../state.ts";
import type { Store } from "../store.ts";
import { typicalText } from "./card.ts";
import { highlightOnHover, toggleRegion } from "./cards.ts";
import { button, swatch } from "./inputs.ts";
import { hasLayer, showLayer } from "./layer-menu.ts";
import { regionColors, SWATCH_TRAITS } from "./region-colors.ts";

const FULL_TINT = 1.5; // standard deviations

export function heatMap(store: Store): HTMLElement {
  const table = h("table", { "aria-label": "Regions by columns" });
  const note = h("span", { class: "som-clip" });
  const key = h(
    "span",
    { class: "som-ticks" },
    "below",
    h("span", { class: "som-tints" }),
    "above all rows",
  );
  const element = h(
    "div",
    { class: "som-sheet som-heat" },
    h("div", { class: "som-scroller" }, table),
    h("div", { class: "som-sheet-bar som-quiet" }, note, key),
  );
  let order: number[] = []; // of the regions, as among the cards
  const refresh = () => {
    const [chosen, colors] = [selectedRegion(store), regionColors(store)];
    table.querySelectorAll<HTMLElement>("tbody .som-swatch").forEach((each, at) => {
      const number = order[at];
      each.style.background = colors[number] ?? "";
      each.closest("tr")?.classList.toggle("som-current", number === chosen);
    });
  };
  store.watch(["_report", "_drawer"], () => {
    const report = store.get("_report");
    if (store.get("_drawer") !== "heat") return;
    if (!report) return fill(note, "Finding clusters…");
    const { names, sizes, summary } = report;
    const cells = (at: number) =>
      summary.columns.map((column) => cell(column, column.cells[at], isOneLevel(column)));
    const count = (rows: number) => h("td", { class: "som-number" }, rows.toLocaleString("en-US"));
    order = groupsOf(report).flatMap(({ regions }) => regions);
    const lines = order.map((number) => {
      const name = names[number];
      const choose = button({ label: name, hint: name }, () => toggleRegion(store, number));
      const line = h(
        "tr",
        {},
        h("th", { scope: "row" }, h("span", {}, swatch(""), choose)),
        count(sizes[number]),
        ...cells(number),
      );
      highlightOnHover(store, line, number);
      return line;
    });
    const all = h(
      "tr",
      {},
      h("th", { scope: "row" }, "All rows"),
      count(sizes.reduce((a, b) => a + b)),
      ...cells(names.length),
    );
    fill(
      table,
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          h("th", {}, "Region"),
          h("th", { class: "som-number" }, "Rows"),
          ...summary.columns.map((column) => heading(store, column)),
        ),
      ),
      h("tbody", {}, ...lines, all),
    );
    const omitted = summary.omitted ? ` Not shown: ${counted(summary.omitted, "column")}.` : "";
    fill(note, `Means and shares; the columns that differ most come first.${omitted}`);
    refresh();
  });
  store.watch(SWATCH_TRAITS, refresh);
  return element;
}

function isOneLevel({ cells }: Summary["columns"][number]): boolean {
  return cells.every(({ level }) => level === cells[0].level);
}

function heading(store: Store, column: Summary["columns"][number]): HTMLElement {
  const { level } = column.cells[0];
  const label = level !== null && isOneLevel(column) ? `${column.name}: ${level}` : column.name;
  const show = button({ label, hint: `Show ${column.name} on the map` }, () =>
    showLayer(store, COLUMN + column.key),
  );
  show.disabled = !hasLayer(store, COLUMN + column.key);
  return h("th", { class: "som-number" }, show);
}

function cell(column: Heading, { value, overall, level, difference }: Typical, isBare: boolean) {
  const text = typicalText(column, value, overall);
  const element = h(
    "td",
    { class: "som-number" },
    isBare || level === null ? text : `${level} ${text}`,
  );
  const [tint, share] = [
    difference > 0 ? "above" : "below",
    Math.min(1, Math.abs(difference) / FULL_TINT),
  ];
  element.style.background = `color-mix(in srgb, var(--som-${tint}) ${100 * share ** 0.8}%, transparent)`;
  return element;
}
