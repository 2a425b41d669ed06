/**
 * Simulates color-vision deficiency with a matrix on linear sRGB (Machado, Oliveira and Fernandes,
 * 2009). The matrices come from `som_widget/color/vision.py`.
 */

import type { Store } from "./store.ts";
import type { Numbers } from "./wire.ts";

/** Linear light for each sRGB byte. */
const LINEAR = Array.from({ length: 256 }, (_, level) =>
  level / 255 <= 0.04045 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4,
);

/** The colors under the kind of vision that the user previews. */
export function asPreviewed(store: Store, rgb: Numbers): Numbers {
  const vision = store.get("preview");
  const matrix = store.get("_visions")?.[vision]?.matrix;
  return vision === "normal" || !matrix ? rgb : asSeen(rgb, matrix);
}

/** Applies a flat 3 x 3 matrix to sRGB bytes, in linear light. */
export function asSeen(rgb: Numbers, matrix: number[]): Uint8Array {
  return Uint8Array.from(rgb, (_, index) => {
    const [at, row] = [index - (index % 3), 3 * (index % 3)];
    let light = 0;
    for (let channel = 0; channel < 3; channel++) {
      light += matrix[row + channel] * LINEAR[rgb[at + channel]];
    }
    const level = light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
    return Math.round(255 * Math.min(1, Math.max(0, level)));
  });
}
