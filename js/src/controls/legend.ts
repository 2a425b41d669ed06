/** The legend of a layer's colors, in the column's own units. */

import { cssColor, imageOf } from "../canvas.ts";
import { type Child, fill, h } from "../dom.ts";
import { COLUMN, fieldNamed, paletteOr } from "../fields.ts";
import type { ColumnLayer } from "../state.ts";
import type { Store } from "../store.ts";
import { asPreviewed } from "../vision.ts";
import type { Numbers } from "../wire.ts";
import { menu, option, swatch } from "./inputs.ts";
import { hasLayer, showLayer } from "./layer-menu.ts";
import { levelRange, valueButton } from "./value-buttons.ts";

export function legend(store: Store): HTMLElement {
  const element = h("div", { class: "som-legend" });
  const levels = menu({ label: "Level", hint: "Which of the column's levels to show" }, (layer) =>
    showLayer(store, layer),
  );
  const rest = h("span", { class: "som-entries" });
  element.append(levels.element, rest);
  store.watch(
    ["_map", "_layers", "_column", "_frame", "layer", "palette", "preview", "_visions"],
    () => {
      const [layer, map] = [store.get("layer"), store.get("_map")];
      const [field, column] = [
        fieldNamed(store, layer),
        layer.startsWith(COLUMN) ? store.get("_column") : null,
      ];
      const parts: Child[] = [];
      if (field) {
        const { low, high, format, palette } = field;
        const title = column && column.level !== null ? "Share nearby" : field.legend;
        parts.push(
          h("span", { class: "som-clip" }, title),
          bar(palette, [low, high].map(format), high > low),
        );
      } else if (column?.key && column.colors) {
        const colors = asPreviewed(
          store,
          column.colors.map((level) => 51 + 0.8 * level),
        );
        const level = (name: string, at: number, { length }: string[]) =>
          valueButton(
            store,
            levelRange(column.name.slice(COLUMN.length), at, length),
            `${column.column}: ${name}`,
            ...entry(cssColor(colors, at), name).children,
          );
        parts.push(...column.key.map(level));
      } else if (map && layer === "components") {
        const most = store.get("_menus").style.most_planes;
        const cut = map.planes.features.length > most ? ` Only the first ${most} are shown.` : "";
        const words = h("span", {}, `Point at one map to read every column there.${cut}`);
        parts.push(bar(paletteOr(store, map.palette), ["lowest", "highest"], true), words);
      }
      if (column?.fade.some((amount) => amount > 100)) {
        parts.push(entry(store.get("_menus").style.unknown, "Few rows"));
      }
      levels.element.hidden = !column?.levels.length;
      if (column) {
        fill(levels.element.children[0], column.column);
        levels.offer(...levelOptions(store, column));
      }
      element.hidden = !parts.length || !!store.get("_frame");
      fill(rest, ...parts);
    },
  );
  return element;
}

function levelOptions(store: Store, { name, levels, level }: ColumnLayer): HTMLElement[] {
  const suffix = `=${level}`;
  const base = name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;
  const offered = levels.map((each) => [each === level ? name : `${base}=${each}`, each]);
  if (levels.length !== 2) offered.unshift([base, "Leading level"]);
  // For a binary column, an exported page holds one level under the column's plain name.
  const held = offered.map(([layer, words]) => [
    hasLayer(store, layer) || levels.length !== 2 ? layer : base,
    words,
  ]);
  return held
    .filter(([layer]) => hasLayer(store, layer))
    .map(([layer, words]) => Object.assign(option(layer, words), { selected: layer === name }));
}

function bar(palette: Numbers, [low, high]: string[], varies: boolean): HTMLElement {
  const image = imageOf(palette, varies ? palette.length / 3 : 1, 1);
  return h("span", { class: "som-ticks" }, h("span", {}, low), image, h("span", {}, high));
}

function entry(color: string, words: string): HTMLElement {
  return h("span", {}, swatch(color), h("span", { class: "som-clip" }, words));
}

/** For the Colors tab: how to read the layer, and its palette. */
export function paletteControls(store: Store): HTMLElement {
  const palettes = menu({ label: "Palette", hint: "How numbers become colors" }, (name) =>
    store.set("palette", name),
  );
  palettes.offer(
    option("auto", "Standard"),
    option("light", "Gray, light low"),
    option("dark", "Gray, dark low"),
    option("terrain", "Terrain"),
  );
  const hint = h("p", { class: "som-quiet" });
  const element = h("div", { class: "som-stack" }, hint, palettes.element);
  store.watch(["_map", "_layers", "_column", "layer", "palette"], () => {
    const field = fieldNamed(store, store.get("layer"));
    element.hidden = !field && store.get("layer") !== "components";
    palettes.show(store.get("palette"));
    fill(hint, field?.hint);
  });
  return element;
}
