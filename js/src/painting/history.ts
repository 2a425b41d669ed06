/** Undo and redo for painting. It records every change of the centers, wherever that is made. */

import type { Store } from "../store.ts";
import { asOptions, centersParameter, readCenters } from "./centers.ts";

interface Step {
  undo(): void;
  redo(): void;
}

type Options = Record<string, unknown>;

export class PaintHistory {
  /** Called when there is more, or less, to undo or redo. */
  readonly listeners: (() => void)[] = [];
  readonly #store: Store;
  #done: Step[] = [];
  #undone: Step[] = [];
  #last: { centers: string; options: Options } | null = null;
  #isHeld = false;

  constructor(store: Store) {
    this.#store = store;
    store.watch(["_map"], () => {
      [this.#done, this.#undone, this.#last] = [[], [], null];
      this.#tell();
    });
    store.watch(["coloring", "coloring_options", "_colors"], () => this.#notice());
  }

  get canUndo(): boolean {
    return this.#done.length > 0;
  }

  get canRedo(): boolean {
    return this.#undone.length > 0;
  }

  /** While it is held, changes make one step, and the kernel keeps the regions as they are. */
  hold(on: boolean): void {
    if (on === this.#isHeld) return;
    this.#isHeld = on;
    this.#store.send({ type: "drag", on });
    this.#notice();
  }

  rename(color: string, from: string, to: string): void {
    const name = (name: string) => () => this.#store.send({ type: "rename-paint", color, name });
    name(to)();
    this.#push({ undo: name(from), redo: name(to) });
  }

  undo(): void {
    this.#move(this.#done, this.#undone)?.undo();
  }

  redo(): void {
    this.#move(this.#undone, this.#done)?.redo();
  }

  #move(from: Step[], to: Step[]): Step | undefined {
    const step = from.pop();
    if (step) to.push(step);
    this.#tell();
    return step;
  }

  #notice(): void {
    const store = this.#store;
    const isSettled = store.get("_colors")?.method === store.get("coloring");
    if (this.#isHeld || !isSettled || !centersParameter(store)) return;
    const centers = readCenters(store);
    const options = { ...store.get("coloring_options"), ...asOptions(store, centers) };
    const [before, now] = [this.#last, { centers: JSON.stringify(centers), options }];
    this.#last = now;
    if (!before || before.centers === now.centers) return;
    const restore = (state: typeof now) => () => {
      this.#last = state;
      store.set("coloring_options", state.options);
    };
    this.#push({ undo: restore(before), redo: restore(now) });
  }

  #push(step: Step): void {
    [this.#done, this.#undone] = [[...this.#done, step], []];
    this.#tell();
  }

  #tell(): void {
    for (const listener of this.listeners) listener();
  }
}
