/** What the painters are given: the scene of `som_widget/scene/`, as the look shows it. */

import type { GridSpec, Point } from "./geometry/lattice.ts";
import type { Numbers, Shaped } from "./wire.ts";

/** Lengths are in CSS pixels. */
export interface Style {
  ink: string;
  font: number;
  border: number;
  leading: number;
  lift: number;
  mark_radius: [least: number, most: number];
  class_radius: [least: number, most: number];
  class_colors: string[];
  dimming: number;
  unknown: string;
  column_borders: string;
  casing: number;
  pins: Record<string, { color: string; radius: number; corners: number; meaning: string }>;
  most_ringed: number;
  glyph_pitch: number;
  glyph_share: number;
  lines: Record<string, { width: number; dashes: number[]; meaning: string }>;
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

/** In order of priority; only the first few have texts. */
export interface Pins {
  units: Numbers;
  offsets: Numbers;
  kinds: string[];
  texts: string[];
  unmarked: number;
}

export interface Line {
  text: string;
  font: number;
  style: "name" | "pole" | "size";
  width: number;
}

/** Places are in the scene's coordinates, and scales are CSS pixels for a grid unit. */
export interface Labels {
  /** In pairs: a brief form, then the full one. */
  titles: { lines: Line[]; place: Point; size: Point; scales: [from: number, until: number] }[];
  texts: string[];
  places: Numbers;
  widths: Numbers;
  /** From which on there is room for each. */
  scales: Numbers;
}

/** A piece of a cluster, with the cells that color it. */
export interface Patch {
  rings: Numbers[];
  first: [row: number, col: number];
  units: Shaped;
}

export interface Glyphs {
  shape: "line" | number[];
  /** A unit's values, from 0 for the least of all to 1 for the most. */
  sharesOf: (unit: number) => number[];
}

export interface Regions {
  /** Each unit's row and column on the endless plane. */
  island: Numbers;
  frame: Numbers;
  coast: Numbers[];
  units: Numbers;
  colors: Numbers;
  pieces: Numbers;
  patches: Patch[];
  borders: Record<string, Numbers[]>;
  /** Of the marks, such that none lies across a round border. */
  offsets: Numbers;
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
  /** From 0 to 255 for each unit, toward a color. */
  fade?: { amounts: Numbers; rgb: number[] };
}

/** A part that is not to be drawn is null. */
export interface Picture {
  style: Style;
  grid: GridSpec;
  center: number;
  rgb: Numbers;
  /** The page's own colors. */
  paper: string;
  text: string;
  cells: string;
  veil: number;
  /** The layer on show, if it is one of numbers. */
  field: Field | null;
  /** What rises in three dimensions. */
  heights: Pick<Field, "values" | "low" | "high" | "label" | "format">;
  terrain: boolean;
  planes: Field[] | null;
  regions: Regions | null;
  /** Their color. */
  borders: string | null;
  outliers: Numbers | null;
  marks: Marks | null;
  labels: Labels | null;
  glyphs: Glyphs | null;
  pins: Pins | null;
  /** Until the kernel says which marks, those of these units. */
  selection: { units: number[]; marks: Numbers | null } | null;
}
