/**
 * The camera: which part of the plane is on screen. A tile is one copy of the map, and a torus
 * repeats it without end. Screen lengths are in device pixels.
 */

import { type Lattice, modulo, type Point } from "./lattice.ts";

/** Where one tile lies on a canvas. All six are whole pixels, which keeps tiles seamless. */
export interface View {
  width: number;
  height: number;
  left: number;
  top: number;
  tileWidth: number;
  tileHeight: number;
}

/**
 * The bounding box of the home island, which the opening view must hold. With `ends`, panning stops
 * at its edges.
 */
export interface Home {
  low: Point;
  high: Point;
  ends: boolean;
}

const FEWEST_CELLS_ACROSS = 5;
const GLIDE = 700; // milliseconds
const clamp = (value: number, least: number, most: number) =>
  Math.min(Math.max(value, least), most);

export class Camera {
  readonly lattice: Lattice;
  zoom = 1;
  #width = 1;
  #height = 1;
  #center: Point = [0, 0];
  #tiles: Point;
  #glide: { from: View; start: number | null; progress: number } | null = null;
  readonly #start: Point;
  readonly #home: Home | null;

  constructor(lattice: Lattice, tiled: boolean, centerUnit: number, home: Home | null = null) {
    this.lattice = lattice;
    this.#home = home;
    this.#tiles = [tiled && lattice.wrapsX ? 2 : 1, tiled && lattice.wrapsY ? 2 : 1];
    const [row, col] = lattice.cellOf(centerUnit);
    // One tile is cut along cell borders, so that it shows whole units.
    const odd = (side: number) => (side % 2) / 2;
    this.#start = home
      ? [(home.low[0] + home.high[0]) / 2, (home.low[1] + home.high[1]) / 2]
      : [col + odd(lattice.cols), (row + odd(lattice.rows)) * lattice.pitch];
    if (tiled && !home) this.#start = lattice.center(centerUnit);
    this.reset();
  }

  get mostZoom(): number {
    const { width, height } = this.lattice;
    const cells = Math.max(width * this.#tiles[0], height * this.#tiles[1]);
    return Math.max(1, cells / FEWEST_CELLS_ACROSS);
  }

  get canPan(): boolean {
    if (this.#home?.ends) return this.zoom > 1;
    return this.zoom > 1 || this.lattice.wrapsX || this.lattice.wrapsY;
  }

  get pose(): [zoom: number, x: number, y: number] {
    return [this.zoom, ...this.#center];
  }

  set pose([zoom, x, y]) {
    this.zoom = zoom;
    this.lookAt(x, y);
  }

  /** How far a glide has come, from 0 to 1; 1 if there is none. */
  get progress(): number {
    return this.#glide?.progress ?? 1;
  }

  /** Starts from another camera's view, and moves to its own as `glideOn` is called. */
  glideFrom(from: View): void {
    this.#glide = { from, start: null, progress: 0 };
  }

  /** Advances a glide to the time `now`, and returns whether it goes on. */
  glideOn(now: number): boolean {
    const glide = this.#glide;
    if (!glide) return false;
    glide.start ??= now;
    const time = (now - glide.start) / GLIDE;
    glide.progress = time * time * (3 - 2 * time);
    if (time >= 1) this.#glide = null;
    return time < 1;
  }

  get view(): View {
    const [to, from, { progress }] = [this.#ownView, this.#glide?.from, this];
    if (!from) return to;
    const along = (at: "left" | "top", side: "width" | "height", wraps: boolean) => {
      const tile = at === "left" ? "tileWidth" : "tileHeight";
      // The view's middle, in tiles. It moves the short way round a torus.
      const [start, end] = [from, to].map((view) => (view[side] / 2 - view[at]) / view[tile]);
      const way = end - start - (wraps ? Math.round(end - start) : 0);
      const length = Math.round(from[tile] + progress * (to[tile] - from[tile]));
      return [Math.round(to[side] / 2 - (end - (1 - progress) * way) * length), length];
    };
    const [left, tileWidth] = along("left", "width", this.lattice.wrapsX);
    const [top, tileHeight] = along("top", "height", this.lattice.wrapsY);
    return { ...to, left, top, tileWidth, tileHeight };
  }

  get #ownView(): View {
    const tileWidth = Math.max(1, Math.round((this.#width * this.zoom) / this.#tiles[0]));
    const tileHeight = Math.max(1, Math.round((this.#height * this.#zoomY) / this.#tiles[1]));
    return {
      width: this.#width,
      height: this.#height,
      left: Math.round(this.#width / 2 - (this.#center[0] / this.lattice.width) * tileWidth),
      top: Math.round(this.#height / 2 - (this.#center[1] / this.lattice.height) * tileHeight),
      tileWidth,
      tileHeight,
    };
  }

  /** Takes the largest size with the map's aspect ratio; a chain is stretched to `thinnest`. */
  fit(mostWidth: number, mostHeight: number, thinnest: number): Point {
    if (this.#home) {
      const { low, high } = this.#home;
      this.#width = Math.floor(mostWidth);
      this.#height = Math.floor(mostHeight);
      const scale = Math.min(this.#width / (high[0] - low[0]), this.#height / (high[1] - low[1]));
      const { width, height } = this.lattice;
      this.#tiles = [this.#width / scale / width, this.#height / scale / height];
      return [this.#width, this.#height];
    }
    const [across, down] = this.#tiles;
    const [width, height] = [this.lattice.width * across, this.lattice.height * down];
    const scale = Math.min(mostWidth / width, mostHeight / height);
    const whole = (length: number, tiles: number) =>
      tiles * Math.floor(Math.max(length, thinnest) / tiles + 1e-6);
    this.#width = whole(width * scale, across);
    this.#height = whole(height * scale, down);
    return [this.#width, this.#height];
  }

  reset(): void {
    this.zoom = 1;
    this.lookAt(...this.#start);
  }

  lookAt(x: number, y: number): void {
    this.#glide = null;
    const { width, height, wrapsX, wrapsY } = this.lattice;
    if (this.#home) {
      const { low, high, ends } = this.#home;
      // Panning out of the home wraps around to the same place in the home.
      const near = (value: number, axis: number, period: number) => {
        const [least, most] = [low[axis], high[axis]];
        const rim = (most - least) / 2 / this.zoom;
        if (ends) return clamp(value, least + rim, most - rim);
        if (value > most) return most - modulo(most - value, period);
        return value < least ? least + modulo(value - least, period) : value;
      };
      this.#center = [near(x, 0, width), near(y, 1, height)];
      return;
    }
    const within = (value: number, length: number, wraps: boolean, zoom: number) =>
      wraps ? modulo(value, length) : clamp(value, length / 2 / zoom, length - length / 2 / zoom);
    this.#center = [within(x, width, wrapsX, this.zoom), within(y, height, wrapsY, this.#zoomY)];
  }

  toPlane(x: number, y: number): Point {
    const { left, top, tileWidth, tileHeight } = this.view;
    const { width, height } = this.lattice;
    return [((x - left) / tileWidth) * width, ((y - top) / tileHeight) * height];
  }

  pan(dx: number, dy: number): void {
    const { tileWidth, tileHeight } = this.view;
    const { width, height } = this.lattice;
    const [x, y] = this.#center;
    this.lookAt(x - (dx / tileWidth) * width, y - (dy / tileHeight) * height);
  }

  /** Zooms, keeping the place under (x, y) where it is. */
  zoomBy(factor: number, x = this.#width / 2, y = this.#height / 2): void {
    this.#glide = null;
    const before = this.toPlane(x, y);
    const least = this.#home && !this.#home.ends ? 0.5 : 1;
    this.zoom = clamp(this.zoom * factor, least, this.mostZoom);
    const after = this.toPlane(x, y);
    this.lookAt(this.#center[0] + before[0] - after[0], this.#center[1] + before[1] - after[1]);
  }

  get #zoomY(): number {
    return this.lattice.rows > 1 ? this.zoom : 1;
  }
}

/** The top left corner of every copy of the tile that comes within `margin` of the canvas. */
export function tileCorners(lattice: Lattice, view: View, margin = 0): Point[] {
  const along = (start: number, tile: number, length: number, wraps: boolean) => {
    if (!wraps) return [start];
    const first = modulo(start + margin, tile) - tile - margin;
    const count = Math.ceil((length + margin - first) / tile);
    return Array.from({ length: count }, (_, index) => first + index * tile);
  };
  const tops = along(view.top, view.tileHeight, view.height, lattice.wrapsY);
  return along(view.left, view.tileWidth, view.width, lattice.wrapsX).flatMap((left) =>
    tops.map((top): Point => [left, top]),
  );
}

/** Pixels per grid unit, in x and y. */
export function cellSize(lattice: Lattice, view: View): Point {
  return [view.tileWidth / lattice.width, view.tileHeight / lattice.height];
}

/**
 * The affine transform (in DOMMatrix fields) from scene coordinates to the canvas, for the home
 * tile.
 */
export function sceneToCanvas(lattice: Lattice, view: View) {
  const [[a, d], [x, y]] = [cellSize(lattice, view), lattice.origin];
  return { a, d, e: view.left + x * a, f: view.top + y * d };
}

/** That transform for each copy of a box in the scene that overlaps the canvas. */
export function copiesOnCanvas(lattice: Lattice, view: View, low: Point, high: Point) {
  const { a, d, e, f } = sceneToCanvas(lattice, view);
  const along = (at: number, from: number, to: number, tile: number, end: number, on: boolean) => {
    const first = Math.ceil(-(at + to) / tile);
    const length = Math.floor((end - at - from) / tile) - first + 1;
    return on ? Array.from({ length }, (_, copy) => at + (first + copy) * tile) : [at];
  };
  const tops = along(f, low[1] * d, high[1] * d, view.tileHeight, view.height, lattice.wrapsY);
  return along(e, low[0] * a, high[0] * a, view.tileWidth, view.width, lattice.wrapsX).flatMap(
    (left) => tops.map((top) => ({ a, d, e: left, f: top })),
  );
}

/** Visits every cell on the canvas, top row first, with its unit and its center in pixels. */
export function forVisibleCells(
  lattice: Lattice,
  view: View,
  visit: (unit: number, x: number, y: number, row: number, col: number) => void,
): void {
  const [sx, sy] = cellSize(lattice, view);
  const [firstRow, firstCol] = lattice.cellAt(-view.left / sx, -view.top / sy);
  const [lastRow, lastCol] = lattice.cellAt(
    (view.width - view.left) / sx,
    (view.height - view.top) / sy,
  );
  for (let row = firstRow - 1; row <= lastRow + 1; row++) {
    const [x, y] = lattice.cellCenter(row, 0);
    for (let col = firstCol - 1; col <= lastCol + 1; col++) {
      const unit = lattice.unitIn(row, col);
      if (unit >= 0) visit(unit, view.left + (x + col) * sx, view.top + y * sy, row, col);
    }
  }
}
