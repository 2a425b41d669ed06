/** Buttons that select the rows with some value: a class in the key, or a bar in a profile. */

import type { ValueRange } from "../answers.ts";
import { type Child, h } from "../dom.ts";
import { showSelection } from "../interaction/selection.ts";
import type { Store } from "../store.ts";

/** The level at a place among `count`. The last one stands for all rarer ones too. */
export function levelRange(column: string | null, at: number, count: number): ValueRange {
  return { column, low: at, high: at + 1 < count ? at + 1 : null, missing: false };
}

/** The label's class whose rows these are, or -1. */
export function classOf(store: Store, { column, low, high, missing }: ValueRange): number {
  const { rows, marks } = store.get("_map") ?? {};
  const count = marks?.classes.length ?? 0;
  if (missing || low === null || low >= count || (column ?? rows?.label) !== rows?.label) return -1;
  return high === levelRange(column, low, count).high ? low : -1;
}

/** An exported page knows the label's classes, and other values only if it holds every row's. */
function canSelect(store: Store, range: ValueRange): boolean {
  if (store.hasKernel || classOf(store, range) >= 0) return true;
  const [values, rows] = [store.get("_page")?.values, store.get("_map")?.rows];
  const isComplete = !!rows && values?.names.length === rows.count - rows.unplaced;
  return isComplete && values.columns.some(({ key }) => key === range.column);
}

/** `words` say which rows they are. Where those are not known, it is plain content. */
export function valueButton(
  store: Store,
  range: ValueRange,
  words: string,
  ...content: Child[]
): HTMLElement {
  if (!canSelect(store, range)) return h("span", {}, ...content);
  const label = `Select all rows with ${words}`;
  const element = h(
    "button",
    { type: "button", class: "som-value som-live", "aria-label": label, title: label },
    ...content,
  );
  // The notebook would take a shift-click as selecting a range of cells.
  element.addEventListener("mousedown", (event) => event.shiftKey && event.stopPropagation());
  element.addEventListener("click", ({ shiftKey }) => {
    store.ask("select-values", { ...range, extend: shiftKey });
    showSelection(store);
  });
  return element;
}

/** Makes the buttons in `group` one stop for Tab, among which the arrow keys move. */
export function withArrowKeys(group: HTMLElement): HTMLElement {
  const buttons = [...group.querySelectorAll("button")];
  const stopAt = (stop: unknown) => {
    for (const each of buttons) each.tabIndex = each === stop ? 0 : -1;
  };
  stopAt(buttons[0]);
  group.addEventListener("focusin", ({ target }) => stopAt(target));
  group.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    buttons[buttons.indexOf(event.target as HTMLButtonElement) + step]?.focus();
  });
  return group;
}
