/** The map as a 3-D landscape in orthographic projection. Dragging rotates it. */

import { context, pixelRatio } from "../canvas.ts";
import { sceneToCanvas, type View } from "../geometry/camera.ts";
import { cellDrawnAt, homeCell } from "../geometry/island.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { type Mesh, rasterize } from "../geometry/mesh.ts";
import { outlineOf, placed } from "../geometry/paths.ts";
import { type Box, isWithin, overlaps } from "../geometry/placement.ts";
import { groundOf } from "../layers/ground.ts";
import { Lettering } from "../layers/names.ts";
import { savedOutlines } from "../layers/saved.ts";
import { splineValueAt } from "../layers/surface.ts";
import type { Picture } from "../picture.ts";
import type { Painter, Renderer } from "./renderer.ts";

const MOST_VERTICES = 14_000;
const HEIGHT = 0.3; // in half-diagonals of the map
const START = { turn: -0.25, tilt: 0.85, zoom: 1 };

export class ReliefRenderer implements Renderer {
  readonly canPan = true;
  #picture: Picture;
  readonly #lattice: Lattice;
  readonly #painted = document.createElement("canvas");
  #pose = { ...START };
  #size: Point = [1, 1];
  #model: { view: View; texture: ImageData; mesh: Mesh; heights: Float32Array } | null = null;
  #texels: Int32Array = new Int32Array();
  #paintedFor = "";

  constructor(lattice: Lattice, picture: Picture) {
    this.#picture = picture;
    this.#lattice = lattice;
  }

  fit(mostWidth: number, mostHeight: number): Point {
    const size: Point = [Math.floor(mostWidth), Math.floor(Math.min(mostHeight, 0.66 * mostWidth))];
    if (`${size}` !== `${this.#size}`) this.#model = null;
    this.#size = size;
    return size;
  }

  show(picture: Picture): void {
    [this.#picture, this.#model, this.#paintedFor] = [picture, null, ""];
  }

  paint(ctx: CanvasRenderingContext2D, cursor: number): void {
    const key = JSON.stringify([this.#size, this.#pose]);
    if (key !== this.#paintedFor) this.#paintAll();
    this.#paintedFor = key;
    ctx.drawImage(this.#painted, 0, 0);
    ctx.canvas.ariaBusy = "false";
    if (cursor < 0) return;
    Object.assign(ctx, { fillStyle: "#fff", strokeStyle: "#101218", lineWidth: pixelRatio() });
    ctx.beginPath();
    ctx.arc(...this.reveal(cursor), 4 * pixelRatio(), 0, 2 * Math.PI);
    ctx.fill();
    ctx.stroke();
  }

  painterOf(picture: Picture): Painter {
    const twin = new ReliefRenderer(this.#lattice, picture);
    return (ctx, cursor) => {
      if (`${twin.#size}` !== `${this.#size}`) twin.#model = null;
      [twin.#size, twin.#pose] = [this.#size, this.#pose];
      twin.paint(ctx, cursor);
    };
  }

  unitAt([x, y]: Point): number {
    const [lattice, view, { regions, cells }] = [this.#lattice, this.#model?.view, this.#picture];
    const texel = this.#texels[Math.round(y) * this.#size[0] + Math.round(x)] ?? -1;
    if (!view || texel < 0) return -1;
    const place: Point = [
      (((texel % view.width) - view.left) / view.tileWidth) * lattice.width,
      ((Math.floor(texel / view.width) - view.top) / view.tileHeight) * lattice.height,
    ];
    const isSmooth = regions && cells === "smooth";
    return isSmooth
      ? lattice.unitIn(...cellDrawnAt(lattice, regions, place))
      : lattice.unitAt(...place);
  }

  reveal(unit: number): Point {
    const [lattice, { regions }] = [this.#lattice, this.#picture];
    const place = regions ? lattice.cellCenter(...homeCell(regions, unit)) : lattice.center(unit);
    const [x, y] = this.#project(...place, this.#heightAt(...place));
    return [x, y];
  }

  forEachUnit(visit: (unit: number, x: number, y: number) => void): void {
    for (let unit = 0; unit < this.#lattice.units; unit++) visit(unit, ...this.reveal(unit));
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

  /** Left, top, width and height on the lattice: of the island, or of the whole sheet. */
  get #frame(): number[] {
    const [{ width, height, origin }, { regions }] = [this.#lattice, this.#picture];
    if (!regions?.coast.length) return [0, 0, width, height];
    const [left, top, right, bottom] = regions.frame;
    return [left + origin[0], top + origin[1], right - left, bottom - top];
  }

  /** The elevation at a point of the lattice, from 0 to 1. */
  #heightAt(x: number, y: number): number {
    const { values, low, high } = this.#picture.heights;
    return high > low ? (splineValueAt(this.#lattice, values, x, y) - low) / (high - low) : 0;
  }

  get #scale(): number {
    const [[width, height], { tilt, zoom }] = [this.#size, this.#pose];
    return zoom * Math.min(0.52 * width, (0.5 * height) / (Math.sin(tilt) * 0.62 + 0.11));
  }

  #project(x: number, y: number, level: number, frame = this.#frame): [number, number, number] {
    const [[left, top, across, down], { turn, tilt }, scale] = [frame, this.#pose, this.#scale];
    const radius = Math.hypot(across, down) / 2;
    const [u, v] = [(x - left - across / 2) / radius, (y - top - down / 2) / radius];
    const [depth, z] = [u * Math.sin(turn) + v * Math.cos(turn), HEIGHT * (level - 0.4)];
    return [
      this.#size[0] / 2 + scale * (u * Math.cos(turn) - v * Math.sin(turn)),
      this.#size[1] / 2 + scale * (depth * Math.sin(tilt) - z * Math.cos(tilt)),
      depth * Math.cos(tilt) + z * Math.sin(tilt),
    ];
  }

  #paintAll(): void {
    this.#model ??= this.#build();
    const [[width, height], { mesh, texture, heights }, frame] = [
      this.#size,
      this.#model,
      this.#frame,
    ];
    heights.forEach((level, at) => {
      mesh.places.set(this.#project(...vertexAt(frame, mesh, at), level, frame), 3 * at);
    });
    const image = new ImageData(width, height);
    this.#texels = rasterize(mesh, texture, image);
    const ctx = context(Object.assign(this.#painted, { width, height }));
    ctx.putImageData(image, 0, 0);
    this.#paintNames(ctx, this.#paintScale(ctx));
  }

  /** Draws each title on its anchor, in small type, or its number if that has no room. */
  #paintNames(ctx: CanvasRenderingContext2D, scaleBar: Box): void {
    const [{ labels, style }, [x0, y0]] = [this.#picture, this.#lattice.origin];
    const inCss = <Lengths extends number[]>(lengths: Lengths) =>
      lengths.map((length) => length / pixelRatio()) as Lengths;
    const [lettering, taken] = [new Lettering(style), [inCss(scaleBar)]];
    for (const { anchor, outside, number } of labels?.titles ?? []) {
      const place: Point = [anchor[0] + x0, anchor[1] + y0];
      const [x, y] = inCss(this.#project(...place, this.#heightAt(...place)));
      for (const { lines, size } of outside.length ? [...outside, ...number] : []) {
        const box: Box = [x, y, size[0] / 2, size[1] / 2];
        if (!isWithin(box, inCss(this.#size)) || overlaps(box, taken)) continue;
        lettering.write(ctx, lines, box);
        taken.push(box);
        break;
      }
    }
  }

  /** Draws a scale bar as tall as the highest hill. */
  #paintScale(ctx: CanvasRenderingContext2D): Box {
    const [{ heights, text }, ratio] = [this.#picture, pixelRatio()];
    const [x, foot] = [8 * ratio, this.#size[1] - 10 * ratio];
    const top = foot - HEIGHT * this.#scale * Math.cos(this.#pose.tilt);
    Object.assign(ctx, { strokeStyle: text, fillStyle: text, lineWidth: ratio });
    Object.assign(ctx, { font: `${11 * ratio}px system-ui, sans-serif`, textBaseline: "middle" });
    ctx.stroke(new Path2D(`M${x + 5 * ratio} ${top}H${x}V${foot}h${5 * ratio}`));
    const upper = Math.min(top, foot - 13 * ratio);
    ctx.fillText(heights.format(heights.low), x + 9 * ratio, foot);
    ctx.fillText(heights.format(heights.high), x + 9 * ratio, upper);
    const title = `Height: ${heights.label}`;
    ctx.fillText(title, x, upper - 16 * ratio);
    return [x, foot, ctx.measureText(title).width, foot - upper + 24 * ratio];
  }

  #build() {
    const [lattice, picture, frame] = [this.#lattice, this.#picture, this.#frame];
    const [left, top, across, down] = frame;
    const cell = (1.1 * this.#size[0]) / Math.hypot(across, down);
    const [width, height, tileWidth, tileHeight] = [
      across,
      down,
      lattice.width,
      lattice.height,
    ].map((length) => Math.max(2, Math.round(length * cell)));
    const corner = { left: Math.round(-left * cell), top: Math.round(-top * cell) };
    const view = { width, height, tileWidth, tileHeight, ...corner };
    const ctx = context(Object.assign(document.createElement("canvas"), { width, height }));
    const coast = picture.regions?.coast;
    if (coast?.length)
      ctx.clip(placed(outlineOf(coast).path, sceneToCanvas(lattice, view)), "evenodd");
    groundOf(lattice, picture).draw(ctx, view, () => {});

    savedOutlines(lattice, picture)?.(ctx, view);
    const step = Math.sqrt((across * down) / MOST_VERTICES);
    const [cols, rows] = [across, down].map((length) => Math.max(2, Math.round(length / step)));
    const length = rows * cols;
    const mesh = {
      cols,
      rows,
      places: new Float32Array(3 * length),
      light: new Float32Array(length),
    };
    const heights = mesh.light.map((_, at) => this.#heightAt(...vertexAt(frame, mesh, at)));
    const steepness = (HEIGHT * Math.hypot(across, down)) / 4 / step;
    mesh.light = heights.map((level, at) => {
      const isInner = at % cols > 0 && at % cols < cols - 1;
      const [before, after] = [-1, 1].map((way) => heights[at + way * (cols + +isInner)] ?? level);
      return 0.98 + 0.17 * Math.tanh(0.6 * steepness * (after - before)); // lit from the top left
    });
    return { view, texture: ctx.getImageData(0, 0, width, height), mesh, heights };
  }
}

function vertexAt([left, top, across, down]: number[], { cols, rows }: Mesh, at: number): Point {
  return [
    left + (across * (at % cols)) / (cols - 1),
    top + (down * Math.floor(at / cols)) / (rows - 1),
  ];
}
