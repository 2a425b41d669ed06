/** How two sets of rows differ in each column. */

import type { Comparison, Scale, Tally } from "./answers.ts";

export interface Side {
  /** Of the rows that have a value, in each bin. */
  shares: number[];
  missing: number;
  mean: number;
}

export interface Difference {
  at: number;
  column: Scale;
  these: Side;
  those: Side;
  /** The most that the sets' shares differ, for any one question of yes or no about the column. */
  size: number;
}

const BINS = 20;

/** The largest first. */
export function differencesIn({ columns, these, those }: Comparison): Difference[] {
  return columns
    .map((column, at) => {
      const [a, b] = [these, those].map((tally) => sideOf(tally, at, column.edges.length + 1));
      let [size, below] = [0, 0];
      a.shares.forEach((share, bin) => {
        const apart = share - b.shares[bin];
        below += apart;
        const hasOrder = column.kind !== "levels" || column.ordered;
        size = Math.max(size, Math.abs(apart), hasOrder ? Math.abs(below) : 0);
      });
      size *= 1 - Math.max(a.missing, b.missing);
      size = Math.max(size, Math.abs(a.missing - b.missing));
      return { at, column, these: a, those: b, size: these.rows && those.rows ? size : 0 };
    })
    .sort((a, b) => b.size - a.size);
}

function sideOf({ counts, means }: Tally, at: number, bins: number): Side {
  const own = [...counts.slice(at * (BINS + 1), (at + 1) * (BINS + 1))];
  const [all, gaps] = [own.reduce((sum, count) => sum + count), own[BINS]];
  const shares = own.slice(0, bins).map((count) => count / (all - gaps || 1));
  return { shares, missing: gaps / (all || 1), mean: means[at] };
}

/** `visit` tells each of a column's values, with the rows that it stands for. */
export function tallyOf(
  columns: Scale[],
  rows: number,
  visit: (at: number, add: (value: number, weight: number) => void) => void,
): Tally {
  const counts = new Float64Array(columns.length * (BINS + 1));
  const means = Float64Array.from(columns, ({ edges }, at) => {
    let [sum, known] = [0, 0];
    visit(at, (value, weight) => {
      const isGap = Number.isNaN(value);
      counts[at * (BINS + 1) + (isGap ? BINS : edges.findLastIndex((e) => e <= value) + 1)] +=
        weight;
      if (!isGap) [sum, known] = [sum + value * weight, known + weight];
    });
    return sum / known;
  });
  return { rows, counts, means };
}
