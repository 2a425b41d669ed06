/** A software rasterizer with a z-buffer, for a textured and lit surface. It needs no WebGL. */

/** Vertices row by row. The texture is stretched over all of them. */
export interface Mesh {
  cols: number;
  rows: number;
  /** For each vertex: x and y on the canvas, and z, which grows toward the eye. */
  places: Float32Array;
  light: Float32Array;
}

/** Draws into `image`, and returns each pixel's texel, or -1. Transparent texels are holes. */
export function rasterize(mesh: Mesh, texture: ImageData, image: ImageData): Int32Array {
  const [{ cols, rows, places, light }, { width, height }] = [mesh, image];
  const [pixels, texels] = [image.data, texture.data];
  const shown = new Int32Array(width * height).fill(-1);
  const nearest = new Float32Array(width * height).fill(-Infinity);
  const [du, dv] = [(texture.width - 1) / (cols - 1), (texture.height - 1) / (rows - 1)];
  // From the corner `a`, one side leads along the row to `b` and one along the column to `c`.
  const triangle = (a: number, b: number, c: number, col: number, row: number, sign: number) => {
    const [x, y, z] = [places[3 * a], places[3 * a + 1], places[3 * a + 2]];
    const [bx, by, bz] = [places[3 * b] - x, places[3 * b + 1] - y, places[3 * b + 2] - z];
    const [cx, cy, cz] = [places[3 * c] - x, places[3 * c + 1] - y, places[3 * c + 2] - z];
    const scale = 1 / (bx * cy - by * cx);
    const left = Math.max(0, Math.ceil(x + Math.min(0, bx, cx)));
    const right = Math.min(width - 1, x + Math.max(0, bx, cx));
    const bottom = Math.min(height - 1, y + Math.max(0, by, cy));
    for (let py = Math.max(0, Math.ceil(y + Math.min(0, by, cy))); py <= bottom; py++) {
      for (let px = left; px <= right; px++) {
        const s = ((px - x) * cy - (py - y) * cx) * scale;
        const t = ((py - y) * bx - (px - x) * by) * scale;
        if (!(s >= -1e-3 && t >= -1e-3 && s + t <= 1.001)) continue;
        const [pixel, near] = [py * width + px, z + s * bz + t * cz];
        const texel =
          Math.round((row + sign * t) * dv) * texture.width + Math.round((col + sign * s) * du);
        if (near < nearest[pixel] || !texels[4 * texel + 3]) continue;
        const lit = light[a] + s * (light[b] - light[a]) + t * (light[c] - light[a]);
        for (let at = 0; at < 3; at++) pixels[4 * pixel + at] = lit * texels[4 * texel + at];
        pixels[4 * pixel + 3] = texels[4 * texel + 3];
        nearest[pixel] = near;
        shown[pixel] = texel;
      }
    }
  };
  for (let row = 0; row < rows - 1; row++) {
    for (let col = 0; col < cols - 1; col++) {
      const at = row * cols + col;
      triangle(at, at + 1, at + cols, col, row, 1);
      triangle(at + cols + 1, at + cols, at + 1, col + 1, row + 1, -1);
    }
  }
  return shown;
}
