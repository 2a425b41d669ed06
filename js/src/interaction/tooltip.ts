/** The card beside the pointer: where the unit is, the rows it holds, and its values. */

import { cssColor, pixelRatio } from "../canvas.ts";
import { type Child, fill, h } from "../dom.ts";
import { counted, formatNumber, percent } from "../format.ts";
import { COMPONENT, currentField, featureShare, featureValue, levelsAt } from "../layers/fields.ts";
import type { Stage } from "../stage.ts";
import type { MapData, Rows } from "../state.ts";
import type { Store } from "../store.ts";
import { decode } from "../wire.ts";

const MOST_VALUES = 8;
const GAP = 16; // CSS pixels from the pointer

export function attachTooltip(store: Store, stage: Stage, root: HTMLElement): void {
  const card = h("div", {
    class: "som-tooltip",
    role: "tooltip",
    "aria-live": "polite",
    hidden: "",
  });
  root.append(card);
  let described = -1;
  store.watch(["_map", "_layers", "_colors", "_grouping", "layer"], () => {
    described = -1;
  });
  stage.listeners.push(() => {
    const [unit, map] = [stage.hovered, store.get("_map")];
    card.hidden = unit < 0;
    if (unit < 0 || !map || !stage.pointer) return;
    if (unit !== described) fill(card, ...describe(store, map, unit));
    described = unit;
    const [canvas, frame] = [stage.canvas, root].map((element) => element.getBoundingClientRect());
    const x = canvas.left - frame.left + stage.pointer[0] / pixelRatio();
    const y = canvas.top - frame.top + stage.pointer[1] / pixelRatio();
    const left = x + GAP + card.offsetWidth < frame.width ? x + GAP : x - GAP - card.offsetWidth;
    const top = Math.min(y + GAP, frame.height - card.offsetHeight - 6);
    card.style.translate = `${Math.round(Math.max(0, left))}px ${Math.round(Math.max(0, top))}px`;
  });
}

function describe(store: Store, map: MapData, unit: number): Child[] {
  const { cols } = map.grid;
  const swatch = h("span", { class: "som-swatch" });
  const colors = store.get("_colors");
  if (colors) swatch.style.background = cssColor(decode(colors.rgb), unit);
  const layer = store.get("layer");
  const field = layer.startsWith(COMPONENT) || layer === "hits" ? null : currentField(store);
  const shown = notableFeatures(map, unit, layer);
  const clusters = store.get("_grouping")?.clusters;
  const cluster = clusters && clusters.sizes.length > 1 ? decode(clusters.units)[unit] : undefined;
  const count = leadingFeatures(map, unit).length;
  return [
    h(
      "header",
      {},
      swatch,
      h("strong", {}, `Row ${Math.floor(unit / cols)}, column ${unit % cols}`),
      h("span", { class: "som-quiet" }, `unit ${unit}`),
      cluster !== undefined && h("span", { class: "som-quiet" }, `· cluster ${cluster}`),
    ),
    map.rows && rowList(map.rows, unit),
    layer !== "components" && // there the values are on the planes themselves
      h(
        "div",
        { class: "som-values" },
        ...(field ? valueLine(field.label, field.values[unit], field.low, field.high) : []),
        ...shown.flatMap((feature) => featureLine(map, unit, feature)),
      ),
    count > shown.length &&
      layer !== "components" &&
      h("p", { class: "som-quiet" }, `The most unusual ${shown.length} of ${count} values`),
  ];
}

function rowList(rows: Rows, unit: number): HTMLElement {
  const [units, hits] = [decode(rows.units), decode(rows.hits)[unit]];
  if (hits === 0) return h("p", { class: "som-rows som-quiet" }, "No rows here");
  const names: string[] = [];
  for (let at = units.indexOf(unit); units[at] === unit; at++) {
    const label = rows.labels?.[at];
    names.push(label ? `${rows.names[at]} (${label})` : rows.names[at]);
  }
  const rest = hits - names.length;
  return h(
    "p",
    { class: "som-rows" },
    h("span", { class: "som-quiet" }, `${counted(hits, "row")}: `),
    names.join(" · "),
    rest > 0 && h("span", { class: "som-quiet" }, ` and ${rest.toLocaleString("en-US")} more`),
  );
}

function featureLine(map: MapData, unit: number, feature: number): HTMLElement[] {
  const [value, levels] = [featureValue(map, unit, feature), levelsAt(map, feature)];
  if (!levels) return valueLine(map.features[feature], value, map.low[feature], map.high[feature]);
  const { column, labels, ordered } = levels;
  if (ordered) return valueLine(column, value, 0, labels.length - 1, labels[Math.round(value)]);
  return valueLine(column, value, 0, 1, `${labels[feature - levels.feature]} ${percent(value)}`);
}

function valueLine(
  name: string,
  value: number,
  low: number,
  high: number,
  text = formatNumber(value, high - low),
): HTMLElement[] {
  const bar = h("span", { class: "som-bar" });
  bar.style.setProperty("--share", `${high > low ? (100 * (value - low)) / (high - low) : 0}%`);
  return [
    h("span", { class: "som-clip" }, name),
    h("span", { class: "som-number som-clip" }, text),
    bar,
  ];
}

const moments = new WeakMap<MapData, { mean: number; deviation: number }[]>();

/** One for each column: of a category, the level on show, or else the unit's leading one. */
function leadingFeatures(map: MapData, unit: number, layer = ""): number[] {
  const trailing = new Set<number>();
  const rank = (f: number) =>
    COMPONENT + map.features[f] === layer ? 2 : featureValue(map, unit, f);
  for (const { feature, labels } of map.levels.filter(({ ordered }) => !ordered)) {
    const ranked = labels.map((_, at) => feature + at).sort((a, b) => rank(b) - rank(a));
    for (const other of ranked.slice(1)) trailing.add(other);
  }
  return [...map.features.keys()].filter((feature) => !trailing.has(feature));
}

/** All features if they are few; else the one on show, and those in which the unit stands out. */
function notableFeatures(map: MapData, unit: number, layer: string): number[] {
  const all = leadingFeatures(map, unit, layer);
  if (all.length <= MOST_VALUES) return all;
  const typical = moments.get(map) ?? map.features.map((_, feature) => momentsOf(map, feature));
  moments.set(map, typical);
  const oddity = map.features.map((name, f) =>
    COMPONENT + name === layer
      ? Number.MAX_VALUE
      : Math.abs(featureShare(map, unit, f) - typical[f].mean) / (typical[f].deviation || 1),
  );
  return all.sort((a, b) => oddity[b] - oddity[a]).slice(0, MOST_VALUES - 2);
}

function momentsOf(map: MapData, feature: number): { mean: number; deviation: number } {
  const units = map.grid.rows * map.grid.cols;
  let [sum, squares] = [0, 0];
  for (let unit = 0; unit < units; unit++) {
    const share = featureShare(map, unit, feature);
    sum += share;
    squares += share * share;
  }
  const mean = sum / units;
  return { mean, deviation: Math.sqrt(Math.max(0, squares / units - mean * mean)) };
}
