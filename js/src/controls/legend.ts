/** The color bar of a layer, in the user's units. */

import { imageOf } from "../canvas.ts";
import { fill, h } from "../dom.ts";
import { fieldNamed, paletteOr } from "../fields.ts";
import type { Store } from "../store.ts";
import type { Numbers } from "../wire.ts";
import { menu, option } from "./inputs.ts";

export function legend(store: Store): HTMLElement {
  const key = h("div", { class: "som-legend" });
  const palettes = menu({ label: "Palette", hint: "How numbers become colors" }, (name) =>
    store.set("palette", name),
  );
  palettes.offer(
    option("auto", "Standard"),
    option("light", "Gray, light low"),
    option("dark", "Gray, dark low"),
    option("terrain", "Terrain"),
  );
  const element = h("div", { class: "som-stack" }, key, palettes.element);
  store.watch(["_map", "_layers", "layer", "palette", "preview", "_visions"], () => {
    const [field, map] = [fieldNamed(store, store.get("layer")), store.get("_map")];
    const bar = (palette: Numbers, varies = true) =>
      imageOf(palette, varies ? palette.length / 3 : 1, 1);
    palettes.show(store.get("palette"));
    element.hidden = false;
    if (field) {
      const { low, high, values } = field;
      const middle = (low + high) / 2;
      const between = high > low && (Number.isInteger(middle) || !(values instanceof Int32Array));
      const marks = (between ? [low, middle, high] : [low, high]).map(field.format);
      fill(
        key,
        h("strong", {}, field.legend),
        bar(field.palette, high > low),
        ticks(marks),
        note(field.hint),
      );
    } else if (map && store.get("layer") === "components") {
      const most = store.get("_menus").style.most_planes;
      const cut = map.planes.features.length > most ? ` Only the first ${most} are shown.` : "";
      fill(
        key,
        bar(paletteOr(store, map.palette)),
        ticks(["lowest", "highest"]),
        note(`Point at one map to read every column there.${cut}`),
      );
    } else {
      element.hidden = true;
    }
  });
  return element;
}

function ticks(texts: string[]): HTMLElement {
  return h(
    "div",
    { class: "som-ticks" },
    ...texts.map((text) => h("span", { class: "som-number" }, text)),
  );
}

function note(text: string): HTMLElement {
  return h("p", { class: "som-quiet" }, text);
}
