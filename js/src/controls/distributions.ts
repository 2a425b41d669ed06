/** Charts of one column in the Selection tab: two histograms, level shares, or one row's value. */

import type { BinnedColumn, ValueRange } from "../answers.ts";
import type { Difference, Distribution } from "../differences.ts";
import { type Child, h, plot } from "../dom.ts";
import { COLUMN } from "../fields.ts";
import { formatIn, percent } from "../format.ts";
import type { Store } from "../store.ts";
import { button } from "./inputs.ts";
import { hasLayer, showLayer } from "./layer-menu.ts";
import { levelRange, valueButton, withArrowKeys } from "./value-buttons.ts";

const MOST_LEVELS = 4;
const NOTABLY_MISSING = 0.05;

export function distribution(
  store: Store,
  difference: Difference,
  hasThese: boolean,
  hasThose: boolean,
) {
  const { column, these, those } = difference;
  const pair = (text: (side: Distribution) => string) =>
    h(
      "span",
      { class: "som-number" },
      hasThese && h("strong", {}, text(these)),
      hasThose && h("span", { class: "som-quiet" }, `${hasThese ? " vs " : ""}${text(those)}`),
    );
  const [low, , high] = column.ticks;
  const span = Math.min(
    high - low,
    hasThese && hasThose ? 10 * Math.abs(these.mean - those.mean) || Infinity : Infinity,
  );
  const mean = ({ mean }: Distribution) =>
    Number.isNaN(mean) ? "none" : formatIn(column.kind, mean, Math.max(span, (high - low) / 10));
  const level = (
    words: string,
    range: ValueRange,
    shareOf: (side: Distribution) => number,
  ): Child[] => {
    const bars = h("span", { class: "som-pair" });
    bars.style.setProperty("--these", `${100 * shareOf(these)}%`);
    bars.style.setProperty("--those", `${100 * shareOf(those)}%`);
    return [
      h("span", { class: "som-clip" }, words),
      valueButton(store, range, `${column.name}: ${words}`, bars),
      pair((side) => percent(shareOf(side))),
    ];
  };
  const apart = (bin: number) => Math.abs(these.shares[bin] - those.shares[bin]);
  const bins = [...column.labels.keys()]
    .sort((a, b) => apart(b) - apart(a) || 0)
    .slice(0, MOST_LEVELS);
  if (column.ordered || column.labels.length === 2) bins.sort((a, b) => a - b);
  const lines = [
    ...bins.flatMap((bin) =>
      level(
        column.labels[bin],
        levelRange(column.key, bin, column.labels.length),
        ({ shares }) => shares[bin],
      ),
    ),
    ...(Math.max(these.missing, those.missing) > NOTABLY_MISSING
      ? level(
          "no value",
          { column: column.key, low: null, high: null, missing: true },
          ({ missing }) => missing,
        )
      : []),
  ];
  const isNumbers = column.kind !== "levels";
  const ticks = column.ticks.map((tick) => h("span", {}, formatIn(column.kind, tick, high - low)));
  return h(
    "div",
    { class: "som-difference" },
    h(
      "div",
      { class: "som-title", title: isNumbers ? "The means" : "" },
      nameOf(store, column),
      isNumbers && pair(mean),
    ),
    isNumbers && histogram(store, difference),
    isNumbers && h("div", { class: "som-axis som-quiet" }, ...ticks),
    lines.length > 0 && withArrowKeys(h("div", { class: "som-level-shares" }, ...lines)),
  );
}

/** The two sides' histograms, with a button over each bar. */
function histogram(store: Store, { column, these, those }: Difference): HTMLElement {
  const { key, name, kind, edges } = column;
  const most = Math.max(...these.shares, ...those.shares);
  const narrowest = Math.min(...edges.slice(1).map((edge, at) => edge - edges[at]));
  const bound = (words: string, value: number | null) =>
    value === null ? [] : `${words} ${formatIn(kind, value, edges.length > 1 ? narrowest : 0)}`;
  const bars = these.shares.map((share, bin) => {
    if (!share && !those.shares[bin]) return h("span");
    const [low, high] = [edges[bin - 1] ?? null, edges[bin] ?? null];
    const words = [bound("at least", low), bound("under", high)].flat().join(" and ");
    return valueButton(store, { column: key, low, high, missing: false }, `${name} ${words}`);
  });
  return h(
    "div",
    { class: "som-binned" },
    plot(...[those, these].map(({ shares }) => steps(shares, most))),
    withArrowKeys(h("div", { class: "som-bins" }, ...bars)),
  );
}

/** One row's value, marked on the histogram of the other rows. */
export function ownValue(store: Store, { column, these, those }: Difference, text: string | null) {
  const place = (these.shares.indexOf(1) + 0.5) / these.shares.length;
  const others = steps(those.shares, Math.max(...those.shares));
  return h(
    "div",
    { class: "som-own" },
    nameOf(store, column),
    h(
      "span",
      { class: `som-number som-clip ${text === null ? "som-quiet" : ""}`, title: text ?? "" },
      text ?? "no value",
    ),
    column.kind === "levels" ? h("span") : plot(others, place > 0 ? `M${place} 0V1` : ""),
  );
}

function nameOf(store: Store, { key, name }: BinnedColumn): HTMLElement {
  const element = button({ label: name, hint: `Show ${name} on the map` }, () =>
    showLayer(store, COLUMN + key),
  );
  element.disabled = !hasLayer(store, COLUMN + key);
  return element;
}

/** The SVG path of a histogram, on the unit square. */
function steps(shares: number[], most: number): string {
  if (!shares.some(Boolean)) return "";
  return `M0 1${shares.map((share, at) => `V${1 - share / most}H${(at + 1) / shares.length}`).join("")}V1`;
}
