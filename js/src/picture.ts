/**
 * Types of what the renderers draw: the scene from `som_widget/scene/`, with the display options
 * applied.
 */

import type { GridSpec, Point } from "./geometry/lattice.ts";
import type { Numbers, Shaped } from "./wire.ts";
import type { WorldStyle } from "./world/state.ts";

/** Drawing constants shared with the static figures. Lengths are in CSS pixels. */
export interface Style {
  ink: string;
  font: number;
  row_font: number;
  faces: Record<
    string,
    { weight: number; opacity: number; glow: number; outline: number; is_italic: boolean }
  >;
  halo: number;
  halo_opacity: number;
  glow_opacity: number;
  leader: number;
  leader_dot: number;
  border: number;
  cell_borders: [gradual: number, real: number];
  leading: number;
  lift: number;
  mark_radius: [least: number, most: number];
  class_radius: [least: number, most: number];
  class_colors: string[];
  dimming: number;
  unknown: string;
  column_borders: string;
  casing: number;
  shadow: number;
  shadow_opacity: number;
  land: string;
  backdrop_gray: number;
  backdrop_veil: number;
  coast: number;
  coast_opacity: number;
  pins: Record<string, { color: string; radius: number; corners: number; meaning: string }>;
  ring: number;
  most_ringed: number;
  saved_line: number;
  saved_small: number;
  saved_circle: [width: number, gap: number];
  glyph_pitch: number;
  glyph_share: number;
  lines: Record<string, { width: number; meaning: string }>;
  clear_radius: number;
  dark: number;
  disc: number;
  contours: number;
  most_planes: number;
  shapes: [x: number, y: number][][];
  world: WorldStyle;
}

/** The dots that stand for rows, each in the cell of its best-matching unit (BMU). */
export interface Marks {
  units: Numbers;
  /** Flat x and y of each mark, relative to its unit's center. */
  offsets: Numbers;
  shapes: Numbers;
  classes: string[];
  size: number;
  /** One for each shape, and a last one for unlabeled rows. */
  opacities: number[];
}

/** Highlighted rows (found or newly placed), by priority. Only the first few have texts. */
export interface Pins {
  units: Numbers;
  offsets: Numbers;
  kinds: string[];
  texts: string[];
  unmarked: number;
}

/** A saved selection: rings around units that are all its own, and circles on its other marks. */
export interface SavedOutline {
  name: string;
  color: string;
  rings: Numbers[];
  circled: Numbers;
  opacity: number;
  /** Flat x and y of where its name may stand above, below, right or left; or empty. */
  anchors: Numbers;
}

export interface TextLine {
  text: string;
  font: number;
  face: string;
  width: number;
}

/** Centered lines, from the top of a box that may keep room for a note below them. */
export interface Block {
  lines: TextLine[];
  size: Point;
}

/** The name of one patch. Each list holds alternatives, the best first. */
export interface Title {
  patch: number;
  anchor: Point;
  /** Left, top, right, bottom. */
  bounds: number[];
  area: number;
  inside: Block[];
  /** At the end of a leader. An outlying patch has none. */
  outside: Block[];
  number: Block[];
  notes: Block[];
}

/** A raster of the island, with the patch at each point. */
export interface Owners {
  corner: Point;
  step: Point;
  pieces: Shaped;
}

/**
 * Region titles and row names. Places are in scene coordinates; scales are CSS pixels per grid
 * unit.
 */
export interface Labels {
  titles: Title[];
  texts: string[];
  places: Numbers;
  widths: Numbers;
  /** For each row name, the smallest scale at which it fits. */
  scales: Numbers;
}

/** A connected piece of a region: its outline, and the block of cells that colors it. */
export interface Patch {
  rings: Numbers[];
  first: [row: number, col: number];
  units: Shaped;
}

export interface Glyphs {
  shape: "line" | number[];
  /** A unit's prototype, scaled so that the whole codebook spans 0 to 1. */
  sharesOf: (unit: number) => number[];
}

/** The regions as drawn: each unit's region, the borders, and the island. */
export interface RegionShapes {
  /** Each unit's row and column in the home island, on the unwrapped plane that the torus tiles. */
  island: Numbers;
  /** The island's bounding box: left, top, right, bottom. */
  frame: Numbers;
  /** The island's outline, as closed rings of x and y. */
  coast: Numbers[];
  units: Numbers;
  colors: Numbers;
  /** For each unit, its index in `patches`. */
  pieces: Numbers;
  /** Each region's largest, in the regions' order; then the outlying ones. */
  patches: Patch[];
  /** The unit deepest inside each patch. */
  anchors: Numbers;
  owners: Owners;
  borders: Record<string, Numbers[]>;
  /** Mark offsets, adjusted so that no mark lies across a smoothed border. */
  offsets: Numbers;
  side_units: Numbers;
  /**
   * Cell sides on a border: both ends of each, relative to the center of its unit in `side_units`.
   */
  sides: Numbers;
  /** For each of `sides`, whether its border is a gap or a dip. */
  is_real_side: Numbers;
  outlier_units: Numbers;
  is_painted: boolean;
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
  /** How far each unit fades toward `rgb`, from 0 to 255. */
  fade?: { amounts: Numbers; rgb: number[] };
}

/** Everything that one frame needs. A part that is not to be drawn is null. */
export interface Picture {
  style: Style;
  grid: GridSpec;
  center: number;
  rgb: Numbers;
  /** The host page's background color (`paper`) and text color. */
  paper: string;
  text: string;
  cells: string;
  veil: number;
  /** The current layer, if it is scalar. */
  field: Field | null;
  /** The elevation in the 3-D view. */
  heights: Pick<Field, "values" | "low" | "high" | "label" | "format">;
  terrain: boolean;
  planes: Field[] | null;
  regions: RegionShapes | null;
  /** The color of the region borders. */
  borders: string | null;
  outliers: Numbers | null;
  marks: Marks | null;
  labels: Labels | null;
  glyphs: Glyphs | null;
  pins: Pins | null;
  /** `marks` are those that get circled, even while the marks are hidden. */
  saved: { outlines: SavedOutline[]; marks: Marks } | null;
  /** While `marks` is null, all marks on the selected units count as selected. */
  selection: { units: number[]; marks: Numbers | null; dims: boolean } | null;
}
