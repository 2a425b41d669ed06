/** What Python and TypeScript both do. `tests/ui/test_shared_cases.py` runs the same cases. */

import assert from "node:assert/strict";
import { test } from "node:test";
import cases from "../../tests/ui/shared_cases.json" with { type: "json" };
import { binnableValues, histogramsOf } from "../src/differences.ts";
import { Lattice } from "../src/geometry/lattice.ts";
import { type Box, placeTitles, type Viewport } from "../src/geometry/placement.ts";
import { faded } from "../src/layers/cells.ts";
import { catmullRom, splineValueAt } from "../src/layers/surface.ts";
import { withRidges } from "../src/look.ts";
import { cellTexts, inOrder, nameKeys, sortKeys } from "../src/paging.ts";
import type { Owners, Title } from "../src/picture.ts";
import { NameIndex } from "../src/search.ts";
import { asSeen } from "../src/vision.ts";
import { unpack } from "../src/wire.ts";

function each<Case>(title: string, section: Record<string, Case>, check: (own: Case) => void) {
  for (const [name, own] of Object.entries(section)) test(`${title}: ${name}`, () => check(own));
}

function assertClose(found: number[], wanted: number[]) {
  assert.equal(found.length, wanted.length);
  for (const [at, value] of wanted.entries()) {
    assert.ok(Math.abs(found[at] - value) <= 1e-6 * (1 + Math.abs(value)), `${found} ≠ ${wanted}`);
  }
}

function assertSorts(keys: ArrayLike<number>, ascending: number[], descending: number[]) {
  const rows = [...ascending.keys()];
  assert.deepEqual(inOrder(rows, keys, false), ascending);
  assert.deepEqual(inOrder(rows, keys, true), descending);
}

/** JSON has null where the browser gets NaN. */
function columnOf<Sent extends { values: (number | null)[] }>(sent: Sent) {
  return { ...sent, values: Float64Array.from(sent.values, (value) => value ?? Number.NaN) };
}

each("sorting by a column", cases.columns, ({ sent, ascending, descending }) =>
  assertSorts(sortKeys(columnOf(sent)), ascending, descending),
);

each("cell texts", cases.columns, ({ sent, texts }) =>
  assert.deepEqual(cellTexts(columnOf(sent), [...texts.keys()]), texts),
);

each("histograms", cases.columns, ({ sent, counts, mean }) => {
  const column = columnOf(sent);
  const found = histogramsOf([column], column.values.length, (_, add) => {
    for (const value of binnableValues(column)) add(value, 1);
  });
  assert.deepEqual([...found.counts], counts);
  if (mean !== undefined) assertClose([...found.means], [mean]);
});

each("sorting by name", cases.names, ({ names, ascending, descending }) =>
  assertSorts(nameKeys(names), ascending, descending),
);

each("search", cases.search, ({ names, spellings, queries }) => {
  const index = new NameIndex(names, (row) => spellings?.[row]);
  for (const [text, matches, containing] of queries) {
    const found = index.matches(text, 3).map((row) => names[row]);
    assert.deepEqual([text, found, index.containing(text)], [text, matches, containing]);
  }
});

each("grid geometry", cases.grids, (own) => {
  const lattice = new Lattice(own.grid);
  const [x0, y0] = lattice.origin;
  const centers = own.positions.map((_, unit) => lattice.center(unit));
  assertClose(
    centers.flatMap(([x, y]) => [x - x0, y - y0]),
    own.positions.flat(),
  );
  const byBoth = (a: number[], b: number[]) => a[0] - b[0] || a[1] - b[1];
  assertClose(lattice.corners.toSorted(byBoth).flat(), own.corners.flat());
  const ends = [...lattice.edges()];
  const edges = ends.flatMap((a, at) =>
    at % 2 ? [] : [[Math.min(a, ends[at + 1]), Math.max(a, ends[at + 1])]],
  );
  assert.deepEqual(edges.sort(byBoth), own.edges);
  assert.deepEqual([lattice.wrapsX, lattice.wrapsY], own.wraps);
  assert.deepEqual(
    own.cells.map(([row, col]) => lattice.unitNear(row, col)),
    own.units,
  );
  for (const [x, y, wanted] of own.interpolated) {
    assertClose([splineValueAt(lattice, Float64Array.from(own.values), x + x0, y + y0)], [wanted]);
  }
});

test("Catmull-Rom weights", () => {
  for (const [distance, weight] of cases.catmullRom) assertClose([catmullRom(distance)], [weight]);
});

const colors = Uint8Array.from(cases.colors.flat());

each("color vision", cases.visions, ({ matrix, seen }) =>
  assert.deepEqual([...asSeen(colors, matrix)], seen.flat()),
);

test("ridge shading", () => {
  const { shade, ridges, shaded } = cases.shading;
  assert.deepEqual([...withRidges(colors, Float32Array.from(shade), ridges)], shaded.flat());
});

test("fading", () => {
  const fade = { amounts: Uint8Array.from(cases.fading.amounts), rgb: cases.fading.toward };
  assert.deepEqual([...faded(colors, fade)], cases.fading.faded.flat());
});

test("wire format", () => {
  const { packed, arrays } = cases.wire;
  const found = unpack({ ...packed, _bytes: Buffer.from(packed._bytes, "hex").toString("base64") });
  for (const [dtype, values] of Object.entries(arrays)) {
    assert.deepEqual([[...found[dtype]], found[dtype].shape], [values.flat(), [2, 2]]);
  }
});

each("placing titles", cases.placement.views, ({ view, marks, boxes }) => {
  const { titles, rows } = cases.placement;
  const samples = Uint8Array.from(rows.join(""), (owner) => (owner === "." ? 255 : +owner));
  const pieces = Object.assign(samples, { shape: [rows.length, rows[0].length] });
  const owners: Owners = { corner: [0, 0], step: [1, 1], pieces };
  const [placed] = placeTitles(titles as Title[], owners, view as Viewport, marks as Box[], 1.18);
  assertClose(
    placed.flatMap(({ box }) => box),
    boxes.flat(),
  );
});
