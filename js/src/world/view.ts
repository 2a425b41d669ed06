/** The world beside the map. It is painted in each of the map's frames, so the two change together. */

import { context, onResize, pixelRatio, resize } from "../canvas.ts";
import { swatch } from "../controls/inputs.ts";
import { fill, h } from "../dom.ts";
import { Lattice } from "../geometry/lattice.ts";
import { PICTURE_TRAITS } from "../look.ts";
import type { Companion, Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { type CountryColors, countryColors } from "./colors.ts";
import { countriesOn } from "./countries.ts";
import { WorldPainter, type WorldPicture } from "./painter.ts";
import { WorldPointer } from "./pointing.ts";
import type { Countries } from "./state.ts";

const NO_COLORS: CountryColors = { fills: [], caption: "" };

export function worldMap(store: Store, stage: Stage): Companion {
  const canvas = h("canvas", {
    role: "application",
    tabindex: 0,
    "aria-label": "World map",
    "aria-description": "Arrows go from country to country, and Enter selects.",
  });
  const [frame, caption] = [h("div", { class: "som-world-frame" }, canvas), h("figcaption")];
  const element = h("figure", { class: "som-companion som-world" }, frame, caption);
  const pointer = new WorldPointer(store, stage, canvas);
  const { style } = store.get("_menus");
  let painter: WorldPainter | null = null;
  let colors: CountryColors | null = null;
  let [width, painted] = [0, ""];

  store.watch(["_world", "_world_countries"], () => {
    const shapes = store.get("_world");
    painter = shapes && new WorldPainter(shapes, store.get("_world_countries"), style.world.dot);
    pointer.use(painter);
    element.hidden = !shapes;
    frame.style.aspectRatio = shapes?.size.join(" / ") ?? "";
    painted = "";
  });
  store.watch([...PICTURE_TRAITS, "_world_countries", "_world_values", "_world_chosen"], () => {
    colors = null;
    if (painter) stage.redraw();
  });
  const measure = () => {
    width = frame.clientWidth;
    stage.redraw();
  };
  onResize(frame, measure, store.signal);

  const pictureWith = (pointed: number[], named: number[]): WorldPicture => {
    const [countries, chosen] = [painter?.countries, store.get("_world_chosen")];
    const [lit, found] = [store.get("_spotlight"), chosen?.found ?? []];
    return {
      style,
      text: getComputedStyle(element).color,
      fills: colors?.fills ?? [],
      outlined: [...new Set([...(chosen?.selected ?? []), ...found, ...pointed])],
      named: [...new Set([...named, ...found])],
      spotlight: lit && countries ? countriesOn(countries, lit) : null,
    };
  };
  const paint = (on: HTMLCanvasElement, pixels: number, picture: WorldPicture) => {
    if (!painter) return;
    const [across, down] = painter.shapes.size;
    resize(on, pixels, Math.floor((pixels * down) / across));
    painter.paint(context(on), picture);
  };
  stage.listeners.push((ctx) => {
    const countries = painter?.countries;
    if (painter && !colors) {
      colors = countries ? countryColors(store, countries) : NO_COLORS;
      fill(caption, ...(countries ? captionOf(store, countries, colors.caption) : []));
    }
    pointer.show(ctx, colors?.fills[pointer.country] ?? null);
    if (!painter || !width) return;
    const near = countries ? countriesNear(store, countries, stage.hovered) : [];
    const picture = pictureWith(pointer.country < 0 ? near : [pointer.country], near);
    const pixels = Math.floor(width * pixelRatio());
    const wanted = JSON.stringify({ ...picture, style: null, pixels });
    if (wanted !== painted) paint(canvas, pixels, picture);
    painted = wanted;
  });
  return {
    element,
    image(pixels) {
      const image = painter && h("canvas");
      if (image) paint(image, pixels, pictureWith([], []));
      return image;
    },
  };
}

/** The countries on a unit. A small table leaves most units empty; then those on its neighbors. */
function countriesNear(store: Store, countries: Countries, unit: number): number[] {
  const grid = store.get("_map")?.grid;
  if (unit < 0 || !grid) return [];
  const [own, lattice] = [countriesOn(countries, [unit]), new Lattice(grid)];
  if (store.get("_map")?.rows?.hits[unit]) return own;
  const [row, col] = [Math.floor(unit / grid.cols), unit % grid.cols];
  const around = lattice.corners.map((_, side) =>
    lattice.unitIn(...lattice.beside(row, col, side)),
  );
  return countriesOn(
    countries,
    around.filter((each) => each >= 0),
  );
}

function captionOf(store: Store, { remarks }: Countries, words: string): HTMLElement[] {
  const opacity = 100 * store.get("_menus").style.world.no_data_opacity;
  const noData = swatch(`color-mix(in srgb, var(--som-ink) ${opacity}%, transparent)`);
  const entry = (text: string, title: string) => h("span", { class: "som-clip", title }, text);
  return [
    entry(words, words),
    h("span", {}, noData, "No data"),
    ...remarks.map(({ brief, details }) => entry(brief, details)),
  ];
}
