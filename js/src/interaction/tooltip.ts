/** The tooltip: a row's own values, or the prototype of the unit under the pointer. */

import type { RowValues } from "../answers.ts";
import { context, pixelRatio, resize } from "../canvas.ts";
import { unitSwatch } from "../controls/inputs.ts";
import { type Child, fill, h } from "../dom.ts";
import { COLUMN, COMPONENT, fieldNamed, glyphsOf } from "../fields.ts";
import { counted, percent } from "../format.ts";
import type { Point } from "../geometry/lattice.ts";
import { drawGlyph, glyphSize } from "../layers/glyphs.ts";
import { byUnit } from "../layers/markers.ts";
import type { Glyphs } from "../picture.ts";
import { FlatRenderer } from "../renderers/flat.ts";
import type { Stage } from "../stage.ts";
import type { MapData, MappedRows } from "../state.ts";
import type { Store } from "../store.ts";
import { type Reading, rowReadings, unitReadings } from "./readings.ts";

const GLYPH = 128; // CSS pixels
const FETCH_DELAY = 250; // milliseconds on a mark before its values are fetched
const SPACING = 16; // CSS pixels from the pointer
const MARGIN = 4; // CSS pixels from the edge of what can be seen

export function attachTooltip(store: Store, stage: Stage, root: HTMLElement): void {
  const card = h("div", {
    class: "som-tooltip",
    role: "tooltip",
    "aria-live": "polite",
    hidden: "",
  });
  root.append(card);
  let [described, timer] = ["", 0];
  let fetched: { mark: number; values: RowValues } | null = null;
  store.watch(["_map", "_layers", "_colors", "_column", "_report", "layer", "glyph"], () => {
    [described, fetched] = ["", null];
  });
  const fetch = async (mark: number) => {
    fetched = await store.ask("mark", { mark }).then(
      (values) => ({ mark, values }),
      () => null,
    );
    stage.redraw();
  };
  stage.listeners.push(() => {
    const [unit, map] = [stage.hovered, store.get("_map")];
    card.hidden = unit < 0;
    if (unit < 0 || !map || !stage.pointer) return clearTimeout(timer);
    const [mark, held] = [
      markAt(stage, map, unit),
      store.get("_values") ?? store.get("_page")?.values,
    ];
    const row: Row | null =
      mark < 0 ? null : held ? [held, mark] : fetched?.mark === mark ? [fetched.values, 0] : null;
    if (described !== `${unit} ${mark} ${!!row}`) {
      described = `${unit} ${mark} ${!!row}`;
      fill(card, ...describe(store, map, unit, row, getComputedStyle(card).color));
      clearTimeout(timer);
      if (mark >= 0 && !row && store.hasKernel) timer = setTimeout(fetch, FETCH_DELAY, mark);
    }
    const canvas = stage.canvas.getBoundingClientRect();
    const x = canvas.left + stage.pointer[0] / pixelRatio();
    const y = canvas.top + stage.pointer[1] / pixelRatio();
    placeTooltip(card, root, [x, y], stage.companion?.element);
  });
}

/** Moves a child of `root` beside a point of the window, and off `avoided` if there is room. */
export function placeTooltip(card: HTMLElement, root: Element, [x, y]: Point, avoided?: Element) {
  const [frame, seen] = [root.getBoundingClientRect(), visiblePart(root)];
  card.style.maxHeight = `${seen.bottom - seen.top}px`;
  card.style.setProperty("--room", `${seen.right - seen.left}px`);
  const { offsetWidth: width, offsetHeight: height } = card;
  const [after, before] = [x + SPACING, x - SPACING - width];
  const beside = Math.max(seen.left, after + width < seen.right ? after : before);
  const below = Math.max(seen.top, Math.min(y + SPACING, seen.bottom - height));
  const box = avoided?.getBoundingClientRect() ?? new DOMRect();
  const isFree = ([left, top]: number[]) =>
    left >= seen.left &&
    left + width <= seen.right &&
    top + height <= seen.bottom &&
    (left >= box.right || left + width <= box.left || top >= box.bottom || top + height <= box.top);
  const [left, top] = [
    [beside, below],
    [before, below],
    [Math.max(beside, box.right), below],
    [beside, Math.max(below, box.bottom)],
  ].find(isFree) ?? [beside, below];
  const [across, down] = [left - frame.left - root.clientLeft, top - frame.top - root.clientTop];
  card.style.translate = `${Math.round(across)}px ${Math.round(down)}px`;
}

/** The part of an element that the window and the scrolling panes around it leave in sight. */
function visiblePart(element: Element) {
  const { clientWidth, clientHeight } = document.documentElement;
  const boxes = [element.getBoundingClientRect(), new DOMRect(0, 0, clientWidth, clientHeight)];
  for (let at = element.parentElement; at && at !== document.body; at = at.parentElement) {
    if (getComputedStyle(at).overflow !== "visible") boxes.push(at.getBoundingClientRect());
  }
  return {
    left: Math.max(...boxes.map(({ left }) => left)) + MARGIN,
    top: Math.max(...boxes.map(({ top }) => top)) + MARGIN,
    right: Math.min(...boxes.map(({ right }) => right)) - MARGIN,
    bottom: Math.min(...boxes.map(({ bottom }) => bottom)) - MARGIN,
  };
}

type Row = [values: RowValues, at: number];

/** The mark of the unit's only row, or else the mark under the pointer; -1 for none. */
function markAt({ renderer, pointer }: Stage, { marks, rows }: MapData, unit: number): number {
  if (marks && rows?.hits[unit] === 1) return byUnit(marks.units).get(unit)?.[0] ?? -1;
  return renderer instanceof FlatRenderer && pointer ? renderer.markAt(pointer) : -1;
}

function describe(store: Store, map: MapData, unit: number, row: Row | null, ink: string): Child[] {
  const [layer, glyphs] = [store.get("layer"), glyphsOf(store)];
  const [names, regions] = [store.get("_report")?.names ?? [], store.get("_regions")];
  const region = names.length > 1 && regions && names[regions.units[unit]];
  const note = region && store.get("_labels")?.titles[regions.units[unit]]?.notes[0]?.lines[0].text;
  const hasList = !glyphs && layer !== "components"; // there the values are on the map itself
  const own = row && hasList ? rowReadings(...row, store.get("_column")?.column) : null;
  const typical = !row && hasList ? unitReadings(map.planes, unit, layer) : null;
  const [onShow, list] = [layerReading(store, unit), own ?? typical];
  const others = (map.rows?.hits[unit] ?? 1) - 1;
  return [
    h(
      "header",
      {},
      unitSwatch(store, unit),
      h("strong", {}, row ? row[0].names[row[1]] : region || "A spot on the map"),
      !row && h("span", { class: "som-quiet" }, `unit ${unit}`),
    ),
    row && region && h("p", {}, h("span", { class: "som-quiet" }, "In the region "), region),
    note && h("p", { class: "som-quiet" }, note),
    row && others > 0 && h("p", { class: "som-quiet" }, `${counted(others, "other row")} nearby`),
    !row && map.rows && rowList(map.rows, unit),
    own && readingList("Its own values", own.shown),
    readingList(
      "Typical here",
      [...onShow, ...(typical?.shown ?? [])],
      glyphs && largeGlyph(glyphs, unit, ink),
    ),
    list &&
      list.count > list.shown.length &&
      h(
        "p",
        { class: "som-quiet" },
        `The most unusual ${list.shown.length} of ${list.count} values`,
      ),
  ];
}

export function layerReading(store: Store, unit: number): Reading[] {
  const [layer, column] = [store.get("layer"), store.get("_column")];
  if (layer.startsWith(COLUMN) && column?.key && column.leading && column.shares) {
    const share = column.shares[unit] / 255;
    const text = `${column.key[column.leading[unit]]} ${percent(share)}`;
    return [{ name: column.column, text, share }];
  }
  const field = layer.startsWith(COMPONENT) || layer === "hits" ? null : fieldNamed(store, layer);
  if (!field) return [];
  const [value, { label, low, high }] = [field.values[unit], field];
  return [{ name: label, text: field.format(value), share: (value - low) / (high - low || 1) }];
}

export function readingList(title: string, readings: Reading[], glyph?: Child): Child {
  const lines = readings.flatMap(({ name, text, share }) => {
    const bar = h("span", { class: share === null ? "" : "som-bar" });
    bar.style.setProperty("--share", `${100 * (share ?? 0)}%`);
    return [
      h("span", { class: "som-clip" }, name),
      h("span", { class: "som-number som-clip" }, text),
      bar,
    ];
  });
  const caption = h("span", { class: "som-quiet som-caption" }, title);
  return (lines.length > 0 || glyph) && h("div", { class: "som-values" }, caption, ...lines, glyph);
}

function largeGlyph(glyphs: Glyphs, unit: number, ink: string): HTMLElement {
  const canvas = h("canvas", { class: "som-glyph", role: "img", "aria-label": "Its shape" });
  const [width, height] = (glyphs.shape === "line" ? [1.6, 0.8] : glyphSize(glyphs)).map((share) =>
    Math.round(share * GLYPH * pixelRatio()),
  );
  resize(canvas, width, height);
  drawGlyph(context(canvas), glyphs, unit, [width / 2, height / 2, width / 2, height / 2], ink);
  return canvas;
}

function rowList(rows: MappedRows, unit: number): HTMLElement {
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
