/** How arrays arrive from Python. `som_widget/ui/wire.py` is the mirror of this file. */

const ARRAYS = {
  uint8: Uint8Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type Numbers = Uint8Array | Int32Array | Float32Array | Float64Array;

export interface Packet {
  dtype: keyof typeof ARRAYS;
  shape: number[];
  /** Hosts differ in what they hand over; an exported page holds base64 text. */
  data: ArrayBufferView | ArrayBuffer | string;
}

const decoded = new WeakMap<Packet, Numbers>();

export function decode(packet: Packet): Numbers {
  let numbers = decoded.get(packet);
  if (!numbers) {
    numbers = new ARRAYS[packet.dtype](ownBuffer(packet.data));
    decoded.set(packet, numbers);
  }
  return numbers;
}

/** A view may start anywhere in a larger message, even at a byte that no float may start on. */
function ownBuffer(data: Packet["data"]): ArrayBuffer {
  if (typeof data === "string") {
    return Uint8Array.from(atob(data), (character) => character.charCodeAt(0)).buffer;
  }
  if (!ArrayBuffer.isView(data)) return data;
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice().buffer;
}
