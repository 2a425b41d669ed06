import assert from "node:assert/strict";
import { test } from "node:test";
import { formatNumber } from "../src/format.ts";
import { decode } from "../src/wire.ts";

test("arrays arrive as a view at any offset, a buffer or base64", () => {
  const bytes = new Uint8Array(Float32Array.of(1.5, -2).buffer);
  const message = Uint8Array.from([9, 9, 9, ...bytes, 9]);
  for (const data of [new DataView(message.buffer, 3, 8), bytes.buffer, "AADAPwAAAMA="]) {
    assert.deepEqual([...decode({ dtype: "float32", shape: [2], data })], [1.5, -2]);
  }
});

test("numbers keep the digits that tell them apart", () => {
  assert.equal(formatNumber(46574.4, 90000), "46,574");
  assert.equal(formatNumber(-0.012345, 1), "−0.0123");
  assert.equal(formatNumber(1000000.25, 1), "1,000,000.25");
  assert.equal(formatNumber(1e-9, 5), "0");
  assert.equal(formatNumber(2.5e-9, 1e-8), "2.5e-9");
});
