/** What can be asked, and the answers, as `som_widget/ui/questions.py` gives them. */

import type { Numbers } from "./wire.ts";

export interface Heading {
  key: string;
  name: string;
  kind: "number" | "date" | "levels";
}

/** A column's bins, which all tallies of a table share. */
export interface Scale extends Heading {
  /** A value on an edge lies in the upper bin. */
  edges: number[];
  /** The values at the axis's start, middle and end. */
  ticks: number[];
  /** Of levels, one for each bin. */
  labels: string[];
  median: number;
  ordered: boolean;
}

export interface Tally {
  rows: number;
  /** Columns by bins; each column's last bin holds its gaps. */
  counts: Numbers;
  means: Numbers;
}

export interface Values {
  names: string[];
  /** A level is its place in `levels`, a date milliseconds since 1970, and a gap NaN. */
  columns: (Scale & { values: Numbers; levels: string[] })[];
}

export interface Line {
  row: number;
  name: string;
  /** -1 for a row with nothing known. */
  unit: number;
}

export interface Comparison {
  columns: Scale[];
  these: Tally;
  those: Tally;
  /** Where just one is selected. */
  row: { line: Line; texts: (string | null)[]; similar: Line[]; distances: number[] } | null;
  caveat?: string;
}

export type Span = [count: number, first: number, step: number];

export interface Page {
  rows: Span;
  band: Span;
  lines: Line[];
  columns: { name: string; isNumber: boolean; texts: (string | null)[] }[];
}

export interface PageWish {
  page: number;
  band: number;
  /** A column's place; -1 for the names; null for the table's own order. */
  sort: number | null;
  descending: boolean;
  selected: boolean;
}

export interface ColumnChoice {
  name: string;
  takenFor: string;
  used: boolean;
  trainable: boolean;
  /** Ids and the like, which "All" passes over. */
  isMute: boolean;
  /** Null for a column that takes none. */
  transform: string | null;
  weight: number;
}

export interface Questions {
  suggest: [{ text: string }, { matches: (Line & { rows: number })[]; containing: number }];
  find: [{ row: number; namesakes: boolean } | { text: string }, unknown];
  point: [{ row: number }, unknown];
  mark: [{ mark: number }, Values];
  /** Against "rest", "held", "cluster:<number>" or "saved:<name>". */
  compare: [{ against: string }, Comparison];
  columns: [object, { columns: ColumnChoice[]; roles: Record<string, number | null> }];
  page: [PageWish, Page];
  file: [
    { ticket: string; first: boolean; content: string },
    { piece: Uint8Array<ArrayBuffer>; notes: string[] },
  ];
}
