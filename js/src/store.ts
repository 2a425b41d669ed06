/** Typed access to the traits for one view, whether a kernel is behind them or not. */

import type { Questions } from "./answers.ts";
import { asking } from "./asking.ts";
import type { Model } from "./model.ts";
import type { State } from "./state.ts";
import { isPacked, unpack } from "./wire.ts";

export type Message = { type: string } & Record<string, unknown>;

/** A kernel, or what an exported page has in its place. */
export interface Backend {
  send(message: Message): void;
  ask(question: string, details: object): Promise<unknown>;
}

export class Store {
  readonly #backend: Backend;
  readonly #model: Model;
  readonly #ending = new AbortController();
  readonly #guesses = new Map<keyof State, { value: unknown; instead: unknown }>();
  readonly #watchers: [(keyof State)[], () => void][] = [];

  constructor(model: Model, standIn?: (store: Store) => Backend) {
    this.#model = model;
    this.#backend = standIn?.(this) ?? {
      send: (message) => model.send?.(message),
      ask: asking(model, this.signal),
    };
  }

  get hasKernel(): boolean {
    return this.#model.send !== undefined;
  }

  /** Aborted when the view goes away. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  get<K extends keyof State>(key: K): State[K] {
    const value = this.#model.get(key);
    const guess = this.#guesses.get(key);
    if (guess && guess.instead === value) return guess.value as State[K];
    return (isPacked(value) ? unpack(value) : value) as State[K];
  }

  versionOf(key: keyof State): number | undefined {
    const value = this.#model.get(key);
    return isPacked(value) ? value._version : undefined;
  }

  /** Shows a result at once, until the kernel sends its own. */
  guess<K extends keyof State>(key: K, value: State[K]): void {
    this.#guesses.set(key, { value, instead: this.#model.get(key) });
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
    this.#ending.abort();
  }
}
