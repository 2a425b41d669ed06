/**
 * Combines the kernel's scene with the display options into a `Picture`. Mirrors
 * `som_widget/plot/paint.py`.
 */

import { COLUMN, fading, featureField, fieldNamed, glyphsOf } from "./fields.ts";
import { faded, fieldColors } from "./layers/cells.ts";
import type { Picture } from "./picture.ts";
import type { State } from "./state.ts";
import type { Store } from "./store.ts";
import { asPreviewed } from "./vision.ts";
import type { Numbers } from "./wire.ts";

const NEUTRAL = 200; // the gray level of units until the coloring arrives

/** The traits that a `Picture` depends on. */
export const PICTURE_TRAITS: (keyof State)[] = [
  "_map",
  "_layers",
  "_colors",
  "_column",
  "_pins",
  "_saved_outlines",
  "_spotlight",
  "_regions",
  "_labels",
  "_relief",
  "_selected_units",
  "_selected_marks",
  "_frame",
  "_visions",
  "layer",
  "palette",
  "ridges",
  "cells",
  "preview",
  "markers",
  "names",
  "outlines",
  "view",
  "veil",
  "glyph",
];

/** Opacity of the veil over the copies around the home island; 0 if there is no island. */
export function veilOf(store: Store): number {
  const [view, grid] = [store.get("view"), (store.get("_frame") ?? store.get("_map"))?.grid];
  if (!grid?.toroidal || Math.min(grid.rows, grid.cols) === 1 || view === "single") return 0;
  return view === "tiled" ? store.get("veil") : 1;
}

/** The color of the regions' borders, or null if none are drawn. */
export function bordersOf(store: Store, paper: string): string | null {
  const [layer, isSmooth] = [store.get("layer"), store.get("cells") === "smooth"];
  const { ink, column_borders } = store.get("_menus").style;
  if (store.get("outlines") || (layer === "clusters" && !isSmooth)) return ink;
  const isPainted = store.get("_regions")?.is_painted && fieldNamed(store, layer);
  if (layer.startsWith(COLUMN) || isPainted) return column_borders;
  return isSmooth && ["coloring", "clusters"].includes(layer) ? paper : null;
}

/** Darkens units whose `shade` is positive, and lightens the others, by the strength `ridges`. */
export function withRidges(rgb: Numbers | undefined, shade: Numbers, ridges: number): Uint8Array {
  const lit = new Uint8Array(3 * shade.length);
  for (let at = 0; at < lit.length; at++) {
    const [own, darker] = [rgb?.[at] ?? NEUTRAL, ridges * shade[Math.floor(at / 3)]];
    lit[at] = Math.round(own - darker * (darker > 0 ? own : 255 - own));
  }
  return lit;
}

export function pictureOf(
  store: Store,
  page: Pick<Picture, "paper" | "text">,
  ridges = store.get("ridges"),
  colors = store.get("_colors")?.rgb,
): Picture | null {
  const [map, frame, layer] = [store.get("_map"), store.get("_frame"), store.get("layer")];
  const [ground, cells] = [frame ?? map, store.get("cells")];
  if (!ground) return null;
  const { grid } = ground;
  const soft = cells === "smooth" && (frame ? frame.relief : store.get("_relief"));
  const shade = soft || ground.shade;
  const shaded = (rgb: Numbers | undefined) => asPreviewed(store, withRidges(rgb, shade, ridges));
  const bare = {
    ...page,
    style: store.get("_menus").style,
    grid,
    center: Math.min(map?.center ?? 0, shade.length - 1),
    cells,
    veil: 0,
    field: null,
    heights: { values: shade, low: 0, high: 1, label: "", format: String },
    terrain: false,
    planes: null,
    regions: null,
    borders: null,
    outliers: null,
    marks: null,
    labels: null,
    glyphs: null,
    pins: null,
    saved: null,
    selection: null,
  };
  if (frame || !map) return { ...bare, rgb: shaded(frame?.rgb) };

  const [field, regions, glyphs] = [
    fieldNamed(store, layer),
    store.get("_regions"),
    glyphsOf(store),
  ];
  const byRegion = layer === "clusters" && regions;
  const rgb = byRegion
    ? Uint8Array.from(
        { length: 3 * shade.length },
        (_, at) => regions.colors[3 * regions.units[Math.floor(at / 3)] + (at % 3)],
      )
    : colors;
  const planes = map.planes.features.slice(0, layer === "components" ? bare.style.most_planes : 0);
  const column = layer.startsWith(COLUMN) ? store.get("_column") : null;
  const leading = column?.rgb && faded(asPreviewed(store, column.rgb), fading(store, column.fade));
  const lit = store.get("_spotlight");
  const [units, outlines] = [lit ?? store.get("_selected_units"), store.get("_saved_outlines")];
  const marks = map.marks && {
    ...map.marks,
    offsets: (soft && regions ? regions : map.marks).offsets,
  };
  // A few units need only their rings, which leaves the other colors to compare them with.
  const dims = !!lit || units.length > bare.style.most_ringed;
  return {
    ...bare,
    rgb: field ? fieldColors(field) : leading || shaded(rgb),
    veil: regions ? veilOf(store) : 0,
    field,
    heights: field ?? fieldNamed(store, "u") ?? bare.heights,
    terrain: store.get("palette") === "terrain",
    planes: planes.length ? planes.flatMap((_, at) => featureField(store, at) ?? []) : null,
    regions,
    borders: bordersOf(store, page.paper),
    outliers: byRegion ? regions.outlier_units : null,
    marks: store.get("markers") && !glyphs ? marks : null,
    labels: store.get("names") ? store.get("_labels") : null,
    glyphs,
    pins: store.get("_pins"),
    saved: marks && outlines?.length ? { outlines, marks } : null,
    selection: units.length
      ? { units, marks: lit ? null : store.get("_selected_marks"), dims }
      : null,
  };
}
