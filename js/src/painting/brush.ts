/**
 * The painting tool: a click adds a center, a drag moves one, and a click on one opens its menu.
 * Each ring also has an invisible button, for the keyboard and for screen readers.
 */

import { pixelRatio } from "../canvas.ts";
import { h } from "../dom.ts";
import type { Point } from "../geometry/lattice.ts";
import { ARROWS } from "../interaction/keyboard.ts";
import { FlatRenderer } from "../renderers/flat.ts";
import type { Gesture, Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import {
  type Center,
  centersParameter,
  freshColors,
  isPainting,
  readCenters,
  writeCenters,
} from "./centers.ts";
import type { PaintHistory } from "./history.ts";
import { nameOfPaint, RingMenu } from "./ring-menu.ts";
import { drawRing, RADIUS, type Ring, ringsOf } from "./rings.ts";

const ANSWER_TIMEOUT = 200; // milliseconds
const COPY_OPACITY = 0.2;

export class Brush {
  readonly #store: Store;
  readonly #stage: Stage;
  readonly #history: PaintHistory;
  readonly #menu: RingMenu;
  readonly #buttons = h("div", { class: "som-rings", role: "group", "aria-label": "Centers" });
  /** The centers during a drag, before the kernel has them. */
  #moving: { centers: Center[]; index: number; isSent: boolean } | null = null;
  #askedAt = 0;

  constructor(store: Store, stage: Stage, history: PaintHistory, root: HTMLElement) {
    [this.#store, this.#stage, this.#history] = [store, stage, history];
    this.#menu = new RingMenu(store, history, {
      remove: (index) => this.#remove(index),
      closed: (index) => this.#focus(index),
    });
    stage.element.append(this.#buttons, this.#menu.element);
    store.watch(["coloring", "coloring_options", "_brush_down", "_report"], stage.redraw);
    store.watch(["_colors"], () => this.#catchUp(true));
    stage.overlays.push({
      paint: (ctx) => {
        const centers = this.#centers;
        for (const { center, at, isCopy } of this.#rings) {
          const isFaint = isCopy && center !== this.#moving?.index;
          drawRing(ctx, at, centers[center].color, isFaint ? COPY_OPACITY : 1);
        }
      },
      boxes: () =>
        this.#rings
          .filter(({ isCopy }) => !isCopy)
          .map(({ at: [x, y] }) => [x / pixelRatio(), y / pixelRatio(), RADIUS + 2, RADIUS + 2]),
    });
    stage.listeners.push(() => this.#placeButtons());
    stage.tools.push((start, { shiftKey, pointerType }) =>
      this.#map && !shiftKey && !stage.lassoing ? this.#press(start, pointerType) : null,
    );
    root.addEventListener("keydown", (event) => this.#map && this.#key(event));
  }

  /** The map to paint on; null unless the user is painting, and it is seen from above. */
  get #map(): FlatRenderer | null {
    const { renderer } = this.#stage;
    const isOn = isPainting(this.#store) && !this.#store.get("_frame");
    return isOn && renderer instanceof FlatRenderer ? renderer : null;
  }

  get #centers(): Center[] {
    return this.#moving?.centers ?? readCenters(this.#store);
  }

  get #rings(): Ring[] {
    const map = this.#map;
    return map ? ringsOf(this.#store, this.#centers, map.lattice, map.view) : [];
  }

  /** The center whose ring or unit is under the point, or -1. */
  #centerAt(point: Point, reach: number): number {
    const away = ({ at: [x, y] }: Ring) => Math.hypot(x - point[0], y - point[1]);
    const [nearest] = this.#rings.sort((a, b) => away(a) - away(b));
    if (nearest && away(nearest) < reach * RADIUS * pixelRatio()) return nearest.center;
    return this.#centerOn(this.#stage.unitAt(point));
  }

  #centerOn(unit: number): number {
    return this.#centers.findIndex(({ cell }) => this.#map?.lattice.unitOf(cell) === unit);
  }

  #press(start: Point, pointerType: string): Gesture {
    const reach = { touch: 2.5, keyboard: 0 }[pointerType] ?? 1.4;
    const [index, wasOpen] = [this.#centerAt(start, reach), this.#menu.center];
    this.#menu.close();
    if (index < 0) return { end: (point, dragged) => dragged || wasOpen >= 0 || this.#add(point) };
    return {
      drag: (point) => this.#drag(index, point),
      end: () => {
        if (this.#moving) return this.#drop();
        this.#focus(index);
        if (index !== wasOpen) this.#open(index, pointerType === "keyboard");
      },
    };
  }

  #add(point: Point): void {
    const [unit, centers, map] = [this.#stage.unitAt(point), this.#centers, this.#map];
    const [color] = freshColors(centersParameter(this.#store)?.palette ?? [], centers, 1);
    if (map && unit >= 0)
      writeCenters(this.#store, [...centers, { cell: map.lattice.cellOf(unit), color }]);
  }

  #drag(index: number, point: Point): void {
    const [unit, map] = [this.#stage.unitAt(point), this.#map];
    if (!map || unit < 0 || this.#centerOn(unit) >= 0) return;
    this.#history.hold(true);
    this.#moving = { centers: this.#moved(index, map.lattice.cellOf(unit)), index, isSent: false };
    this.#catchUp(false);
    this.#stage.redraw();
  }

  #moved(index: number, cell: Center["cell"]): Center[] {
    return this.#centers.with(index, { ...this.#centers[index], cell });
  }

  /** One request at a time: each new one would cancel the last before it could paint. */
  #catchUp(isAnswered: boolean): void {
    if (isAnswered) this.#askedAt = 0;
    if (!this.#moving || this.#moving.isSent) return;
    if (performance.now() - this.#askedAt < ANSWER_TIMEOUT) return;
    [this.#moving.isSent, this.#askedAt] = [true, performance.now()];
    writeCenters(this.#store, this.#moving.centers);
  }

  #drop(): void {
    this.#catchUp(true);
    this.#focus(this.#moving?.index ?? -1);
    this.#moving = null;
    this.#history.hold(false);
  }

  #open(index: number, takesFocus: boolean): void {
    this.#menu.open(index, takesFocus);
    this.#stage.pointer = null; // or its tooltip would lie over the menu
    this.#stage.redraw();
  }

  #remove(index: number): void {
    this.#menu.close();
    this.#stage.canvas.focus({ preventScroll: true });
    writeCenters(this.#store, this.#centers.toSpliced(index, 1));
  }

  #focus(index: number): void {
    const button = this.#buttons.children[index] as HTMLElement | undefined;
    (button ?? this.#stage.canvas).focus({ preventScroll: true });
  }

  #key(event: KeyboardEvent): void {
    const [{ key, target, shiftKey }, map] = [event, this.#map];
    if (!map || (target instanceof HTMLInputElement && target.type === "text")) return;
    const focused = [...this.#buttons.children].indexOf(target as Element);
    const letter = (event.ctrlKey || event.metaKey) && key.toLowerCase();
    if (letter === "z" || letter === "y") {
      this.#menu.close();
      if (letter === "y" || shiftKey) this.#history.redo();
      else this.#history.undo();
    } else if (key === "Delete" || key === "Backspace") {
      const { canvas, pointer } = this.#stage;
      const pointed = target === canvas && pointer ? this.#centerAt(pointer, 1.4) : -1;
      const index = [focused, this.#menu.center, pointed].find((each) => each >= 0);
      if (index === undefined) return;
      this.#remove(index);
    } else if (key in ARROWS && focused >= 0) {
      const [[row, col], [down, right]] = [this.#centers[focused].cell, ARROWS[key]];
      const unit = map.lattice.unitNear(row + down, col + right);
      if (this.#centerOn(unit) < 0)
        writeCenters(this.#store, this.#moved(focused, map.lattice.cellOf(unit)));
      map.reveal(unit);
    } else if (key === "Escape" && this.#menu.center >= 0) {
      this.#focus(this.#menu.center);
      this.#menu.close();
    } else {
      return;
    }
    event.preventDefault();
  }

  /** Buttons are added and removed at the end only, so that the others keep the focus. */
  #placeButtons(): void {
    const [centers, rings, { canvas }] = [this.#map ? this.#centers : [], this.#rings, this.#stage];
    const buttons = this.#buttons.children as HTMLCollectionOf<HTMLElement>;
    while (buttons.length > centers.length) {
      if (buttons[buttons.length - 1].matches(":focus")) canvas.focus({ preventScroll: true });
      buttons[buttons.length - 1].remove();
    }
    while (buttons.length < centers.length) this.#buttons.append(this.#button(buttons.length));
    if (this.#menu.center >= centers.length) this.#menu.close();
    centers.forEach(({ color }, index) => {
      const [x, y] = rings.find(({ center }) => center === index)?.at ?? [0, 0];
      const at: Point = [canvas.offsetLeft + x / pixelRatio(), canvas.offsetTop + y / pixelRatio()];
      Object.assign(buttons[index].style, { left: `${at[0]}px`, top: `${at[1]}px` });
      const name = nameOfPaint(this.#store, color);
      buttons[index].ariaLabel = `Center ${index + 1}${name && `: ${name}`}`;
      buttons[index].ariaExpanded = `${index === this.#menu.center}`;
      if (index === this.#menu.center) this.#menu.placeBeside(at);
    });
  }

  #button(index: number): HTMLElement {
    const help = "Arrows move it, Enter opens its menu, Delete removes it.";
    const button = h("button", {
      type: "button",
      "aria-haspopup": "dialog",
      "aria-description": help,
    });
    button.addEventListener("click", () => this.#open(index, true));
    button.addEventListener("focus", () => {
      const [map, center] = [this.#map, this.#centers[index]];
      if (map && center && button.matches(":focus-visible"))
        this.#stage.move(() => map.reveal(map.lattice.unitOf(center.cell)));
    });
    return button;
  }
}
