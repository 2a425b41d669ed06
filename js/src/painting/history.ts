/** Undo and redo for painting. It records each change of a center or a name, wherever it is made. */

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
  /** The user's name for each color, and the regions that they were last seen on. */
  #named = { regions: "", names: new Map<string, string>() };
  #isHeld = false;

  constructor(store: Store) {
    this.#store = store;
    store.watch(["_map"], () => {
      [this.#done, this.#undone, this.#last] = [[], [], null];
      this.#tell();
    });
    store.watch(["coloring", "coloring_options", "_colors"], () => this.#notice());
    store.watch(["_report"], () => this.#noticeNames());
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

  #noticeNames(): void {
    const [report, before] = [this.#store.get("_report"), this.#named];
    const given = (region: number) =>
      report?.renamed.includes(region) ? report.names[region] : "";
    const names = new Map(report?.paints?.map((color, region) => [color, given(region)]));
    this.#named = { regions: `${report?.paints} ${report?.sizes}`, names };
    if (this.#named.regions !== before.regions) return;
    for (const [color, name] of names) {
      const restore = (name: string) => () => {
        this.#named.names.set(color, name);
        this.#store.send({ type: "rename-paint", color, name });
      };
      const old = before.names.get(color) ?? "";
      if (name !== old) this.#push({ undo: restore(old), redo: restore(name) });
    }
  }

  #push(step: Step): void {
    [this.#done, this.#undone] = [[...this.#done, step], []];
    this.#tell();
  }

  #tell(): void {
    for (const listener of this.listeners) listener();
  }
}
