/** The widget's traits, as `som_widget/ui/payloads.py` fills them. */

import type { Comparison, Heading, Scale, Values } from "./answers.ts";
import type { Unit } from "./format.ts";
import type { GridSpec } from "./geometry/lattice.ts";
import type { Glyphs, Labels, Marks, Pins, Regions, Style } from "./picture.ts";
import type { Numbers, Shaped } from "./wire.ts";

export interface Rows {
  summary: string;
  unplaced: number;
  /** The first few. */
  leftOut: [column: string, reason: string][];
  leftOutCount: number;
  hits: Numbers;
  /** The first few rows of each unit, ordered by unit. */
  units: Numbers;
  names: string[];
  labels: string[] | null;
  /** Whether the names are the user's, and not just row numbers. */
  named: boolean;
  /** What to say of likely codes for missing, if there are any. */
  codes: string;
  count: number;
  /** Its name. */
  label: string | null;
  /** Those that can be layers. */
  columns: string[];
}

/** A column of words. It is one feature if they are ordered, and else one for each, a share. */
export interface Levels {
  column: string;
  feature: number;
  labels: string[];
  ordered: boolean;
}

export interface Planes {
  features: string[];
  low: number[];
  high: number[];
  /** Units by features, from 0 at each one's lowest to 1 at its highest. */
  shares: Numbers;
  levels: Levels[];
}

export interface MapData {
  grid: GridSpec;
  center: number;
  shade: Numbers;
  planes: Planes;
  marks: Marks | null;
  treatments: { brief: string; columns: [treatment: string, first: string[], count: number][] };
  palette: Numbers;
  palettes: Record<string, Numbers>;
  rows: Rows | null;
}

export interface LayerData {
  label: string;
  legend: string;
  hint: string;
  palette: Numbers;
  values: Numbers;
}

/** A mean or a share, as `field`; or else each unit's `leading` level, in `rgb`. */
export interface ColumnLayer {
  name: string;
  column: string;
  levels: string[];
  level: string | null;
  field: (LayerData & { limits: [number, number]; unit: Unit }) | null;
  /** This and `shares` run from 0 to 255. */
  fade: Numbers;
  rgb: Numbers | null;
  leading: Numbers | null;
  shares: Numbers | null;
  key: string[] | null;
  colors: Numbers | null;
}

/** A column in one cluster: its mean, or the share of a level. */
export interface Typical {
  value: number | null;
  overall: number | null;
  level: string | null;
  /** In standard deviations. */
  difference: number;
}

/** Cells and shares have an entry for each cluster, and a last one for all rows. */
export interface Summary {
  columns: (Heading & { cells: Typical[] })[];
  omitted: number;
  telling: (Heading & Typical)[][];
  classes: string[];
  classShares: number[][];
}

export interface InsetData {
  caption: string;
  points: Numbers;
  stretch: boolean;
  traces: Shaped | null;
  backdrop: { rgb: Shaped; outline: Numbers; hole: number } | null;
}

export interface Colors {
  method: string;
  rgb: Numbers;
  settings: Record<string, unknown>;
  ranges: Record<string, [least: number, most: number]>;
  inset: InsetData | null;
}

/** How the coloring fares with one kind of color vision. Null where a measure has no meaning. */
export interface Score {
  local: number | null;
  overall: number | null;
  twins: number | null;
  contrast: number | null;
  speckle: number | null;
  within: number | null;
  between: number | null;
}

interface Declared {
  name: string;
  label: string;
  hint: string;
  advanced: boolean;
  default: unknown;
}

export type Parameter =
  | (Declared & { kind: "number"; least: number; most: number; step: number })
  | (Declared & { kind: "switch" })
  | (Declared & { kind: "magnitude" })
  | (Declared & { kind: "colors" })
  | (Declared & { kind: "steps"; most: number })
  | (Declared & { kind: "choice" | "choice-or-colors"; choices: Record<string, string> })
  | (Declared & { kind: "centers"; painted_by: string; palette: string[] });

export type ParameterOf<Kind> = Parameter & { kind: Kind };

export interface Method {
  name: string;
  label: string;
  parameters: Parameter[];
}

export type Border = [a: number, b: number, kind: "gap" | "dip" | "gradual", strength: number];

export interface ClusterData {
  names: string[];
  sizes: number[];
  summary: Summary;
  found: number;
  most: number;
  levels: number[];
  borders: Border[];
  outliers: number;
  agreement: number | null;
}

/** One entry for each epoch so far, from the start. */
export interface History {
  running: boolean;
  total: number;
  sigma: number[];
  quantization: number[];
  topographic: number[];
}

/** What an exported page holds in place of a kernel; see `som_widget/ui/page.py`. */
export interface PageData {
  layers: ColumnLayer[];
  columns: Scale[];
  groups: Record<
    string,
    {
      units: Numbers;
      /** One bit for each mark, the first in the highest. */
      marks: Numbers;
      rows: number;
      tallies: Pick<Comparison, "these" | "those"> | null;
    }
  >;
  /** For each name that the page holds: its mark or -1, and its country's number or 0. */
  marks: Numbers;
  countries: Numbers;
  spellings: Record<string, string[]>;
  values: Values | null;
}

export interface State {
  coloring: string;
  coloring_options: Record<string, unknown>;
  layer: string;
  view: string;
  ridges: number;
  cells: string;
  preview: string;
  palette: string;
  markers: boolean;
  names: boolean;
  outlines: boolean;
  veil: number;
  glyph: Glyphs["shape"] | null;
  n_clusters: number | null;
  cluster_method: string;
  radius: number | null;
  robust: boolean;
  max_factor: number;
  playing: boolean;
  epoch: number | null;
  _image_id: string | null;
  _classes: { selected: number; held: number; named: [string, number][]; canUndo: boolean } | null;
  _density: { radius: number; histogram: number[]; reach: number } | null;
  _clusters: ClusterData | null;
  _column: ColumnLayer | null;
  _pins: Pins | null;
  /** Of the marked rows, unless they are too many. */
  _values: Values | null;
  /** Only in an exported page. */
  _page: PageData | null;
  _regions: Regions | null;
  _labels: Labels | null;
  _relief: Numbers | null;
  _selected_marks: Numbers | null;
  _history: History | null;
  /** An epoch of training, shown instead of the map. */
  _frame: { grid: GridSpec; epoch: number; rgb: Numbers; shade: Numbers; relief: Numbers } | null;
  _selected_units: number[];
  _menus: {
    colorings: Method[];
    clusterings: [name: string, label: string, hint: string][];
    style: Style;
  };
  _visions: Record<string, { label: string; matrix: number[] }> | null;
  /** The version that each result should have. */
  _versions: Record<string, number>;
  _map: MapData | null;
  _layers: Record<string, LayerData> | null;
  _colors: Colors | null;
  _scores: Record<string, Score> | null;
  _status: { text: string; progress: number | null; error: string } | null;
  /** These three belong to one view, and are only ever set by `guess`. */
  _tab: string | undefined;
  _drawer: string | undefined;
  /** The units of a cluster that is pointed at. */
  _spotlight: number[] | undefined;
}
