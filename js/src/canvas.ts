/** Helpers for canvases at device resolution, and for flat RGB byte arrays. */

import type { Numbers } from "./wire.ts";

let forcedRatio: number | null = null;

/** Device pixels per CSS pixel; while a PNG is exported, the export's scale. */
export function pixelRatio(): number {
  return forcedRatio ?? devicePixelRatio;
}

export function atPixelRatio(ratio: number, draw: () => void): void {
  forcedRatio = ratio;
  try {
    draw();
  } finally {
    forcedRatio = null;
  }
}

export function context(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const found = canvas.getContext("2d");
  if (!found) throw new Error("This browser offers no 2-D canvas.");
  return found;
}

/** Sets the size in device pixels, and the CSS size that maps them one to one to the screen. */
export function resize(canvas: HTMLCanvasElement, width: number, height: number): void {
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
  canvas.style.width = `${width / pixelRatio()}px`;
  canvas.style.height = `${height / pixelRatio()}px`;
}

/** Returns a function that schedules `draw`. Calls within one animation frame are merged. */
export function onNextFrame(draw: () => void, signal: AbortSignal): () => void {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      if (!signal.aborted) draw();
    });
  };
}

/** Calls back when the element's size or the device pixel ratio changes. */
export function onResize(element: Element, callback: () => void, signal: AbortSignal): void {
  const observer = new ResizeObserver(callback);
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
  const watchDensity = () => {
    const changed = () => {
      callback();
      watchDensity();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", changed, { once: true, signal });
  };
  watchDensity();
}

/** An image whose pixel i has color `source(i)` of `rgb`, or is transparent where that is -1. */
export function imageOf(
  rgb: Numbers,
  width: number,
  height: number,
  source = (pixel: number) => pixel,
): HTMLCanvasElement {
  const image = new ImageData(width, height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const at = 3 * source(pixel);
    if (at < 0) continue;
    for (let channel = 0; channel < 3; channel++) {
      image.data[4 * pixel + channel] = rgb[at + channel];
    }
    image.data[4 * pixel + 3] = 255;
  }
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  context(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** A new canvas with one above the other. */
export function stacked(above: HTMLCanvasElement, below: HTMLCanvasElement): HTMLCanvasElement {
  const size = { width: above.width, height: above.height + below.height };
  const both = Object.assign(document.createElement("canvas"), size);
  context(both).drawImage(above, 0, 0);
  context(both).drawImage(below, 0, above.height);
  return both;
}

export function cssColor(rgb: Numbers, index: number): string {
  return `rgb(${rgb[3 * index]} ${rgb[3 * index + 1]} ${rgb[3 * index + 2]})`;
}

/** The red, green and blue bytes of "#rrggbb". */
export function bytesOf(color: string): number[] {
  return [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));
}

/** Luma (Rec. 601 weights) of color `index`, from 0 to 1. */
export function brightness(rgb: Numbers, index: number): number {
  return (0.3 * rgb[3 * index] + 0.59 * rgb[3 * index + 1] + 0.11 * rgb[3 * index + 2]) / 255;
}
