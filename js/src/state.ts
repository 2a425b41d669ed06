/** The widget's traits, as `som_widget/ui/payloads.py` fills them. */

import type { GridSpec } from "./geometry/lattice.ts";
import type { Packet } from "./wire.ts";

export interface Rows {
  summary: string;
  unplaced: number;
  /** The first few. */
  leftOut: [column: string, reason: string][];
  leftOutCount: number;
  hits: Packet;
  /** The first few rows of each unit, ordered by unit. */
  units: Packet;
  names: string[];
  labels: string[] | null;
  /** Whether the names are the user's, and not just row numbers. */
  named: boolean;
  columns: [name: string, used: boolean][];
  /** `counts` is units by classes. */
  classes: { names: string[]; counts: Packet } | null;
}

/** A column of words. It is one feature if they are ordered, and else one for each, a share. */
export interface Levels {
  column: string;
  feature: number;
  labels: string[];
  ordered: boolean;
}

export interface MapData {
  grid: GridSpec;
  center: number;
  features: string[];
  levels: Levels[];
  treatments: { brief: string; columns: [treatment: string, first: string[], count: number][] };
  low: number[];
  high: number[];
  shares: Packet;
  palette: Packet;
  palettes: Record<string, Packet>;
  rows: Rows | null;
}

export interface LayerData {
  label: string;
  legend: string;
  hint: string;
  palette: Packet;
  values: Packet;
}

export interface InsetData {
  caption: string;
  points: Packet;
  stretch: boolean;
  traces: Packet | null;
  backdrop: { rgb: Packet; outline: Packet; hole: number } | null;
}

export interface Colors {
  method: string;
  rgb: Packet;
  settings: Record<string, unknown>;
  ranges: Record<string, [least: number, most: number]>;
  inset: InsetData | null;
}

/** How the coloring fares with one kind of color vision. Null where a measure has no meaning. */
export interface Score {
  label: string;
  matrix: number[];
  local: number | null;
  overall: number | null;
  twins: number | null;
  contrast: number | null;
  speckle: number | null;
}

interface Declared {
  name: string;
  label: string;
  hint: string;
  advanced: boolean;
  optional: boolean;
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

export interface ClusterData {
  units: Packet;
  colors: Packet;
  sizes: number[];
  traits: [feature: string, mean: number, overall: number, difference: number][][];
  found: number;
  most: number;
  /** How many each unit holds. */
  outliers: Packet;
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
  n_clusters: number | null;
  cluster_method: string;
  radius: number | null;
  robust: boolean;
  max_factor: number;
  playing: boolean;
  epoch: number | null;
  _still_id: string | null;
  _classes: { selected: number; named: [string, number][]; canUndo: boolean } | null;
  _density: { radius: number; histogram: number[]; reach: number } | null;
  _grouping: { island: Packet; clusters: ClusterData | null } | null;
  _history: History | null;
  /** An epoch of training, shown instead of the map. */
  _frame: { grid: GridSpec; epoch: number; rgb: Packet; u: Packet } | null;
  _selected_units: number[];
  _methods: Method[];
  _map: MapData | null;
  _layers: Record<string, LayerData> | null;
  _colors: Colors | null;
  _scores: Record<string, Score> | null;
  _status: { text: string; progress: number | null; error: string } | null;
}
