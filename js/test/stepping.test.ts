import assert from "node:assert/strict";
import { test } from "node:test";
import type { Colors } from "../src/state.ts";
import { fade, LARGEST_CHANGE, stopsUpTo } from "../src/stepping.ts";

const colors = (...rgb: number[]): Colors => ({
  method: "contraction",
  rgb: Uint8Array.from(rgb),
  settings: {},
  ranges: {},
  inset: null,
});

test("the stops rise from 0 to the last, four to a doubling", () => {
  assert.deepEqual(stopsUpTo(1), [0, 1]);
  assert.deepEqual(stopsUpTo(16), [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 13, 16]);
  for (const last of [0, 9, 99, 1025, 2 ** 40]) {
    const stops = stopsUpTo(last);
    assert.equal(stops.at(-1), last);
    assert.ok(stops.every((count, at) => at === 0 || count > stops[at - 1]));
  }
});

test("a fade ends on the new colors, and no frame jumps", () => {
  for (let level = 0; level < 256; level++) {
    const [from, to] = [colors(0, 255, 7), colors(level, 255 - level, 9)];
    const frames = [from, ...fade(from, to)];
    assert.equal(frames.at(-1), to);
    frames.slice(1).forEach(({ rgb }, at) => {
      assert.ok(rgb.every((own, i) => Math.abs(own - frames[at].rgb[i]) <= LARGEST_CHANGE));
    });
  }
});
