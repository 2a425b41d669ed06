/** A layer that shows one number for each unit: a landscape, the hits, or a component. */

import { formatNumber, percent } from "../format.ts";
import type { Levels, MapData } from "../state.ts";
import type { Store } from "../store.ts";
import { decode, type Numbers, type Packet } from "../wire.ts";

export const COMPONENT = "component:";

export interface Field {
  label: string;
  legend: string;
  hint: string;
  palette: Numbers;
  values: Numbers;
  low: number;
  high: number;
  /** Where a plain number would not be in the user's own terms. */
  format?: (value: number) => string;
}

/** Null for a layer of colors. */
export function currentField(store: Store): Field | null {
  const [name, map] = [store.get("layer"), store.get("_map")];
  const feature = map?.features.findIndex((each) => COMPONENT + each === name) ?? -1;
  if (map && feature >= 0) return componentField(store, map, feature);
  const layer = store.get("_layers")?.[name];
  if (!layer) return null;
  const values = decode(layer.values);
  const [low, high] = extent(values);
  return { ...layer, palette: paletteOr(store, layer.palette), values, low, high };
}

export function componentField(store: Store, map: MapData, feature: number): Field {
  const length = map.grid.rows * map.grid.cols;
  const levels = levelsAt(map, feature);
  const isShare = levels && !levels.ordered;
  return {
    label: map.features[feature],
    legend: map.features[feature],
    hint: isShare
      ? "The share of the rows around each unit that have this level."
      : "Each unit's value, in the column's own units.",
    format: (value) => featureText(map, feature, value),
    palette: paletteOr(store, map.palette),
    values: Float64Array.from({ length }, (_, unit) => featureValue(map, unit, feature)),
    low: map.low[feature],
    high: map.high[feature],
  };
}

/** In the user's own terms: a number, a level's share, or the nearest of ordered levels. */
export function featureText(map: MapData, feature: number, value: number): string {
  const levels = levelsAt(map, feature);
  if (!levels) return formatNumber(value, map.high[feature] - map.low[feature]);
  return levels.ordered ? levels.labels[Math.round(value)] : percent(value);
}

export function levelsAt(map: MapData, feature: number): Levels | undefined {
  return map.levels.find(
    ({ feature: first, labels, ordered }) =>
      feature >= first && feature < first + (ordered ? 1 : labels.length),
  );
}

/** The palette that the user chose, or the layer's own. */
export function paletteOr(store: Store, own: Packet): Numbers {
  return decode(store.get("_map")?.palettes[store.get("palette")] ?? own);
}

/** From 0 at the map's lowest value of the feature to 1 at its highest. */
export function featureShare(map: MapData, unit: number, feature: number): number {
  return decode(map.shares)[unit * map.features.length + feature];
}

export function featureValue(map: MapData, unit: number, feature: number): number {
  const low = map.low[feature];
  return low + featureShare(map, unit, feature) * (map.high[feature] - low);
}

export function extent(values: Numbers, start = 0, stride = 1): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let index = start; index < values.length; index += stride) {
    low = Math.min(low, values[index]);
    high = Math.max(high, values[index]);
  }
  return [low, high];
}
