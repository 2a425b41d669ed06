/** Types of the world's traits, as `som_widget/ui/world_payloads.py` fills them. Places are in km. */

import type { Point } from "../geometry/lattice.ts";
import type { Numbers, Shaped } from "../wire.ts";

export interface WorldStyle {
  dot: number;
  border: number;
  border_color: string;
  no_data_opacity: number;
  uncolored: string;
  outline: number;
  casing: number;
}

export interface WorldShapes {
  size: Point;
  /** Each ring's ISO country number, and its count of points. */
  numbers: number[];
  lengths: number[];
  /** The bytes of all points' x and y, as 16-bit numbers. */
  points: Numbers;
}

/** The countries that have rows on the map. Elsewhere a country is an index into these lists. */
export interface Countries {
  numbers: Numbers;
  names: string[];
  sizes: Numbers;
  /** The BMU of each one's most typical row. */
  units: Numbers;
  /** For each, a bit for each unit that holds a row of it, most significant bit first. */
  occupied: Shaped;
  places: Numbers;
  is_dot: Numbers;
  caption: string;
  remarks: { brief: string; details: string }[];
}

/** A column by country: a mean or a share, or a level's place in the key; NaN for none. */
export interface OwnValues {
  layer: string;
  values: Numbers;
  caption: string;
}

export interface WorldState {
  _world: WorldShapes | null;
  _world_countries: Countries | null;
  _world_values: OwnValues | null;
  /** The countries with a selected row, and those with a row that was searched for. */
  _world_chosen: { selected: Numbers; found: Numbers } | null;
}
