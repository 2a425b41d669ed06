import assert from "node:assert/strict";
import { test } from "node:test";
import { Camera, tileCorners } from "../src/geometry/camera.ts";
import { Lattice } from "../src/geometry/lattice.ts";

const lattices = [false, true].flatMap((hex) =>
  [false, true].map((toroidal) => new Lattice({ rows: 4, cols: 6, hex, toroidal })),
);

test("a point just inside any corner belongs to its unit, in every tile", () => {
  for (const lattice of lattices) {
    for (let unit = 0; unit < lattice.units; unit++) {
      const [x, y] = lattice.center(unit);
      for (const copy of lattice.wrapsX ? [-3, 0, 2] : [0]) {
        for (const [dx, dy] of lattice.corners) {
          const at = [x + 0.98 * dx + copy * lattice.width, y + 0.98 * dy - copy * lattice.height];
          assert.equal(lattice.unitAt(at[0], at[1]), unit);
        }
      }
    }
  }
});

test("the cell beside a side is the one that shares it", () => {
  for (const lattice of lattices) {
    lattice.corners.forEach(([ax, ay], side) => {
      const [bx, by] = lattice.corners[(side + 1) % lattice.corners.length];
      for (const row of [-1, 0, 1]) {
        const [x, y] = lattice.cellCenter(row, 2);
        assert.deepEqual(lattice.beside(row, 2, side), lattice.cellAt(x + ax + bx, y + ay + by));
      }
    });
  }
});

test("zooming keeps the place under the pointer, and a sheet cannot be dragged off", () => {
  const camera = new Camera(
    new Lattice({ rows: 20, cols: 30, hex: false, toroidal: false }),
    true,
    0,
  );
  camera.fit(600, 600, 10);
  const [x, y] = camera.toPlane(100, 50);
  camera.zoomBy(3, 100, 50);
  const [toX, toY] = camera.toPlane(100, 50);
  assert.ok(Math.hypot(toX - x, toY - y) < 0.02);
  camera.pan(1e6, 1e6);
  assert.deepEqual(tileCorners(camera.lattice, camera.view).flat().map(Math.abs), [0, 0]);
});

test("a glide starts at the other camera's view, moves in small steps, and ends at its own", () => {
  const lattice = new Lattice({ rows: 20, cols: 30, hex: false, toroidal: true });
  const [before, after] = [
    new Camera(lattice, true, 0, { low: [0, 0], high: [36, 24], ends: false }),
    new Camera(lattice, true, 0, { low: [20, -15], high: [65, 14], ends: false }),
  ];
  for (const camera of [before, after]) camera.fit(600, 450, 10);
  const own = after.view;
  after.glideFrom(before.view);
  const [first] = tileCorners(lattice, after.view);
  assert.deepEqual(first, tileCorners(lattice, before.view)[0]);
  let last = after.view;
  for (let now = 0; after.glideOn(now); now += 16) {
    assert.ok(Math.hypot(after.view.left - last.left, after.view.top - last.top) < 20);
    last = after.view;
  }
  assert.deepEqual([last, after.view], [own, own]);
});
