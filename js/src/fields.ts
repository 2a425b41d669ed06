/**
 * Scalar fields: the layers with one number per unit, such as the U-matrix, hits or a component
 * plane.
 */

import { bytesOf } from "./canvas.ts";
import { formatIn, formatNumber, percent } from "./format.ts";
import type { Field, Glyphs } from "./picture.ts";
import type { Levels, Planes } from "./state.ts";
import type { Store } from "./store.ts";
import { asPreviewed } from "./vision.ts";
import type { Numbers } from "./wire.ts";

/** Prefixes of layer names: a feature of the prototypes, or a table column averaged over rows. */
export const COMPONENT = "component:";
export const COLUMN = "column:";

/** The field that a layer shows, or null if the layer is not scalar. */
export function fieldNamed(store: Store, name: string): Field | null {
  if (name.startsWith(COLUMN)) return columnField(store);
  const feature = store.get("_map")?.planes.features.indexOf(name.slice(COMPONENT.length)) ?? -1;
  if (name.startsWith(COMPONENT)) return feature < 0 ? null : featureField(store, feature);
  const layer = store.get("_layers")?.[name];
  if (!layer) return null;
  const [low, high] = extent(layer.values);
  const format = (value: number) => formatNumber(value, high - low);
  return { ...layer, palette: paletteOr(store, layer.palette), low, high, format };
}

function columnField(store: Store): Field | null {
  const { field, fade } = store.get("_column") ?? {};
  if (!field || !fade) return null;
  const [low, high] = field.limits;
  const format = (value: number) => formatIn(field.unit, value, high - low);
  const palette = paletteOr(store, field.palette);
  return { ...field, palette, low, high, format, fade: fading(store, fade) };
}

/** The fade toward gray that marks units with few rows nearby. */
export function fading(store: Store, amounts: Numbers): NonNullable<Field["fade"]> {
  return { amounts, rgb: bytesOf(store.get("_menus").style.unknown) };
}

export function featureField(store: Store, feature: number): Field | null {
  const map = store.get("_map");
  if (!map) return null;
  const { planes, grid } = map;
  const length = grid.rows * grid.cols;
  return {
    label: planes.features[feature],
    legend: planes.features[feature],
    hint:
      levelsAt(planes, feature)?.ordered === false
        ? "The share of the rows around each unit that have this level."
        : "Each unit's value, in the column's own units.",
    format: (value) => featureText(planes, feature, value),
    palette: paletteOr(store, map.palette),
    values: Float64Array.from({ length }, (_, unit) => featureValue(planes, unit, feature)),
    low: planes.low[feature],
    high: planes.high[feature],
  };
}

/** A prototype's value as text: a number, a level's share, or the nearest ordered level. */
function featureText(planes: Planes, feature: number, value: number): string {
  const levels = levelsAt(planes, feature);
  if (!levels) return formatNumber(value, planes.high[feature] - planes.low[feature]);
  return levels.ordered ? levels.labels[Math.round(value)] : percent(value);
}

/** The categorical column that this feature encodes, if any. */
export function levelsAt(planes: Planes, feature: number): Levels | undefined {
  return planes.levels.find(
    ({ feature: first, labels, ordered }) =>
      feature >= first && feature < first + (ordered ? 1 : labels.length),
  );
}

/** The user's palette or else the layer's own, under the previewed color vision. */
export function paletteOr(store: Store, own: Numbers): Numbers {
  return asPreviewed(store, store.get("_map")?.palettes[store.get("palette")] ?? own);
}

export function featureShare(planes: Planes, unit: number, feature: number): number {
  return planes.shares[unit * planes.features.length + feature];
}

export function featureValue(planes: Planes, unit: number, feature: number): number {
  const low = planes.low[feature];
  return low + featureShare(planes, unit, feature) * (planes.high[feature] - low);
}

export function glyphsOf(store: Store): Glyphs | null {
  const [shape, planes] = [store.get("glyph"), store.get("_map")?.planes];
  const count = planes?.features.length;
  // Traits arrive separately, so the shape may still belong to the previous map.
  if (!shape || !planes || (shape !== "line" && shape.reduce((a, b) => a * b) !== count))
    return null;
  const [[low], [, high]] = [planes.low, planes.high].map((ends) =>
    extent(Float64Array.from(ends)),
  );
  const sharesOf = (unit: number) =>
    planes.features.map((_, at) => (featureValue(planes, unit, at) - low) / (high - low || 1));
  return { shape, sharesOf };
}

export function extent(values: Numbers, start = 0, stride = 1): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let index = start; index < values.length; index += stride) {
    low = Math.min(low, values[index]);
    high = Math.max(high, values[index]);
  }
  return [low, high];
}
