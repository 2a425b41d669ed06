/** The choice of coloring, and controls built from the parameters that it declares. */

import { fill, h } from "../dom.ts";
import type { Parameter } from "../state.ts";
import type { Store } from "../store.ts";
import { type Control, checkbox, menu, option, slider } from "./inputs.ts";

export function coloringControls(store: Store): HTMLElement {
  const methods = store.get("_methods");
  const choice = menu({ label: "Method", hint: "How the colors are chosen" }, (name) =>
    store.set("coloring", name),
  );
  choice.offer(...methods.map(({ name, label }) => option(name, label)));
  const plain = h("div", { class: "som-stack" });
  const advanced = h("div", { class: "som-stack" });
  const fold = h("details", {}, h("summary", {}, "More settings"), advanced);
  let controls: [Parameter, Control<unknown>][] = [];

  store.watch(["coloring"], () => {
    const name = store.get("coloring");
    choice.show(name);
    const parameters = methods.find((method) => method.name === name)?.parameters ?? [];
    controls = parameters.map((parameter) => [parameter, controlFor(store, parameter)]);
    const elements = (folded: boolean) =>
      controls.filter(([{ advanced }]) => advanced === folded).map(([, { element }]) => element);
    fill(plain, ...elements(false));
    fill(advanced, ...elements(true));
    fold.hidden = advanced.childElementCount === 0;
  });
  store.watch(["coloring", "coloring_options", "_colors"], () => {
    for (const [parameter, control] of controls) control.show(currentValue(store, parameter));
  });
  return h("div", { class: "som-stack" }, choice.element, plain, fold);
}

/** What the user set; else the default; else what the method chose. */
function currentValue(store: Store, { name, default: fallback }: Parameter): unknown {
  return store.get("coloring_options")[name] ?? fallback ?? store.get("_colors")?.settings[name];
}

function controlFor(store: Store, parameter: Parameter): Control<unknown> {
  const change = (value: unknown) =>
    store.set("coloring_options", { ...store.get("coloring_options"), [parameter.name]: value });
  switch (parameter.kind) {
    case "number":
      return slider(parameter, change);
    case "switch":
      return checkbox(parameter, change);
  }
}
