/** The map as a landscape in three dimensions, which dragging turns. */

import { context, pixelRatio } from "../canvas.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import type { Picture } from "../picture.ts";
import type { Scene } from "./scene.ts";

interface Vertex {
  unit: number;
  /** In half-diagonals of the map, from its middle. */
  place: [x: number, y: number, z: number];
  at: Point;
  depth: number;
}

const MOST_VERTICES = 4200;
const HEIGHT = 0.42;
const START = { turn: -0.45, tilt: 0.8, zoom: 1 };

export class ReliefScene implements Scene {
  readonly canPan = true;
  #picture: Picture;
  readonly #lattice: Lattice;
  readonly #painted = document.createElement("canvas");
  #pose = { ...START };
  #size: Point = [1, 1];
  #mesh: Vertex[][] | null = null;
  #faces: { corners: Vertex[]; color: string }[] = [];
  #paintedFor = "";

  constructor(lattice: Lattice, picture: Picture) {
    this.#picture = picture;
    this.#lattice = lattice;
  }

  fit(mostWidth: number, mostHeight: number): Point {
    this.#size = [Math.floor(mostWidth), Math.floor(Math.min(mostHeight, 0.66 * mostWidth))];
    return this.#size;
  }

  show(picture: Picture): void {
    [this.#picture, this.#mesh, this.#paintedFor] = [picture, null, ""];
  }

  paint(pen: CanvasRenderingContext2D, units: number[], cursor: number): void {
    const key = JSON.stringify([this.#size, this.#pose]);
    if (key !== this.#paintedFor) this.#paintSurface();
    this.#paintedFor = key;
    pen.drawImage(this.#painted, 0, 0);
    const selected = new Set(units);
    pen.fillStyle = "#fff";
    pen.strokeStyle = "rgb(16 18 24)";
    pen.lineWidth = pixelRatio();
    this.forEachUnit((unit, x, y) => {
      if (unit !== cursor && !selected.has(unit)) return;
      pen.beginPath();
      pen.arc(x, y, (unit === cursor ? 4 : 2.5) * pixelRatio(), 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    });
  }

  unitAt([x, y]: Point): number {
    const vertices = this.#mesh?.flat() ?? [];
    const reach = (0.7 * this.#size[0] * this.#pose.zoom) / Math.sqrt(vertices.length);
    const near = vertices.filter(({ at }) => Math.hypot(at[0] - x, at[1] - y) < reach);
    // The nearest to the pointer, among those that no hill in front of them hides.
    const front = Math.max(...near.map(({ depth }) => depth)) - 0.15;
    const apart = ({ at }: Vertex) => Math.hypot(at[0] - x, at[1] - y);
    return (
      near.filter(({ depth }) => depth >= front).sort((a, b) => apart(a) - apart(b))[0]?.unit ?? -1
    );
  }

  reveal(unit: number): Point {
    return this.#mesh?.flat().find((vertex) => vertex.unit === unit)?.at ?? [0, 0];
  }

  forEachUnit(visit: (unit: number, x: number, y: number) => void): void {
    for (const line of this.#mesh ?? []) for (const { unit, at } of line) visit(unit, ...at);
  }

  pan(dx: number, dy: number): void {
    this.#pose.turn -= (4 * dx) / this.#size[0];
    this.#pose.tilt = Math.min(1.5, Math.max(0.15, this.#pose.tilt + (2.5 * dy) / this.#size[1]));
  }

  zoomBy(factor: number): void {
    this.#pose.zoom = Math.min(4, Math.max(1, this.#pose.zoom * factor));
  }

  reset(): void {
    this.#pose = { ...START };
  }

  #paintSurface(): void {
    this.#mesh ??= this.#build();
    const [[width, height], { turn, tilt, zoom }] = [this.#size, this.#pose];
    const scale = zoom * Math.min(0.49 * width, (0.49 * height) / (Math.sin(tilt) * 0.9 + 0.15));
    for (const vertex of this.#mesh.flat()) {
      const [x, y, z] = vertex.place;
      vertex.depth = x * Math.sin(turn) + y * Math.cos(turn);
      vertex.at = [
        width / 2 + scale * (x * Math.cos(turn) - y * Math.sin(turn)),
        height / 2 + scale * (vertex.depth * Math.sin(tilt) - (z - HEIGHT / 3) * Math.cos(tilt)),
      ];
    }
    const pen = context(Object.assign(this.#painted, { width, height }));
    pen.lineJoin = "bevel";
    this.#faces.sort((a, b) => a.corners[0].depth - b.corners[0].depth);
    for (const { corners, color } of this.#faces) {
      pen.fillStyle = pen.strokeStyle = color;
      pen.beginPath();
      for (const { at } of corners) pen.lineTo(...at);
      pen.fill();
      pen.stroke(); // or the background would show between the faces
    }
  }

  #build(): Vertex[][] {
    const [lattice, { rgb, center }] = [this.#lattice, this.#picture];
    const { values: heights, low, high } = this.#picture.heights;
    const step = Math.ceil(Math.sqrt(lattice.units / MOST_VERTICES));
    const [centerRow, centerCol] = lattice.cellOf(center);
    const firstRow = lattice.wrapsY ? centerRow - (lattice.rows >> 1) : 0;
    const firstCol = lattice.wrapsX ? centerCol - (lattice.cols >> 1) : 0;
    const [x0, y0] = lattice.cellCenter(firstRow, firstCol);
    const radius = Math.hypot(lattice.width, lattice.height) / 2;
    const mesh = Array.from({ length: Math.ceil(lattice.rows / step) }, (_, r) =>
      Array.from({ length: Math.ceil(lattice.cols / step) }, (_, c): Vertex => {
        const cell: Point = [firstRow + r * step, firstCol + c * step];
        const [unit, [x, y]] = [lattice.unitIn(...cell), lattice.cellCenter(...cell)];
        const z = high > low ? (HEIGHT * (heights[unit] - low)) / (high - low) : 0;
        const [across, down] = [x - x0 - lattice.width / 2, y - y0 - lattice.height / 2];
        return { unit, place: [across / radius, down / radius, z], at: [0, 0], depth: 0 };
      }),
    );
    this.#faces = mesh.slice(1).flatMap((line, r) =>
      line.slice(1).map((_, c) => {
        const corners = [mesh[r][c], mesh[r][c + 1], line[c + 1], line[c]];
        const slope = ((corners[2].place[2] - corners[0].place[2]) * radius) / step;
        const light = 0.94 + 0.26 * Math.tanh(0.5 * slope); // lit from the top left
        const level = (channel: number) =>
          (light * corners.reduce((sum, { unit }) => sum + rgb[3 * unit + channel], 0)) / 4;
        return {
          corners,
          color: `rgb(${[0, 1, 2].map((channel) => Math.round(level(channel))).join(" ")})`,
        };
      }),
    );
    return mesh;
  }
}
