/** Histograms of two sets of rows, and a ranking of the columns by how much the sets differ. */

import type { BinnedColumn, Comparison, Histograms, RowValues } from "./answers.ts";

export interface Distribution {
  /** Each bin's share of the rows whose value is not missing. */
  shares: number[];
  missing: number;
  mean: number;
}

export interface Difference {
  at: number;
  column: BinnedColumn;
  these: Distribution;
  those: Distribution;
  /**
   * From 0 to 1: the largest difference in one bin's share or, for ordered values, in cumulative
   * share (the Kolmogorov-Smirnov statistic). Scaled by the share of known values, and at least the
   * difference in the missing share.
   */
  size: number;
}

const BINS = 20;

/** One entry for each column, the largest difference first. */
export function differencesIn({ columns, these, those }: Comparison): Difference[] {
  return columns
    .map((column, at) => {
      const [a, b] = [these, those].map((histograms) =>
        distributionOf(histograms, at, column.edges.length + 1),
      );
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

function distributionOf({ counts, means }: Histograms, at: number, bins: number): Distribution {
  const own = [...counts.slice(at * (BINS + 1), (at + 1) * (BINS + 1))];
  const [all, missing] = [own.reduce((sum, count) => sum + count), own[BINS]];
  const shares = own.slice(0, bins).map((count) => count / (all - missing || 1));
  return { shares, missing: missing / (all || 1), mean: means[at] };
}

/**
 * Mirrors `som_widget/analysis/histograms.py`. `visit` calls `add` for each value of column `at`,
 * with the number of rows that it stands for.
 */
export function histogramsOf(
  columns: BinnedColumn[],
  rows: number,
  visit: (at: number, add: (value: number, weight: number) => void) => void,
): Histograms {
  const counts = new Float64Array(columns.length * (BINS + 1));
  const means = Float64Array.from(columns, ({ edges }, at) => {
    let [sum, known] = [0, 0];
    visit(at, (value, weight) => {
      const isMissing = Number.isNaN(value);
      counts[at * (BINS + 1) + (isMissing ? BINS : edges.findLastIndex((e) => e <= value) + 1)] +=
        weight;
      if (!isMissing) [sum, known] = [sum + value * weight, known + weight];
    });
    return sum / known;
  });
  return { rows, counts, means };
}

/** A column's values on the scale of its bin edges. Rare levels share the last bin. */
export function binnableValues({
  kind,
  values,
  levels,
  labels,
}: RowValues["columns"][number]): number[] {
  if (kind !== "levels") return [...values];
  const bins = levels.map((level) =>
    labels.includes(level) ? labels.indexOf(level) : labels.length - 1,
  );
  return Array.from(values, (level) => bins[level] ?? Number.NaN);
}
