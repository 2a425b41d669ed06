/** The color that each unit has on screen. */

import type { Store } from "../store.ts";
import { decode, type Numbers } from "../wire.ts";
import { currentField, type Field } from "./fields.ts";
import { asPreviewed } from "./vision.ts";

const NEUTRAL = 158;
const DARKEST = 0.85;

export function unitColors(store: Store, units: number): Numbers {
  return asPreviewed(store, layerColors(store, units));
}

function layerColors(store: Store, units: number): Numbers {
  const frame = store.get("_frame");
  if (frame) return shadeRidges(decode(frame.rgb), decode(frame.u), store.get("ridges"));
  const field = currentField(store);
  if (field) return fieldColors(field);
  const rgb = store.get("layer") === "clusters" ? clusterColors(store) : coloringColors(store);
  const base = rgb?.length === 3 * units ? rgb : new Uint8Array(3 * units).fill(NEUTRAL);
  const heights = store.get("_layers")?.u?.values;
  return heights ? shadeRidges(base, decode(heights), store.get("ridges")) : base;
}

function coloringColors(store: Store): Numbers | null {
  const colors = store.get("_colors");
  return colors && decode(colors.rgb);
}

function clusterColors(store: Store): Numbers | null {
  const clusters = store.get("_grouping")?.clusters;
  if (!clusters) return null;
  const [labels, colors] = [decode(clusters.units), decode(clusters.colors)];
  return Uint8Array.from(
    { length: 3 * labels.length },
    (_, at) => colors[3 * labels[Math.floor(at / 3)] + (at % 3)],
  );
}

export function fieldColors({ values, palette, low, high }: Field): Uint8Array {
  const rgb = new Uint8Array(3 * values.length);
  const last = palette.length / 3 - 1;
  for (let unit = 0; unit < values.length; unit++) {
    const at = high > low ? 3 * Math.round(((values[unit] - low) / (high - low)) * last) : 0;
    for (let channel = 0; channel < 3; channel++) rgb[3 * unit + channel] = palette[at + channel];
  }
  return rgb;
}

/** Darkens the higher half of the landscape, so that valleys keep their exact colors. */
export function shadeRidges(rgb: Numbers, heights: Numbers, strength: number): Uint8Array {
  const sorted = heights.toSorted();
  const floor = sorted[sorted.length >> 1];
  // Without the second term, the ripples of a flat map would be blown up into ridges.
  const peak = Math.max(sorted[Math.floor(0.99 * (sorted.length - 1))], 2 * floor);
  const shaded = new Uint8Array(rgb.length);
  for (let unit = 0; unit < heights.length; unit++) {
    const height = peak > floor ? (heights[unit] - floor) / (peak - floor) : 0;
    const light = 1 - DARKEST * strength * Math.min(1, Math.max(0, height));
    for (let at = 3 * unit; at < 3 * unit + 3; at++) shaded[at] = Math.round(rgb[at] * light);
  }
  return shaded;
}
