/** Typed access to the traits for one view, whether a kernel is behind them or not. */

import type { Questions } from "./answers.ts";
import type { Model } from "./model.ts";
import { questionChannel } from "./questions.ts";
import type { State } from "./state.ts";
import { isPacked, unpack } from "./wire.ts";

export type Message = { type: string } & Record<string, unknown>;

/** A kernel, or the offline stand-in of an exported page. */
export interface Backend {
  send(message: Message): void;
  ask(question: string, details: object): Promise<unknown>;
}

export class Store {
  readonly #backend: Backend;
  readonly #model: Model;
  readonly #lifetime = new AbortController();
  readonly #overrides = new Map<keyof State, { value: unknown; replaces: unknown }>();
  readonly #watchers: [(keyof State)[], () => void][] = [];

  constructor(model: Model, standIn?: (store: Store) => Backend) {
    this.#model = model;
    this.#backend = standIn?.(this) ?? {
      send: (message) => model.send?.(message),
      ask: questionChannel(model, this.signal),
    };
  }

  get hasKernel(): boolean {
    return this.#model.send !== undefined;
  }

  /** Aborted when the view goes away. */
  get signal(): AbortSignal {
    return this.#lifetime.signal;
  }

  get<K extends keyof State>(key: K): State[K] {
    const value = this.#model.get(key);
    const override = this.#overrides.get(key);
    if (override && override.replaces === value) return override.value as State[K];
    return (isPacked(value) ? unpack(value) : value) as State[K];
  }

  versionOf(key: keyof State): number | undefined {
    const value = this.#model.get(key);
    return isPacked(value) ? value._version : undefined;
  }

  /**
   * Overrides a trait in this view only, until the kernel sends a new value (optimistic update).
   */
  setLocal<K extends keyof State>(key: K, value: State[K]): void {
    this.#overrides.set(key, { value, replaces: this.#model.get(key) });
    for (const [keys, update] of this.#watchers) if (keys.includes(key)) update();
  }

  set<K extends keyof State>(key: K, value: State[K]): void {
    this.#model.set(key, value);
    this.#model.save_changes();
  }

  send(message: Message): void {
    this.#backend.send(message);
  }

  ask<Q extends keyof Questions>(question: Q, details: Questions[Q][0]): Promise<Questions[Q][1]> {
    return this.#backend.ask(question, details) as Promise<Questions[Q][1]>;
  }

  /** Calls `update` now, and after every change to one of `keys`. */
  watch(keys: (keyof State)[], update: () => void): void {
    for (const key of keys) this.onEvent(`change:${key}`, update);
    this.#watchers.push([keys, update]);
    update();
  }

  onEvent(event: string, listener: (message?: unknown) => void): void {
    this.#model.on(event, listener);
    this.onEnd(() => this.#model.off(event, listener));
  }

  onMessage<Message>(type: string, receive: (message: Message) => void): void {
    this.onEvent("msg:custom", (message) => {
      if ((message as { type?: string }).type === type) receive(message as Message);
    });
  }

  onEnd(cleanUp: () => void): void {
    this.signal.addEventListener("abort", cleanUp);
  }

  end(): void {
    this.#lifetime.abort();
  }
}
