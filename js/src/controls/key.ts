/** The key under the map: what its colors, lines and marks mean. */

import { fill, h, icon } from "../dom.ts";
import { counted } from "../format.ts";
import { borderStrokes } from "../layers/borders.ts";
import { cornersOf } from "../layers/pins.ts";
import { bordersOf } from "../look.ts";
import { textRanks } from "../paging.ts";
import { paintHint } from "../painting/controls.ts";
import type { SavedOutline } from "../picture.ts";
import type { Store } from "../store.ts";
import { colorKey } from "./color-key.ts";
import { legend } from "./legend.ts";
import { levelRange, valueButton } from "./value-buttons.ts";

export function mapKey(store: Store): HTMLElement {
  const entries = h("div", { class: "som-entries" });
  const { style } = store.get("_menus");
  const { shapes, class_colors, lines, pins } = style;
  const entry = (drawing: SVGElement, words: string) =>
    h("span", {}, drawing, h("span", { class: "som-clip" }, words));
  /** A border as the map draws it, across a strip of land. */
  const line = (kind: string, color: string) => {
    const { width, meaning } = lines[kind];
    const strokes = [[style.land, 14 - width, 1] as const, ...borderStrokes(color, style)];
    const drawing = icon(...strokes.map(() => "M-3 8h22"));
    strokes.forEach(([stroke, wider, opacity], at) => {
      const { style } = drawing.children[at] as SVGElement;
      Object.assign(style, { stroke, strokeWidth: width + wider, opacity });
    });
    drawing.classList.add("som-line");
    return entry(drawing, meaning);
  };
  const mark = (name: string, at: number) => {
    const drawing = icon(`M${shapes[at].map(([x, y]) => `${8 + 5 * x} ${8 + 5 * y}`).join("L")}z`);
    drawing.style.fill = class_colors[at];
    const { rows, marks } = store.get("_map") ?? {};
    const range = levelRange(null, at, marks?.classes.length ?? 0);
    const words = h("span", { class: "som-clip" }, name);
    return valueButton(store, range, `${rows?.label}: ${name}`, drawing, words);
  };
  const circle = ({ name, color }: SavedOutline) => {
    const drawing = icon("M3 8a5 5 0 1 0 10 0a5 5 0 1 0-10 0");
    Object.assign(drawing.style, { fill: "#fff", stroke: color, strokeWidth: 2.5 });
    return entry(drawing, name);
  };
  const pin = (kind: string, count: number) => {
    const { color, corners, meaning } = pins[kind];
    const drawing = icon(
      `M${cornersOf(corners)
        .map(([x, y]) => `${8 + 7 * x} ${8 + 7 * y}`)
        .join("L")}z`,
    );
    Object.assign(drawing.style, { fill: color, stroke: "none" });
    return entry(drawing, `${meaning} (${count.toLocaleString("en-US")})`);
  };
  const colors = legend(store);
  store.watch(
    [
      "_map",
      "_pins",
      "_saved_outlines",
      "_regions",
      "markers",
      "glyph",
      "layer",
      "cells",
      "outlines",
    ],
    () => {
      const map = store.get("_map");
      const isMarked =
        store.get("markers") && !store.get("glyph") && store.get("layer") !== "components";
      const color = store.get("cells") === "smooth" && bordersOf(store, "var(--som-paper)");
      const classes = [...(isMarked ? (map?.marks?.classes ?? []) : []).entries()];
      const ranks = textRanks(classes.map(([, name]) => name));
      const [marked, placed] = [map?.marks?.units.length ?? 0, sum(map?.rows?.hits ?? [])];
      const { kinds = [], unmarked = 0 } = store.get("_pins") ?? {};
      fill(
        entries,
        ...Object.keys(store.get("_regions")?.borders ?? {}).map(
          (kind) => color && line(kind, color),
        ),
        ...classes.sort(([a], [b]) => ranks[a] - ranks[b]).map(([at, name]) => mark(name, at)),
        ...[...Map.groupBy(kinds, String)].map(
          ([kind, own]) => pins[kind].meaning && pin(kind, own.length),
        ),
        ...(store.get("_saved_outlines") ?? []).map(
          (each) => !!each.circled.length && circle(each),
        ),
        unmarked > 0 && h("span", {}, `${counted(unmarked, "more new row")} not marked`),
        isMarked &&
          marked < placed &&
          h(
            "span",
            {},
            `Marks show density: one for about ${(placed / marked).toPrecision(2)} rows`,
          ),
      );
    },
  );
  return h(
    "div",
    { class: "som-key", role: "group", "aria-label": "Key" },
    colors,
    colorKey(store),
    paintHint(store),
    entries,
  );
}

function sum(values: Iterable<number>): number {
  return [...values].reduce((total, value) => total + value, 0);
}
