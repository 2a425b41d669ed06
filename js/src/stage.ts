/** The main canvas: which scene is on it, where the pointer is, and when to redraw. */

import { atPixelRatio, context, onNextFrame, onResize, pixelRatio, resize } from "./canvas.ts";
import { h } from "./dom.ts";
import type { Home } from "./geometry/camera.ts";
import { Lattice, type Point } from "./geometry/lattice.ts";
import { LOOK, pictureOf, veilOf } from "./look.ts";
import type { Picture } from "./picture.ts";
import { FlatScene, type Overlay } from "./scenes/flat.ts";
import { PlanesScene } from "./scenes/planes.ts";
import { ReliefScene } from "./scenes/relief.ts";
import type { Scene } from "./scenes/scene.ts";
import type { Store } from "./store.ts";

export interface Gesture {
  /** Without it, dragging pans the map. */
  drag?(point: Point): void;
  end(point: Point, dragged: boolean): void;
}

export type Tool = (
  point: Point,
  how: { shiftKey: boolean; pointerType: string },
) => Gesture | null;

export class Stage {
  readonly canvas = h("canvas", { class: "som-canvas" });
  readonly element = h("div", { class: "som-stage" }, this.canvas);
  readonly redraw: () => void;
  /** Called after each frame, with the pen. */
  readonly listeners: ((pen: CanvasRenderingContext2D) => void)[] = [];
  /** Drawn over the cells of a flat scene. */
  readonly overlays: Overlay[] = [];
  /** Asked in turn whether they want a press; the first that does gets the whole gesture. */
  readonly tools: Tool[] = [];
  scene: Scene | null = null;
  /** In device pixels on the canvas; null while the pointer is away or dragging. */
  pointer: Point | null = null;
  lassoing = false;

  readonly #store: Store;
  #staged = "";
  #picture: Picture | null = null;
  #isStale = true;
  #width = 0;
  #height = 0;

  constructor(store: Store) {
    this.#store = store;
    this.redraw = onNextFrame(() => this.#draw(), store.signal);
    const restage = () => {
      this.#isStale = true;
      this.element.classList.toggle("som-empty", !store.get("_frame") && !store.get("_map"));
      this.redraw();
    };
    store.watch(LOOK, restage);
    const measure = () => {
      // Rounded down, or the canvas would bring on a scroll bar.
      const exact = this.element.getBoundingClientRect();
      this.#width = Math.floor(Math.min(this.element.clientWidth, exact.width));
      this.#height = Math.floor(Math.min(this.element.clientHeight, exact.height));
      this.redraw();
    };
    onResize(this.element, measure, store.signal);
    const themes = new MutationObserver(this.redraw); // the canvas takes the page's colors
    themes.observe(document.body, { attributeFilter: ["class", "data-jp-theme-name"] });
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    scheme.addEventListener("change", this.redraw, { signal: store.signal });
    store.onEnd(() => themes.disconnect());
    window.addEventListener("pagehide", () => this.#remember(), { signal: store.signal });
  }

  /** The unit under the pointer, or -1. */
  get hovered(): number {
    return this.pointer ? this.unitAt(this.pointer) : -1;
  }

  unitAt(point: Point): number {
    return this.#store.get("_frame") ? -1 : (this.scene?.unitAt(point) ?? -1);
  }

  locate(event: MouseEvent): Point {
    const box = this.canvas.getBoundingClientRect();
    const scale = this.canvas.width / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }

  press(...how: Parameters<Tool>): Gesture | null {
    let gesture: Gesture | null = null;
    for (const tool of this.tools) gesture ??= tool(...how);
    return gesture;
  }

  move(change: (scene: Scene) => void): void {
    if (this.scene) change(this.scene);
    this.redraw();
  }

  /** Around the row that was looked for, so that it stays in view; else around the middle. */
  zoomBy(factor: number): void {
    const found = this.scene instanceof FlatScene && this.scene.found;
    this.move((scene) => scene.zoomBy(factor, ...(found || [])));
  }

  /** A PNG of what is on show, with `scale` pixels for each CSS pixel. */
  snapshot(scale: number): Promise<Blob | null> {
    this.pointer = null;
    this.#repaint();
    atPixelRatio(scale, () => this.#draw());
    const png = new Promise<Blob | null>((resolve) => this.canvas.toBlob(resolve));
    this.#repaint();
    this.#draw();
    return png;
  }

  #repaint(): void {
    if (this.#picture) this.scene?.show(this.#picture);
  }

  /** Once a frame at most, however many traits have changed. */
  #refresh(): void {
    const { color: text, outlineColor: paper } = getComputedStyle(this.element);
    if (!this.#isStale && paper === this.#picture?.paper) return;
    this.#isStale = false;
    this.#picture = pictureOf(this.#store, { paper, text });
    if (this.#picture) this.#stageScene(this.#picture);
    this.#repaint();
  }

  #stageScene(picture: Picture): void {
    const [{ grid, center, planes }, store] = [picture, this.#store];
    const [view, lattice] = [store.get("view"), new Lattice(grid)];
    const relief = !store.get("_frame") && view === "3d" && Math.min(grid.rows, grid.cols) > 1;
    const home = veilOf(store) > 0 && !relief && !planes ? this.#homeOn(lattice) : null;
    const staged = JSON.stringify([grid, center, view, home, relief, !!planes]);
    if (staged === this.#staged) return;
    this.#staged = staged;
    if (planes) {
      this.scene = new PlanesScene(lattice, center, this.redraw);
    } else if (relief) {
      this.scene = new ReliefScene(lattice, picture);
    } else {
      this.scene = new FlatScene(
        lattice,
        [view === "tiled", center, home],
        this.overlays,
        this.redraw,
      );
      this.#recall();
    }
  }

  /** While a map learns it has no island yet, and a little more than one tile stands in. */
  #homeOn({ width, height, origin: [x, y] }: Lattice): Home {
    const frame = !this.#store.get("_history")?.running && this.#store.get("_regions")?.frame;
    const [left, top, right, bottom] = frame || [0, 0, 1.2 * width, 1.2 * height];
    const ends = this.#store.get("view") === "island";
    return { low: [left + x, top + y], high: [right + x, bottom + y], ends };
  }

  /** The camera outlives a reload in the browser's own storage, so it costs no message. */
  #remember(): void {
    if (!(this.scene instanceof FlatScene)) return;
    const kept = JSON.stringify([this.#staged, this.scene.pose]);
    this.#storage((storage, key) => storage.setItem(key, kept));
  }

  #recall(): void {
    this.#storage((storage, key) => {
      const [staged, pose] = JSON.parse(storage.getItem(key) ?? "[]");
      if (staged !== this.#staged || !(this.scene instanceof FlatScene)) return;
      this.scene.pose = pose;
      storage.removeItem(key);
    });
  }

  #storage(use: (storage: Storage, key: string) => void): void {
    const key = this.#store.get("_image_id");
    try {
      if (key) use(sessionStorage, key);
    } catch {
      // A sandboxed frame has no storage; the view then starts afresh.
    }
  }

  #draw(): void {
    if (this.#width === 0 || this.#height === 0) return;
    this.#refresh();
    const { scene } = this;
    if (!scene) return;
    const [width, height] = scene.fit(this.#width * pixelRatio(), this.#height * pixelRatio());
    resize(this.canvas, width, height);
    this.element.classList.toggle("som-scrolling", scene instanceof PlanesScene);
    this.canvas.classList.toggle("som-pannable", scene.canPan && !this.lassoing);
    const pen = context(this.canvas);
    pen.clearRect(0, 0, width, height);
    scene.paint(pen, this.hovered);
    for (const listener of this.listeners) listener(pen);
  }
}
