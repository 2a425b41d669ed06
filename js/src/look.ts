/** From the scene and the look to a `Picture`. `som_widget/plot/paint.py` is the mirror. */

import { featureField, fieldNamed } from "./fields.ts";
import { fieldColors } from "./layers/cells.ts";
import type { Picture } from "./picture.ts";
import type { State } from "./state.ts";
import type { Store } from "./store.ts";
import { asPreviewed } from "./vision.ts";
import type { Numbers } from "./wire.ts";

const NEUTRAL = 158; // until there are colors

export const LOOK: (keyof State)[] = [
  "_map",
  "_layers",
  "_colors",
  "_regions",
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
];

export function pictureOf(store: Store): Picture | null {
  const [map, frame, layer] = [store.get("_map"), store.get("_frame"), store.get("layer")];
  const ground = frame ?? map;
  if (!ground) return null;
  const { grid, shade } = ground;
  const shaded = (rgb: Numbers | undefined) => {
    const ridges = store.get("ridges");
    const lit = new Uint8Array(3 * shade.length);
    for (let at = 0; at < lit.length; at++) {
      lit[at] = Math.round((rgb?.[at] ?? NEUTRAL) * (1 - ridges * shade[Math.floor(at / 3)]));
    }
    return asPreviewed(store, lit);
  };
  const bare = {
    style: store.get("_menus").style,
    grid,
    center: Math.min(map?.center ?? 0, shade.length - 1),
    heights: { values: shade, low: 0, high: 1 },
    discs: store.get("cells") === "discs",
    terrain: null,
    planes: null,
    borders: null,
    outliers: null,
    marks: null,
    labels: null,
  };
  if (frame || !map) return { ...bare, rgb: shaded(frame?.rgb) };

  const [field, regions, { marks, labels }] = [
    fieldNamed(store, layer),
    store.get("_regions"),
    map,
  ];
  const byCluster = layer === "clusters" && regions;
  const rgb = byCluster
    ? Uint8Array.from(
        { length: 3 * shade.length },
        (_, at) => regions.colors[3 * regions.units[Math.floor(at / 3)] + (at % 3)],
      )
    : store.get("_colors")?.rgb;
  const planes = map.planes.features.slice(0, layer === "components" ? bare.style.most_planes : 0);
  return {
    ...bare,
    rgb: field ? fieldColors(field) : shaded(rgb),
    heights: field ?? fieldNamed(store, "u") ?? bare.heights,
    terrain: store.get("palette") === "terrain" ? field : null,
    planes: planes.length ? planes.flatMap((_, at) => featureField(store, at) ?? []) : null,
    borders: byCluster || store.get("outlines") ? regions : null,
    outliers: byCluster ? regions.outlier_units : null,
    marks: store.get("markers") ? marks : null,
    labels: store.get("names") && labels && marks ? [labels, marks] : null,
  };
}
