import assert from "node:assert/strict";
import { test } from "node:test";
import type { BinnedColumn } from "../src/answers.ts";
import { differencesIn, histogramsOf } from "../src/differences.ts";

const scale = (key: string, kind: BinnedColumn["kind"]): BinnedColumn => {
  return {
    key,
    name: key,
    kind,
    edges: [1, 2, 3],
    ticks: [],
    labels: [],
    median: 0,
    ordered: false,
  };
};

test("columns are ranked by the largest difference in share or cumulative share", () => {
  const columns = [
    scale("same", "number"),
    scale("level", "levels"),
    scale("shifted", "number"),
    scale("missing", "number"),
  ];
  const histograms = (values: number[][]) =>
    histogramsOf(columns, 4, (at, add) => {
      for (const value of values[at]) add(value, 1);
    });
  const these = histograms([
    [0, 1, 2, 3],
    [0, 0, 1, 1],
    [0, 0, 1, 1],
    [1, 1, 1, Number.NaN],
  ]);
  const those = histograms([
    [3, 2, 1, 0],
    [2, 2, 3, 3],
    [2, 2, 3, 3],
    [1, 1, 1, 1],
  ]);
  const found = differencesIn({ columns, these, those, row: null });
  assert.deepEqual(
    found.map(({ column, size }) => [column.key, size]),
    [
      ["shifted", 1],
      ["level", 0.5],
      ["missing", 0.25],
      ["same", 0],
    ],
  );
  assert.equal(found[2].these.mean, 1);
});
