/** What the painters are given: the scene of `som_widget/scene/`, as the look shows it. */

import type { GridSpec } from "./geometry/lattice.ts";
import type { Numbers } from "./wire.ts";

/** Lengths are in CSS pixels. */
export interface Style {
  ink: string;
  font: number;
  border: number;
  mark_radius: [least: number, most: number];
  mark_opacity: number;
  dark: number;
  disc: number;
  contours: number;
  most_planes: number;
  shapes: [x: number, y: number][][];
}

export interface Marks {
  units: Numbers;
  /** x and y of each, from its unit's center. */
  offsets: Numbers;
  shapes: Numbers;
  classes: string[];
  size: number;
}

export interface Labels {
  texts: string[];
  marks: Numbers;
  widths: Numbers;
  /** The CSS pixels for a grid unit, from which on there is room for each. */
  scales: Numbers;
}

export interface Regions {
  island: Numbers;
  units: Numbers;
  colors: Numbers;
  side_units: Numbers;
  /** The two ends of each, from its unit's center. */
  sides: Numbers;
  outlier_units: Numbers;
}

/** One number for each unit. */
export interface Field {
  label: string;
  legend: string;
  hint: string;
  palette: Numbers;
  values: Numbers;
  low: number;
  high: number;
  format: (value: number) => string;
}

/** A part that is not to be drawn is null. */
export interface Picture {
  style: Style;
  grid: GridSpec;
  center: number;
  rgb: Numbers;
  /** What rises in three dimensions. */
  heights: Pick<Field, "values" | "low" | "high">;
  discs: boolean;
  terrain: Field | null;
  planes: Field[] | null;
  borders: Regions | null;
  outliers: Numbers | null;
  marks: Marks | null;
  labels: [Labels, Marks] | null;
}
