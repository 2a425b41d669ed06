/**
 * Decodes results from Python: JSON plus one buffer for all arrays. Mirrors
 * `som_widget/ui/wire.py`.
 */

const ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type Numbers = Uint8Array | Int8Array | Int32Array | Float32Array | Float64Array;

export type Shaped = Numbers & { shape: number[] };

export interface Packed {
  _version: number;
  /** Hosts differ in what they hand over; an exported page holds base64 text. */
  _bytes: ArrayBufferView | ArrayBuffer | string;
}

interface ArraySpec {
  dtype: keyof typeof ARRAYS;
  shape?: number[];
  span: [start: number, end: number];
}

const unpacked = new WeakMap<Packed, unknown>();

export function isPacked(value: unknown): value is Packed {
  return typeof value === "object" && value !== null && "_version" in value;
}

/**
 * The result with its arrays as flat typed arrays. Memoized, so the object's identity is stable.
 */
export function unpack(packed: Packed): unknown {
  if (!unpacked.has(packed)) {
    const { _version, _bytes, ...content } = packed;
    const bytes = asBytes(_bytes);
    const revive = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map(revive);
      if (typeof value !== "object" || value === null) return value;
      if (!("span" in value && "dtype" in value)) {
        return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]));
      }
      const { dtype, span, shape } = value as ArraySpec;
      // Copied, because the span may not be aligned for its type.
      return Object.assign(new ARRAYS[dtype](bytes.slice(...span).buffer), { shape });
    };
    unpacked.set(packed, revive("_value" in content ? content._value : content));
  }
  return unpacked.get(packed);
}

function asBytes(data: Packed["_bytes"]): Uint8Array {
  if (typeof data === "string") {
    return Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
  }
  if (!ArrayBuffer.isView(data)) return new Uint8Array(data);
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}
