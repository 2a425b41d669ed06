/** The card beside the pointer: where the unit is, the rows it holds, and its values. */

import { context, cssColor, pixelRatio, resize } from "../canvas.ts";
import { type Child, fill, h } from "../dom.ts";
import {
  COMPONENT,
  featureShare,
  featureValue,
  fieldNamed,
  glyphsOf,
  levelsAt,
} from "../fields.ts";
import { counted, formatNumber, percent } from "../format.ts";
import { drawGlyph, glyphSize } from "../layers/glyphs.ts";
import type { Glyphs } from "../picture.ts";
import type { Stage } from "../stage.ts";
import type { MapData, Planes, Rows } from "../state.ts";
import type { Store } from "../store.ts";

const GLYPH = 128; // CSS pixels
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
  store.watch(["_map", "_layers", "_colors", "_clusters", "layer", "glyph"], () => {
    described = -1;
  });
  stage.listeners.push(() => {
    const [unit, map] = [stage.hovered, store.get("_map")];
    card.hidden = unit < 0;
    if (unit < 0 || !map || !stage.pointer) return;
    if (unit !== described) fill(card, ...describe(store, map, unit, getComputedStyle(card).color));
    described = unit;
    const [canvas, frame] = [stage.canvas, root].map((element) => element.getBoundingClientRect());
    const x = canvas.left - frame.left + stage.pointer[0] / pixelRatio();
    const y = canvas.top - frame.top + stage.pointer[1] / pixelRatio();
    const left = x + GAP + card.offsetWidth < frame.width ? x + GAP : x - GAP - card.offsetWidth;
    const top = Math.min(y + GAP, frame.height - card.offsetHeight - 6);
    card.style.translate = `${Math.round(Math.max(0, left))}px ${Math.round(Math.max(0, top))}px`;
  });
}

function describe(store: Store, map: MapData, unit: number, ink: string): Child[] {
  const { cols } = map.grid;
  const swatch = h("span", { class: "som-swatch" });
  const colors = store.get("_colors");
  if (colors) swatch.style.background = cssColor(colors.rgb, unit);
  const layer = store.get("layer");
  const field = layer.startsWith(COMPONENT) || layer === "hits" ? null : fieldNamed(store, layer);
  const shown = notableFeatures(map.planes, unit, layer);
  const [names, regions] = [store.get("_clusters")?.names ?? [], store.get("_regions")];
  const cluster = names.length > 1 && regions && names[regions.units[unit]];
  const [count, glyphs] = [leadingFeatures(map.planes, unit).length, glyphsOf(store)];
  return [
    h(
      "header",
      {},
      swatch,
      h("strong", {}, `Row ${Math.floor(unit / cols)}, column ${unit % cols}`),
      h("span", { class: "som-quiet" }, `unit ${unit}`),
    ),
    cluster && h("p", {}, h("span", { class: "som-quiet" }, "In the cluster "), cluster),
    map.rows && rowList(map.rows, unit),
    glyphs && largeGlyph(glyphs, unit, ink),
    !glyphs &&
      layer !== "components" && // there the values are on the planes themselves
      h(
        "div",
        { class: "som-values" },
        ...(field ? valueLine(field.label, field.values[unit], field.low, field.high) : []),
        ...shown.flatMap((feature) => featureLine(map.planes, unit, feature)),
      ),
    count > shown.length &&
      !glyphs &&
      layer !== "components" &&
      h("p", { class: "som-quiet" }, `The most unusual ${shown.length} of ${count} values`),
  ];
}

function largeGlyph(glyphs: Glyphs, unit: number, ink: string): HTMLElement {
  const canvas = h("canvas", { class: "som-glyph", role: "img", "aria-label": "Typical here" });
  const [width, height] = (glyphs.shape === "line" ? [1.6, 0.8] : glyphSize(glyphs)).map((share) =>
    Math.round(share * GLYPH * pixelRatio()),
  );
  resize(canvas, width, height);
  drawGlyph(context(canvas), glyphs, unit, [width / 2, height / 2, width / 2, height / 2], ink);
  return canvas;
}

function rowList(rows: Rows, unit: number): HTMLElement {
  const [units, hits] = [rows.units, rows.hits[unit]];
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

function featureLine(planes: Planes, unit: number, feature: number): HTMLElement[] {
  const [value, levels] = [featureValue(planes, unit, feature), levelsAt(planes, feature)];
  if (!levels)
    return valueLine(planes.features[feature], value, planes.low[feature], planes.high[feature]);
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

const moments = new WeakMap<Planes, { mean: number; deviation: number }[]>();

/** One for each column: of a category, the level on show, or else the unit's leading one. */
function leadingFeatures(planes: Planes, unit: number, layer = ""): number[] {
  const trailing = new Set<number>();
  const rank = (f: number) =>
    COMPONENT + planes.features[f] === layer ? 2 : featureValue(planes, unit, f);
  for (const { feature, labels } of planes.levels.filter(({ ordered }) => !ordered)) {
    const ranked = labels.map((_, at) => feature + at).sort((a, b) => rank(b) - rank(a));
    for (const other of ranked.slice(1)) trailing.add(other);
  }
  return [...planes.features.keys()].filter((feature) => !trailing.has(feature));
}

/** All features if they are few; else the one on show, and those in which the unit stands out. */
function notableFeatures(planes: Planes, unit: number, layer: string): number[] {
  const all = leadingFeatures(planes, unit, layer);
  if (all.length <= MOST_VALUES) return all;
  const typical =
    moments.get(planes) ?? planes.features.map((_, feature) => momentsOf(planes, feature));
  moments.set(planes, typical);
  const oddity = planes.features.map((name, f) =>
    COMPONENT + name === layer
      ? Number.MAX_VALUE
      : Math.abs(featureShare(planes, unit, f) - typical[f].mean) / (typical[f].deviation || 1),
  );
  return all.sort((a, b) => oddity[b] - oddity[a]).slice(0, MOST_VALUES - 2);
}

function momentsOf(planes: Planes, feature: number): { mean: number; deviation: number } {
  const units = planes.shares.length / planes.features.length;
  let [sum, squares] = [0, 0];
  for (let unit = 0; unit < units; unit++) {
    const share = featureShare(planes, unit, feature);
    sum += share;
    squares += share * share;
  }
  const mean = sum / units;
  return { mean, deviation: Math.sqrt(Math.max(0, squares / units - mean * mean)) };
}
