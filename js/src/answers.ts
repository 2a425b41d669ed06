/**
 * Types of the questions that the browser asks, and of the answers from
 * `som_widget/ui/questions.py`.
 */

import type { Numbers } from "./wire.ts";

/** A column's identity: `key` is its name in the table, `name` the one to show. */
export interface Heading {
  key: string;
  name: string;
  kind: "number" | "date" | "levels";
}

/** A column with its histogram bins, which are the same for every set of rows. */
export interface BinnedColumn extends Heading {
  /** The inner edges. A value on an edge falls in the upper bin. */
  edges: number[];
  /** The values at the axis's start, middle and end. */
  ticks: number[];
  /** For a categorical column, the level in each bin. */
  labels: string[];
  median: number;
  ordered: boolean;
}

/** Histograms and means of one set of rows, for every column. */
export interface Histograms {
  rows: number;
  /** Flat, (columns, bins + 1). Each column's last bin counts its missing values. */
  counts: Numbers;
  means: Numbers;
}

/** Names and values of some rows, column by column. */
export interface RowValues {
  names: string[];
  /** A level is an index into `levels`, a date is milliseconds since 1970, and missing is NaN. */
  columns: (BinnedColumn & { values: Numbers; levels: string[] })[];
}

export interface RowRef {
  row: number;
  name: string;
  /** The row's best-matching unit (BMU), or -1 if all its values are missing. */
  unit: number;
}

/** Up to three conditions that pick out a set of rows; none, if no condition helps. */
export interface Rule {
  /** The conditions in words. */
  phrases: string[];
  /** The same for pandas' `DataFrame.query`. */
  query: string;
  /** Its recall and precision, in words. */
  fit: string;
  grade: "good" | "rough" | "poor";
}

/** The selected rows (`these`) against other rows (`those`). */
export interface Comparison {
  columns: BinnedColumn[];
  these: Histograms;
  those: Histograms;
  /** What tells `these` from all other rows; null for one row, or all. */
  rule: Rule | null;
  /** Set when exactly one row is selected. */
  row: { line: RowRef; texts: (string | null)[]; similar: RowRef[]; distances: number[] } | null;
  caveat?: string;
}

/** One page of a list: the list's length, the page's first index, and the page size. */
export type PageRange = [count: number, first: number, step: number];

export interface Page {
  rows: PageRange;
  /** Wide tables are paged by columns too; a band is one page of columns. */
  band: PageRange;
  lines: RowRef[];
  columns: { name: string; isNumber: boolean; texts: (string | null)[] }[];
}

export interface PageRequest {
  page: number;
  band: number;
  /** A column's index; -1 for the row names; null for the table's own order. */
  sort: number | null;
  descending: boolean;
  selected: boolean;
}

export interface ColumnChoice {
  name: string;
  /** How the column was read, such as "categories, 2 levels". */
  takenFor: string;
  used: boolean;
  trainable: boolean;
  /** True for ids and other uninformative columns, which the "All" button skips. */
  isMute: boolean;
  /** Null if the column cannot be transformed. */
  transform: string | null;
  weight: number;
}

/**
 * The rows whose value in a column is missing, or else from `low` up to but not including `high`.
 * A level counts as its place in the column's levels, and a null bound is open.
 */
export interface ValueRange {
  /** Its key; null for the label. */
  column: string | null;
  low: number | null;
  high: number | null;
  missing: boolean;
}

/** For each question, the types of its request and its answer. */
export interface Questions {
  suggest: [{ text: string }, { matches: (RowRef & { rows: number })[]; containing: number }];
  find: [{ row: number; namesakes: boolean } | { text: string }, unknown];
  country: [{ number: number; extend: boolean }, unknown];
  point: [{ row: number }, unknown];
  mark: [{ mark: number }, RowValues];
  /** These two toggle their rows. `extend` keeps the rest of the selection. */
  "select-mark": [{ mark: number; extend: boolean }, unknown];
  "select-values": [ValueRange & { extend: boolean }, unknown];
  /** `against` is "rest", "held" (an earlier selection), "region:<number>" or "saved:<name>". */
  compare: [{ against: string }, Comparison];
  columns: [object, { columns: ColumnChoice[]; roles: Record<string, number | null> }];
  page: [PageRequest, Page];
  file: [
    { ticket: string; first: boolean; content: string },
    { piece: Uint8Array<ArrayBuffer>; notes: string[] },
  ];
}
