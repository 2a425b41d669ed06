/** The widget's traits, as `som_widget/ui/payloads.py` fills them. */

import type { GridSpec } from "./geometry/lattice.ts";
import type { Packet } from "./wire.ts";

export interface Rows {
  summary: string;
  unplaced: number;
  leftOut: [column: string, reason: string][];
  hits: Packet;
  /** The first few rows of each unit, ordered by unit. */
  units: Packet;
  names: string[];
  labels: string[] | null;
  /** `counts` is units by classes. */
  classes: { names: string[]; counts: Packet } | null;
}

export interface MapData {
  grid: GridSpec;
  center: number;
  features: string[];
  low: number[];
  high: number[];
  shares: Packet;
  palette: Packet;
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

export interface State {
  coloring: string;
  coloring_options: Record<string, unknown>;
  layer: string;
  view: string;
  ridges: number;
  cells: string;
  preview: string;
  markers: boolean;
  _selected_units: number[];
  _methods: Method[];
  _map: MapData | null;
  _layers: Record<string, LayerData> | null;
  _colors: Colors | null;
  _scores: Record<string, Score> | null;
  _status: { text: string; progress: number | null; error: string } | null;
}
