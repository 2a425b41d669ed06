/** Basic controls. Most return their element and `show`, which displays a value set elsewhere. */

import { cssColor } from "../canvas.ts";
import { fill, h, icon } from "../dom.ts";
import { formatNumber } from "../format.ts";
import type { Store } from "../store.ts";
import { asPreviewed } from "../vision.ts";

export interface Control<Value> {
  element: HTMLElement;
  show(value: Value): void;
}

export interface ControlText {
  label: string;
  hint: string;
}

export interface SliderRange {
  least: number;
  most: number;
  step: number;
  /** Report only when the thumb is released, for changes that are slow to compute. */
  onRelease?: boolean;
}

export const CROSS = "M4.5 4.5l7 7M11.5 4.5l-7 7";

/** Builds a control only if there is a kernel. It is disabled when the kernel stops. */
export function kernelOnly(store: Store, make: (store: Store) => HTMLElement): HTMLElement | false {
  if (!store.hasKernel) return false;
  const element = make(store);
  element.classList.add("som-live");
  return element;
}

export function slider(
  { label, hint, least, most, step, onRelease }: ControlText & SliderRange,
  change: (value: number) => void,
  format: (value: number) => string = formatNumber,
): Control<number> {
  const input = h("input", { type: "range", min: least, max: most, step, "aria-label": label });
  const readout = h("span", { class: "som-number som-quiet" });
  const showReadout = (value: number) => {
    input.ariaValueText = readout.textContent = format(value);
    input.style.setProperty("--share", `${(100 * (value - least)) / (most - least || 1)}%`);
  };
  input.addEventListener("input", () => showReadout(input.valueAsNumber));
  input.addEventListener(onRelease ? "change" : "input", () => change(input.valueAsNumber));
  return {
    element: h("label", { class: "som-slider", title: hint }, h("span", {}, label), readout, input),
    show(value) {
      if (input.matches(":active")) return; // a late answer must not move the thumb mid-drag
      input.valueAsNumber = value;
      showReadout(value);
    },
  };
}

export function checkbox(
  { label, hint }: ControlText,
  change: (on: boolean) => void,
): Control<boolean> {
  const input = h("input", { type: "checkbox" });
  input.addEventListener("change", () => change(input.checked));
  return {
    element: h("label", { class: "som-check", title: hint }, input, label),
    show(on) {
      input.checked = on;
    },
  };
}

export function menu(
  { label, hint }: ControlText,
  change: (value: string) => void,
): Control<string> & { offer(...options: HTMLElement[]): void } {
  const select = h("select", { "aria-label": label });
  select.addEventListener("change", () => change(select.value));
  return {
    element: h("label", { class: "som-menu", title: hint }, h("span", {}, label), select),
    show(value) {
      select.value = value;
    },
    offer: (...options) => fill(select, ...options),
  };
}

export function option(value: string, label: string): HTMLElement {
  return h("option", { value }, label);
}

/** A segmented control: a row of buttons, of which one is pressed. */
export function segments(
  label: string,
  choices: Record<string, ControlText>,
  change: (value: string) => void,
): Control<string> {
  const buttons = Object.entries(choices).map(([value, words]) => {
    const element = button(words, () => change(value));
    element.value = value;
    return element;
  });
  return {
    element: h("div", { class: "som-group", role: "group", "aria-label": label }, ...buttons),
    show(value) {
      for (const each of buttons) each.ariaPressed = `${each.value === value}`;
    },
  };
}

/** With `drawing`, an SVG path on a 16 x 16 grid, the label is for screen readers alone. */
export function button(
  { label, hint }: ControlText,
  press: () => void,
  drawing?: string,
): HTMLButtonElement {
  const element = h("button", { type: "button", title: hint }, drawing ? icon(drawing) : label);
  if (drawing) element.ariaLabel = label;
  element.addEventListener("click", press);
  return element;
}

export function playButton(
  what: string,
  change: (playing: boolean) => void,
): Control<boolean> & { playing(): boolean } {
  let playing = false;
  const show = (on: boolean) => {
    playing = on;
    element.title = element.ariaLabel = `${on ? "Pause" : "Play"} ${what}`;
    fill(element, icon(on ? "M5.5 3.5v9M10.5 3.5v9" : "M5 3l8 5-8 5z"));
  };
  const element = button({ label: what, hint: what }, () => {
    show(!playing);
    change(playing);
  });
  show(false);
  return { element, show, playing: () => playing };
}

export function swatch(color: string): HTMLElement {
  const element = h("span", { class: "som-swatch" });
  element.style.background = color;
  return element;
}

/** A swatch in the unit's similarity color; transparent for -1. */
export function unitSwatch(store: Store, unit: number): HTMLElement {
  const rgb = store.get("_colors")?.rgb.slice(3 * unit, 3 * unit + 3);
  return swatch(rgb && unit >= 0 ? cssColor(asPreviewed(store, rgb), 0) : "");
}

export function disclosure(title: string, content: HTMLElement): HTMLDetailsElement {
  return h("details", {}, h("summary", {}, title), content);
}

export function numberField(
  { label, hint }: ControlText,
  least: number,
  most: number,
  step: number | "any" = 1,
): Control<number> & { value(): number } {
  const input = h("input", { type: "number", min: least, max: most, step, required: "" });
  return {
    element: h("label", { class: "som-menu", title: hint }, label, input),
    show(value) {
      input.valueAsNumber = value;
    },
    value: () => input.valueAsNumber,
  };
}
