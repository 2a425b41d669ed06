import assert from "node:assert/strict";
import { test } from "node:test";
import { formatNumber } from "../src/format.ts";
import { unpack } from "../src/wire.ts";

test("arrays arrive at any offset of a view, a buffer or base64", () => {
  const bytes = Uint8Array.from([0, ...new Uint8Array(Float32Array.of(1.5, -2).buffer)]);
  const message = Uint8Array.from([9, 9, 9, ...bytes, 9]);
  for (const _bytes of [new DataView(message.buffer, 3, 9), bytes.buffer, "AAAAwD8AAADA"]) {
    const packed = { _version: 1, _bytes, list: [{ dtype: "float32", span: [1, 9], shape: [2] }] };
    assert.deepEqual(unpack(packed), {
      list: [Object.assign(Float32Array.of(1.5, -2), { shape: [2] })],
    });
  }
  assert.equal(unpack({ _version: 1, _bytes: "AA==", _value: null }), null);
});

test("numbers keep the digits that tell them apart", () => {
  assert.equal(formatNumber(1971.4, 140), "1971");
  assert.equal(formatNumber(46574.4, 90000), "46,574");
  assert.equal(formatNumber(-0.012345, 1), "−0.0123");
  assert.equal(formatNumber(1000000.25, 1), "1,000,000.25");
  assert.equal(formatNumber(1e-9, 5), "0");
  assert.equal(formatNumber(2.5e-9, 1e-8), "2.5e-9");
});
