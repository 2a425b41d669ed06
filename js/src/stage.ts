/** The main canvas: what is on it, where the camera points, and when to redraw. */

import { context, onNextFrame, onResize, resize } from "./canvas.ts";
import { h } from "./dom.ts";
import { Camera, type View } from "./geometry/camera.ts";
import { Lattice, type Point } from "./geometry/lattice.ts";
import { Cells } from "./layers/cells.ts";
import { markers } from "./layers/markers.ts";
import { outline, strokeEverywhere } from "./layers/outlines.ts";
import { unitColors } from "./layers/unit-colors.ts";
import type { Store } from "./store.ts";

const MOST_HEIGHT = 560; // CSS pixels
const THINNEST = 64;

export type Overlay = (pen: CanvasRenderingContext2D, lattice: Lattice, view: View) => void;

export interface Gesture {
  /** Without it, dragging pans the map. */
  drag?(point: Point): void;
  end(point: Point, dragged: boolean): void;
}

export type Tool = (point: Point, event: PointerEvent) => Gesture | null;

export class Stage {
  readonly canvas = h("canvas", { class: "som-canvas", role: "img", "aria-label": "The map" });
  readonly element = h("div", { class: "som-stage" }, this.canvas);
  readonly redraw: () => void;
  /** Called after each frame. */
  readonly listeners: (() => void)[] = [];
  /** Drawn over the cells in every frame. */
  readonly overlays: Overlay[] = [];
  /** Asked in turn whether they want a press; the first that does gets the whole gesture. */
  readonly tools: Tool[] = [];
  camera: Camera | null = null;
  /** In device pixels on the canvas; null while the pointer is away or dragging. */
  pointer: Point | null = null;

  readonly #store: Store;
  #cells: Cells | null = null;
  #selection: Path2D | null = null;
  #aim = "";
  #width = 0;

  constructor(store: Store) {
    this.#store = store;
    this.redraw = onNextFrame(() => this.#draw(), store.signal);
    store.watch(["_map", "view"], () => this.#aimCamera());
    store.watch(
      ["_map", "_layers", "_colors", "layer", "ridges", "markers", "cells", "preview", "_scores"],
      () => {
        this.#cells = null;
        this.redraw();
      },
    );
    store.watch(["_map", "_selected_units"], () => {
      this.#selection = null;
      this.redraw();
    });
    const measure = () => {
      this.#width = this.element.clientWidth;
      this.redraw();
    };
    onResize(this.element, measure, store.signal);
  }

  /** The unit under the pointer, or -1. */
  get hovered(): number {
    return this.pointer ? this.unitAt(this.pointer) : -1;
  }

  unitAt(point: Point): number {
    return this.camera?.lattice.unitAt(...this.camera.toPlane(...point)) ?? -1;
  }

  locate(event: MouseEvent): Point {
    const box = this.canvas.getBoundingClientRect();
    const scale = this.canvas.width / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }

  move(change: (camera: Camera) => void): void {
    if (this.camera) change(this.camera);
    this.redraw();
  }

  #aimCamera(): void {
    const [map, view] = [this.#store.get("_map"), this.#store.get("view")];
    this.element.classList.toggle("som-empty", !map);
    const aim = JSON.stringify([map?.grid, map?.center, view]);
    if (map && aim !== this.#aim) {
      this.camera = new Camera(new Lattice(map.grid), view === "tiled", map.center);
      this.#aim = aim;
    }
    this.redraw();
  }

  #draw(): void {
    const { camera } = this;
    if (!camera || this.#width === 0) return;
    const ratio = devicePixelRatio;
    camera.fit(this.#width * ratio, MOST_HEIGHT * ratio, THINNEST * ratio);
    const { view } = camera;
    resize(this.canvas, view.width, view.height);
    this.canvas.classList.toggle("som-pannable", camera.canPan);
    this.#paint(context(this.canvas), camera.lattice, view);
    for (const listener of this.listeners) listener();
  }

  #paint(pen: CanvasRenderingContext2D, lattice: Lattice, view: View): void {
    pen.clearRect(0, 0, view.width, view.height);
    this.#cells ??= this.#makeCells(lattice);
    this.#cells.draw(pen, view);
    this.#selection ??= outline(lattice, this.#store.get("_selected_units"));
    strokeEverywhere(pen, lattice, view, this.#selection, 2);
    for (const overlay of this.overlays) overlay(pen, lattice, view);
    const { hovered } = this;
    if (hovered >= 0) strokeEverywhere(pen, lattice, view, outline(lattice, [hovered]), 1);
  }

  #makeCells(lattice: Lattice): Cells {
    const rgb = unitColors(this.#store, lattice.units);
    const rows = this.#store.get("markers") && this.#store.get("_map")?.rows;
    const discs = this.#store.get("cells") === "discs";
    return new Cells(lattice, rgb, discs, rows ? [markers(lattice, rows, rgb)] : []);
  }
}
