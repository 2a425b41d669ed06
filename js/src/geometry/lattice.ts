/** Grid geometry: rectangular or hexagonal, sheet or torus. Mirrors `som_widget/grid.py`. */

export interface GridSpec {
  rows: number;
  cols: number;
  hex: boolean;
  toroidal: boolean;
}

export type Point = [x: number, y: number];

const HEX_RADIUS = 1 / Math.sqrt(3);
// Clockwise. Side i runs from corner i to the next, and is shared with the cell at step i.
const SQUARE: Point[] = [
  [0.5, -0.5],
  [0.5, 0.5],
  [-0.5, 0.5],
  [-0.5, -0.5],
];
const SQUARE_STEPS = [
  [0, 1],
  [1, 0],
  [0, -1],
  [-1, 0],
];
const HEXAGON: Point[] = [
  [0.5, -HEX_RADIUS / 2],
  [0.5, HEX_RADIUS / 2],
  [0, HEX_RADIUS],
  [-0.5, HEX_RADIUS / 2],
  [-0.5, -HEX_RADIUS / 2],
  [0, -HEX_RADIUS],
];
const HEXAGON_STEPS = [
  [0, 1],
  [1, 0],
  [1, -1],
  [0, -1],
  [-1, -1],
  [-1, 0],
];

export const modulo = (value: number, period: number) => ((value % period) + period) % period;

/** Coordinates are in grid units, from the top left corner of one tile, with y downward. */
export class Lattice {
  readonly rows: number;
  readonly cols: number;
  readonly units: number;
  readonly hex: boolean;
  readonly wrapsX: boolean;
  readonly wrapsY: boolean;
  readonly pitch: number;
  readonly width: number;
  readonly height: number;
  readonly corners: Point[];
  readonly #top: number;

  constructor({ rows, cols, hex, toroidal }: GridSpec) {
    this.units = rows * cols;
    this.rows = rows;
    this.cols = cols;
    this.hex = hex && rows > 1;
    this.wrapsX = toroidal && cols > 1;
    this.wrapsY = toroidal && rows > 1;
    this.pitch = this.hex ? Math.sqrt(0.75) : 1;
    this.corners = this.hex ? HEXAGON : SQUARE;
    this.#top = this.hex && !this.wrapsY ? HEX_RADIUS : this.pitch / 2;
    this.width = cols + (this.hex && !this.wrapsX ? 0.5 : 0);
    this.height = (rows - 1) * this.pitch + 2 * this.#top;
  }

  /** The unit in a cell of the unwrapped plane; -1 beyond the edge of a sheet. */
  unitIn(row: number, col: number): number {
    if (!this.wrapsY && (row < 0 || row >= this.rows)) return -1;
    if (!this.wrapsX && (col < 0 || col >= this.cols)) return -1;
    return this.unitNear(row, col);
  }

  /** Like `unitIn`, but beyond an edge it gives the nearest unit. */
  unitNear(row: number, col: number): number {
    const within = (at: number, side: number, wraps: boolean) =>
      wraps ? modulo(at, side) : Math.min(Math.max(at, 0), side - 1);
    return within(row, this.rows, this.wrapsY) * this.cols + within(col, this.cols, this.wrapsX);
  }

  cellOf(unit: number): [row: number, col: number] {
    return [Math.floor(unit / this.cols), unit % this.cols];
  }

  /** The origin of the scene's coordinates: the center of the first unit. */
  get origin(): Point {
    return this.cellCenter(0, 0);
  }

  unitOf([row, col]: [row: number, col: number]): number {
    return row * this.cols + col;
  }

  cellCenter(row: number, col: number): Point {
    return [col + 0.5 + this.#shift(row) / 2, this.#top + row * this.pitch];
  }

  center(unit: number): Point {
    return this.cellCenter(...this.cellOf(unit));
  }

  /** The cell of the unwrapped plane whose center is nearest. */
  cellAt(x: number, y: number): [row: number, col: number] {
    const above = Math.floor((y - this.#top) / this.pitch);
    const [upper, lower] = [above, above + 1].map((row) => {
      const col = Math.floor(x - this.#shift(row) / 2);
      const [cx, cy] = this.cellCenter(row, col);
      return { row, col, distance: Math.hypot(x - cx, y - cy) };
    });
    const { row, col } = upper.distance < lower.distance ? upper : lower;
    return [row, col];
  }

  unitAt(x: number, y: number): number {
    return this.unitIn(...this.cellAt(x, y));
  }

  /** The neighboring cell across side number `side`. */
  beside(row: number, col: number, side: number): [row: number, col: number] {
    const [down, right] = (this.hex ? HEXAGON_STEPS : SQUARE_STEPS)[side];
    return [row + down, col + right + (down ? this.#shift(row) : 0)];
  }

  /** The pairs of units that share a side, each once, as a flat array. */
  edges(): Int32Array {
    const pairs: number[] = [];
    const seen = new Set<number>(); // on a torus two units wide, a pair shares two sides
    for (let unit = 0; unit < this.units; unit++) {
      for (let side = 0; side < this.corners.length / 2; side++) {
        const other = this.unitIn(...this.beside(...this.cellOf(unit), side));
        const pair = Math.min(unit, other) * this.units + Math.max(unit, other);
        if (other < 0 || other === unit || seen.has(pair)) continue;
        seen.add(pair);
        pairs.push(unit, other);
      }
    }
    return Int32Array.from(pairs);
  }

  #shift(row: number): number {
    return this.hex ? row & 1 : 0;
  }
}
