/** The color that each region has on the map, for its swatch. */

import { cssColor } from "../canvas.ts";
import { PICTURE_TRAITS, pictureOf } from "../look.ts";
import type { State } from "../state.ts";
import type { Store } from "../store.ts";

/** The traits that the swatches depend on. */
export const SWATCH_TRAITS: (keyof State)[] = PICTURE_TRAITS.filter(
  (name) => name !== "_spotlight",
);

/**
 * The mean over each region's rows of their units' colors, as the layer on show paints them. There
 * are none beside the component planes or an epoch of training, where a region has no one color.
 */
export function regionColors(store: Store): string[] {
  const [picture, hits] = [
    pictureOf(store, { paper: "", text: "" }),
    store.get("_map")?.rows?.hits,
  ];
  if (!picture?.regions || picture.planes || !hits) return [];
  const { rgb, regions } = picture;
  const count = regions.colors.length / 3;
  const [sums, sizes] = [new Float64Array(3 * count), new Float64Array(count)];
  regions.units.forEach((region, unit) => {
    const weight = hits[unit] + 1e-9; // a region without rows has its units' mean
    sizes[region] += weight;
    for (const at of [0, 1, 2]) sums[3 * region + at] += weight * rgb[3 * unit + at];
  });
  const means = Uint8Array.from(sums, (sum, at) => Math.round(sum / sizes[Math.floor(at / 3)]));
  return Array.from(sizes, (_, region) => cssColor(means, region));
}
