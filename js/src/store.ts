/** Typed access to the traits for one view, whether a kernel is behind them or not. */

import type { State } from "./state.ts";

export interface Model {
  get(key: string): unknown;
  set(key: string, value: unknown): void;
  save_changes(): void;
  on(event: string, callback: (message?: unknown, buffers?: unknown) => void): void;
  off(event: string, callback: (message?: unknown, buffers?: unknown) => void): void;
  /** Absent in an exported page. */
  send?(message: unknown, callbacks?: undefined, buffers?: ArrayBuffer[]): void;
}

export class Store {
  readonly #model: Model;
  readonly #ending = new AbortController();

  constructor(model: Model) {
    this.#model = model;
  }

  get hasKernel(): boolean {
    return this.#model.send !== undefined;
  }

  /** Aborted when the view goes away. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  get<K extends keyof State>(key: K): State[K] {
    return this.#model.get(key) as State[K];
  }

  set<K extends keyof State>(key: K, value: State[K]): void {
    this.#model.set(key, value);
    this.#model.save_changes();
  }

  send(message: { type: string } & Record<string, unknown>): void {
    this.#model.send?.(message);
  }

  /** Calls `update` now, and after every change to one of `keys`. */
  watch(keys: (keyof State)[], update: () => void): void {
    for (const key of keys) {
      this.#model.on(`change:${key}`, update);
      this.onEnd(() => this.#model.off(`change:${key}`, update));
    }
    update();
  }

  onMessage<Message>(type: string, receive: (message: Message) => void): void {
    const listener = (message: unknown) => {
      if ((message as { type?: string }).type === type) receive(message as Message);
    };
    this.#model.on("msg:custom", listener);
    this.onEnd(() => this.#model.off("msg:custom", listener));
  }

  onEnd(cleanUp: () => void): void {
    this.signal.addEventListener("abort", cleanUp);
  }

  end(): void {
    this.#ending.abort();
  }
}
