/** Reads and sets the options of the current coloring method. */

import type { Parameter } from "./state.ts";
import type { Store } from "./store.ts";

export function parametersOf(store: Store): Parameter[] {
  const name = store.get("coloring");
  return store.get("_menus").colorings.find((method) => method.name === name)?.parameters ?? [];
}

/** The user's value, else the declared default, else the value that the method chose. */
export function optionValue(store: Store, name: string): unknown {
  const colors = store.get("_colors");
  const fallback = parametersOf(store).find((parameter) => parameter.name === name)?.default;
  const used = colors?.method === store.get("coloring") ? colors.settings[name] : undefined;
  return store.get("coloring_options")[name] ?? fallback ?? used;
}

export function setOptions(store: Store, changes: Record<string, unknown>): void {
  store.set("coloring_options", { ...store.get("coloring_options"), ...changes });
}
