/** The main canvas: chooses its renderer, tracks the pointer, and schedules redraws. */

import {
  atPixelRatio,
  context,
  onNextFrame,
  onResize,
  pixelRatio,
  resize,
  stacked,
} from "./canvas.ts";
import { h } from "./dom.ts";
import type { Home } from "./geometry/camera.ts";
import { Lattice, type Point } from "./geometry/lattice.ts";
import { withKey } from "./key-image.ts";
import { PICTURE_TRAITS, pictureOf, veilOf } from "./look.ts";
import type { Picture } from "./picture.ts";
import { FlatRenderer, type Overlay } from "./renderers/flat.ts";
import { PlanesRenderer } from "./renderers/planes.ts";
import { ReliefRenderer } from "./renderers/relief.ts";
import type { Renderer } from "./renderers/renderer.ts";
import type { Store } from "./store.ts";

export interface Gesture {
  /** If absent, dragging pans the map. */
  drag?(point: Point): void;
  end(point: Point, dragged: boolean): void;
}

/** Handles a press by returning a gesture, or declines it with null. */
export type Tool = (
  point: Point,
  how: { shiftKey: boolean; pointerType: string },
) => Gesture | null;

/** A second picture of the rows, such as the world, which the layout keeps in view of the map. */
export interface Companion {
  element: HTMLElement;
  /** Its picture for a PNG, this many device pixels wide; null while it is hidden. */
  image(width: number): HTMLCanvasElement | null;
}

export class Stage {
  readonly canvas = h("canvas", { class: "som-canvas" });
  readonly element = h("div", { class: "som-stage" }, this.canvas);
  readonly redraw: () => void;
  /** Called after each frame is drawn. */
  readonly listeners: ((ctx: CanvasRenderingContext2D) => void)[] = [];
  /** Drawn over the cells in the flat view. */
  readonly overlays: Overlay[] = [];
  /** Offered each press in turn; the first to accept gets the whole gesture. */
  readonly tools: Tool[] = [];
  renderer: Renderer | null = null;
  /** In device pixels on the canvas; null while the pointer is away or dragging. */
  pointer: Point | null = null;
  lassoing = false;
  companion: Companion | null = null;
  /** Whether the frame being drawn is for a PNG. */
  isExporting = false;

  readonly #store: Store;
  #layoutKey = "";
  #picture: Picture | null = null;
  #isStale = true;
  /** Whether the last picture came before the map's final view was known. */
  #isProvisional = false;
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
    store.watch(PICTURE_TRAITS, restage);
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
    window.addEventListener("pagehide", () => this.#saveCamera(), { signal: store.signal });
  }

  get picture(): Picture | null {
    return this.#picture;
  }

  /** The unit under the pointer, or -1. */
  get hovered(): number {
    return this.pointer ? this.unitAt(this.pointer) : -1;
  }

  unitAt(point: Point): number {
    return this.#store.get("_frame") ? -1 : (this.renderer?.unitAt(point) ?? -1);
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

  move(change: (renderer: Renderer) => void): void {
    if (this.renderer) change(this.renderer);
    this.redraw();
  }

  /** Zooms around the found row, so that it stays in view; else around the center. */
  zoomBy(factor: number): void {
    const found = this.renderer instanceof FlatRenderer && this.renderer.found;
    this.move((renderer) => renderer.zoomBy(factor, ...(found || [])));
  }

  /** A PNG of the current view and its companion, with `scale` pixels per CSS pixel. */
  snapshot(scale: number): Promise<Blob | null> {
    this.pointer = null;
    this.#repaint();
    let whole = this.canvas;
    this.isExporting = true;
    atPixelRatio(scale, () => {
      this.#draw();
      const below = this.companion?.image(this.canvas.width);
      if (below) whole = stacked(this.canvas, below);
    });
    this.isExporting = false;
    const keys = this.element
      .closest(".som-body")
      ?.querySelectorAll<HTMLElement>(".som-key, figcaption");
    whole = withKey(
      whole,
      scale,
      this.#store.get("title"),
      [...(keys ?? [])],
      getComputedStyle(this.element),
    );
    const png = new Promise<Blob | null>((resolve) => whole.toBlob(resolve));
    this.#repaint();
    this.#draw();
    return png;
  }

  #repaint(): void {
    if (this.#picture) this.renderer?.show(this.#picture);
  }

  /** Rebuilds the picture, at most once a frame however many traits have changed. */
  #refresh(): void {
    const { color: text, outlineColor: paper } = getComputedStyle(this.element);
    if (!this.#isStale && paper === this.#picture?.paper) return;
    this.#isStale = false;
    this.#picture = pictureOf(this.#store, { paper, text });
    if (this.#picture) this.#chooseRenderer(this.#picture);
    this.#isProvisional = !this.#store.get("_regions") || !!this.#store.get("_history")?.running;
    this.#repaint();
  }

  #chooseRenderer(picture: Picture): void {
    const [{ grid, center, planes }, store] = [picture, this.#store];
    const [view, lattice] = [store.get("view"), new Lattice(grid)];
    const relief = !store.get("_frame") && view === "3d" && Math.min(grid.rows, grid.cols) > 1;
    const home = veilOf(store) > 0 && !relief && !planes ? this.#homeOn(lattice) : null;
    const layoutKey = JSON.stringify([grid, center, view, home, relief, !!planes]);
    if (layoutKey === this.#layoutKey) return;
    this.#layoutKey = layoutKey;
    if (planes) {
      this.renderer = new PlanesRenderer(lattice, center, this.redraw);
    } else if (relief) {
      this.renderer = new ReliefRenderer(lattice, picture);
    } else {
      const flat = new FlatRenderer(
        lattice,
        [view === "tiled", center, home],
        this.overlays,
        this.redraw,
      );
      // While a map trains, and until its island is known, a new layout is not the user's doing.
      const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
      if (this.renderer instanceof FlatRenderer && this.#isProvisional && !isCalm) {
        flat.glideFrom(this.renderer.view);
      }
      this.renderer = flat;
      this.#restoreCamera();
    }
  }

  /** The bounds of the opening view. During training there is no island, so 1.2 tiles are shown. */
  #homeOn({ width, height, origin: [x, y] }: Lattice): Home {
    const frame = !this.#store.get("_history")?.running && this.#store.get("_regions")?.frame;
    const [left, top, right, bottom] = frame || [0, 0, 1.2 * width, 1.2 * height];
    const ends = this.#store.get("view") === "island";
    return { low: [left + x, top + y], high: [right + x, bottom + y], ends };
  }

  /** Saves the camera in sessionStorage, so that it survives a reload without a kernel message. */
  #saveCamera(): void {
    if (!(this.renderer instanceof FlatRenderer)) return;
    const saved = JSON.stringify([this.#layoutKey, this.renderer.pose]);
    this.#storage((storage, key) => storage.setItem(key, saved));
  }

  #restoreCamera(): void {
    this.#storage((storage, key) => {
      const [layoutKey, pose] = JSON.parse(storage.getItem(key) ?? "[]");
      if (layoutKey !== this.#layoutKey || !(this.renderer instanceof FlatRenderer)) return;
      this.renderer.pose = pose;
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
    const { renderer } = this;
    if (!renderer) return;
    const [width, height] = renderer.fit(this.#width * pixelRatio(), this.#height * pixelRatio());
    resize(this.canvas, width, height);
    this.element.classList.toggle("som-scrolling", renderer instanceof PlanesRenderer);
    this.canvas.classList.toggle("som-pannable", renderer.canPan && !this.lassoing);
    const ctx = context(this.canvas);
    ctx.clearRect(0, 0, width, height);
    renderer.paint(ctx, this.hovered);
    for (const listener of this.listeners) listener(ctx);
  }
}
