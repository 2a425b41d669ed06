import assert from "node:assert/strict";
import { test } from "node:test";
import type { Border } from "../src/state.ts";
import { surenessOf, verdictOn } from "../src/verdicts.ts";

const divided = (...groups: number[][]) =>
  groups.map((regions, cluster) => ({ cluster, name: "", regions }));

test("the sentence says how the regions nest with the clusters", () => {
  const cases: [number, number[], number[][], string][] = [
    [1, [1], [], "No separate groups: the rows vary smoothly."],
    [1, [0, 0, 0], [[0, 1, 2]], "No separate groups; these three regions divide a continuum."],
    [3, [1, 1, 1], [], "The rows form three clusters, and each is one region."],
    [2, [0, 1, 0], [[0, 2]], "The rows form two clusters; one is divided here into two regions."],
    [
      2,
      [0, 0, 0, 0],
      [
        [0, 2],
        [1, 3],
      ],
      "The rows form two clusters, divided here into four regions.",
    ],
    [21, [20, 1], [], "The rows form 21 clusters, gathered here into two regions."],
    [2, [2], [], "The rows form two clusters, gathered here into one region."],
    [
      4,
      [0, 0, 3],
      [[0, 1]],
      "The rows form four clusters; these three regions divide the broad and gather the small.",
    ],
  ];
  for (const [found, held, groups, sentence] of cases)
    assert.equal(verdictOn({ found, held, divided: divided(...groups) }), sentence);
});

test("only what is both parted and stable is distinct", () => {
  for (const kind of ["gap", "dip", "gradual"] as const) {
    for (const held of [0, 1, 2]) {
      for (const grade of [0, 1, 2]) {
        const borders: Border[] = [
          [0, 1, kind],
          [1, 2, "gradual"],
        ];
        const stability = { values: [0.5, 1, 1], grades: [grade, 2, 2] };
        const words = surenessOf({ held: [held, 1, 1], borders }, stability, 0)?.words ?? "";
        assert.equal(words.includes("distinct"), kind !== "gradual" && held > 0 && grade === 2);
        assert.equal(words.includes("unstable"), grade === 0);
      }
    }
  }
});

test("nothing is said before the stability is known, or of the whole table", () => {
  assert.equal(surenessOf({ held: [1, 1], borders: [[0, 1, "gap"]] }, null, 0), null);
  assert.equal(surenessOf({ held: [1], borders: [] }, { values: [1], grades: [2] }, 0), null);
});
