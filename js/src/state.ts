/** Types of the widget's traits, as `som_widget/ui/payloads.py` fills them. */

import type { BinnedColumn, Comparison, Heading, RowValues, Rule } from "./answers.ts";
import type { Unit } from "./format.ts";
import type { GridSpec } from "./geometry/lattice.ts";
import type { Glyphs, Labels, Marks, Pins, RegionShapes, SavedOutline, Style } from "./picture.ts";
import type { Numbers, Shaped } from "./wire.ts";
import type { OwnValues, WorldState } from "./world/state.ts";

export interface MappedRows {
  summary: string;
  unplaced: number;
  /** The first few columns that do not train the map. */
  leftOut: [column: string, reason: string][];
  leftOutCount: number;
  hits: Numbers;
  /** The BMUs of the rows in `names`: the first few rows of each unit, sorted by unit. */
  units: Numbers;
  names: string[];
  labels: string[] | null;
  /** Whether the names are the user's, and not just row numbers. */
  named: boolean;
  /** A notice about likely missing-value codes, or "". */
  codes: string;
  /** A notice about a column that gives the outcome away, or "". */
  leak: string;
  count: number;
  /** The name of the label column. */
  label: string | null;
  /** The columns that can be shown as layers. */
  columns: string[];
}

/** A categorical column: one feature if ordered, else one-hot features from index `feature` on. */
export interface Levels {
  column: string;
  feature: number;
  labels: string[];
  ordered: boolean;
}

/** The component planes: the prototypes, feature by feature, in the columns' own units. */
export interface Planes {
  features: string[];
  low: number[];
  high: number[];
  /** Flat, (units, features), each feature scaled from 0 at `low` to 1 at `high`. */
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
  rows: MappedRows | null;
}

export interface LayerData {
  label: string;
  legend: string;
  hint: string;
  palette: Numbers;
  values: Numbers;
}

/**
 * A table column on the map: a local mean or share (`field`), or each unit's most common level
 * (`leading`, colored by `rgb`).
 */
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

/** One column's summary in one region: its mean, or the share of a level. */
export interface Typical {
  value: number | null;
  overall: number | null;
  level: string | null;
  /** From the whole table's value, in standard deviations. */
  difference: number;
}

/** `cells` and `classShares` have an entry for each region, and a last one for all rows. */
export interface Summary {
  columns: (Heading & { cells: Typical[] })[];
  omitted: number;
  /** For each region, the columns in which it differs most from the whole table. */
  telling: (Heading & Typical)[][];
  classes: string[];
  classShares: number[][];
}

/** `summary` is of one region, the selection. A page without rows has none for very few rows. */
export interface SavedCard {
  name: string;
  size: number;
  summary: Summary | null;
  rate: Rate | null;
  rule: Rule | null;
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

/** The coloring's fidelity under one kind of color vision. Null where a measure is undefined. */
export interface Score {
  local: number | null;
  overall: number | null;
  twins: number | null;
  contrast: number | null;
  speckle: number | null;
  rows: number | null;
  within: number | null;
  between: number | null;
  /** As `within`, or `local` without regions, by a color difference that no fit has used. */
  ciede2000: number | null;
}

/** The second coloring of a comparison. While it is pending, it may have its last colors. */
export interface Compared {
  method: string;
  rgb: Numbers | null;
  scores: Record<string, Score> | null;
  error: string;
  isPending: boolean;
}

interface ParameterBase {
  name: string;
  label: string;
  hint: string;
  advanced: boolean;
  default: unknown;
}

export type Parameter =
  | (ParameterBase & { kind: "number"; least: number; most: number; step: number })
  | (ParameterBase & { kind: "switch" })
  | (ParameterBase & { kind: "magnitude" })
  | (ParameterBase & { kind: "colors" })
  | (ParameterBase & { kind: "steps"; most: number })
  | (ParameterBase & { kind: "choice" | "choice-or-colors"; choices: Record<string, string> })
  | (ParameterBase & { kind: "centers"; painted_by: string; palette: string[] });

export type ParameterOf<Kind> = Parameter & { kind: Kind };

export interface Method {
  name: string;
  label: string;
  /** How it works, what to look for, and whose method it is. */
  about: string;
  parameters: Parameter[];
}

/** Two adjacent regions. A "gap" is empty space between them, and a "dip" a density valley. */
export type Border = [a: number, b: number, kind: "gap" | "dip" | "gradual"];

/** A cluster that is divided into regions. The only cluster has no name, unless the user's. */
export interface DividedCluster {
  cluster: number;
  name: string | null;
  regions: number[];
}

/** The regions on show. */
/** A region's rate or mean of the outcome, as text. */
export interface Rate {
  subject: string;
  value: string;
  interval: string;
  overall: string;
  /** Among the region's held-out rows; empty for a saved selection. */
  heldOut: string;
  /** The rows that have an outcome. */
  known: number;
  /** From 0 to 1, on one scale for all regions. */
  bar: [low: number, value: number, high: number, overall: number];
}

export interface OutcomeReport {
  verdict: string;
  scores: string;
  /** Whether the map predicts it better than chance. */
  isReal: boolean;
  /** The regions, the highest rate first. */
  order: number[];
  rates: Rate[];
}

export interface Report {
  names: string[];
  /** The regions whose names are the user's. */
  renamed: number[];
  /** If the user has painted the regions, each one's color; none on a blank map. */
  paints: string[] | null;
  sizes: number[];
  /** Whether the regions are a cut of the clusters' hierarchy. */
  nests: boolean;
  outcome: OutcomeReport | null;
  /** For each region, the number of whole clusters in it: 0 for a part of one. */
  held: number[];
  divided: DividedCluster[];
  summary: Summary;
  /** For the largest regions; null for one that holds every row. */
  rules: (Rule | null)[];
  /** The counts of the clusters found, of the regions that the map opens on, and the highest. */
  found: number;
  opening: number;
  most: number;
  borders: Border[];
  outliers: number;
  agreement: number | null;
}

/** For each region: from 0 to 1, and as a grade from 0 (unstable) to 2 (stable). */
export interface Stability {
  values: number[];
  grades: number[];
}

/** Training curves, with one entry for each epoch so far, starting at epoch 0. */
export interface TrainingHistory {
  running: boolean;
  total: number;
  sigma: number[];
  quantization: number[];
  topographic: number[];
}

/** The data that an exported page holds in place of a kernel; see `som_widget/ui/page.py`. */
export interface EmbeddedData {
  layers: ColumnLayer[];
  columns: BinnedColumn[];
  /** Precomputed sets of rows: regions, saved selections, classes and the opening selection. */
  groups: Record<
    string,
    {
      units: Numbers;
      /** One bit for each mark, most significant bit first. */
      marks: Numbers;
      rows: number;
      tallies: Pick<Comparison, "these" | "those"> | null;
      rule: Rule | null;
    }
  >;
  /** For each row name in the page: its mark or -1, and its ISO country number or 0. */
  marks: Numbers;
  countries: Numbers;
  /** For each ISO country number, the keys of its codes and names. */
  spellings: Record<string, string[]>;
  values: RowValues | null;
  /** Each mark's country or -1; and with rows, the countries' own values under each layer. */
  world?: { marks: Numbers; values: OwnValues[] };
}

export interface State extends WorldState {
  coloring: string;
  coloring_options: Record<string, unknown>;
  layer: string;
  view: string;
  title: string;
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
  /** Row counts of the selection, of the one held for comparison, and of the saved ones. */
  _classes: {
    selected: number;
    /** The saved selections that have exactly the selected rows. */
    chosen: string[];
    held: number;
    named: [string, number][];
    /** Saved selections that were made from the names of regions that are gone. */
    formerNames: [string, number][];
    canUndo: boolean;
  } | null;
  /** The P-matrix radius, and a histogram of distances between rows from 0 to `reach`. */
  _density: { radius: number; histogram: number[]; reach: number } | null;
  _report: Report | null;
  /** Null until it is measured, which comes after the picture. */
  _stability: Stability | null;
  _column: ColumnLayer | null;
  _pins: Pins | null;
  /** The values of the marked rows, or null if there are too many. */
  _values: RowValues | null;
  /** Only in an exported page. */
  _page: EmbeddedData | null;
  _regions: RegionShapes | null;
  _labels: Labels | null;
  _relief: Numbers | null;
  _saved_cards: SavedCard[] | null;
  _saved_outlines: SavedOutline[] | null;
  _selected_marks: Numbers | null;
  _history: TrainingHistory | null;
  /** An epoch of training, shown instead of the map. */
  _frame: { grid: GridSpec; epoch: number; rgb: Numbers; shade: Numbers; relief: Numbers } | null;
  _selected_units: number[];
  _menus: {
    colorings: Method[];
    clusterings: [name: string, label: string, hint: string][];
    style: Style;
  };
  _visions: Record<string, { label: string; matrix: number[] | null }> | null;
  /** The latest version of each result, by which lost updates are detected. */
  _versions: Record<string, number>;
  _map: MapData | null;
  _layers: Record<string, LayerData> | null;
  _colors: Colors | null;
  _compared: Compared | null;
  _color_key: { lines: { words: string; ramp: Numbers }[]; caution: string } | null;
  _scores: Record<string, Score> | null;
  _status: { text: string; progress: number | null; error: string; is_measuring: boolean } | null;
  /** The rest are local to one view: they are set by `setLocal`, and never synced. */
  _tab: string | undefined;
  _drawer: string | undefined;
  /** Whether the user has put the brush down, so that a click selects again. */
  _brush_down: boolean | undefined;
  /** The units of the region whose card is under the pointer. */
  _spotlight: number[] | undefined;
}
