import assert from "node:assert/strict";
import { test } from "node:test";
import { groupsOf } from "../src/grouping.ts";

test("a named cluster's regions stand together, and a continuum's alone", () => {
  const listed = (name: string | null) =>
    groupsOf({ sizes: [50, 40, 30, 20], divided: [{ cluster: 0, name, regions: [1, 3] }] }).map(
      ({ regions }) => regions,
    );
  assert.deepEqual(listed("Broad"), [[1, 3], [0], [2]]);
  assert.deepEqual(listed(null), [[0], [1], [2], [3]]);
});
