/** The choice of coloring, and controls built from the parameters that it declares. */

import { fill, h } from "../dom.ts";
import { optionValue, parametersOf, setOptions } from "../options.ts";
import { startPainting } from "../painting/controls.ts";
import type { Parameter, ParameterOf } from "../state.ts";
import type { Store } from "../store.ts";
import { centerList } from "./center-list.ts";
import { type Control, checkbox, disclosure, menu, option, slider } from "./inputs.ts";
import { magnitudeControl } from "./logarithmic.ts";
import { stepsControl } from "./steps.ts";

export function coloringControls(store: Store): HTMLElement {
  const methods = store.get("_menus").colorings;
  const paints = (name: string) =>
    methods
      .find((method) => method.name === name)
      ?.parameters.some(({ kind }) => kind === "centers");
  const choice = menu({ label: "Method", hint: "How the colors are chosen" }, (name) =>
    paints(name) ? startPainting(store) : store.set("coloring", name),
  );
  choice.offer(...methods.map(({ name, label }) => option(name, label)));
  const about = h("p", { class: "som-quiet som-about" });
  const plain = h("div", { class: "som-stack" });
  const advanced = h("div", { class: "som-stack" });
  const more = disclosure("More settings", advanced);
  let controls: [Parameter, Control<unknown>][] = [];

  store.watch(["coloring"], () => {
    const name = store.get("coloring");
    choice.show(name);
    fill(about, methods.find((method) => method.name === name)?.about);
    controls = parametersOf(store).map((parameter) => [parameter, controlFor(store, parameter)]);
    const elements = (folded: boolean) =>
      controls.filter(([{ advanced }]) => advanced === folded).map(([, { element }]) => element);
    fill(plain, ...elements(false));
    fill(advanced, ...elements(true));
    more.hidden = advanced.childElementCount === 0;
  });
  store.watch(["coloring", "coloring_options", "_colors"], () => {
    for (const [parameter, control] of controls) control.show(optionValue(store, parameter.name));
  });
  return h("div", { class: "som-stack" }, choice.element, about, plain, more);
}

function controlFor(store: Store, parameter: Parameter): Control<unknown> {
  const change = (value: unknown) => setOptions(store, { [parameter.name]: value });
  switch (parameter.kind) {
    case "number":
      return slider(parameter, change);
    case "switch":
      return checkbox(parameter, change);
    case "choice":
    case "choice-or-colors":
      return choiceControl(parameter, change);
    case "magnitude":
      return magnitudeControl(store, parameter, change);
    case "steps":
      return stepsControl(store, parameter, change);
    case "centers":
      return centerList(store, parameter);
    case "colors": // picked in the list of centers
      return { element: h("span", { hidden: "" }), show() {} };
  }
}

function choiceControl(
  parameter: ParameterOf<"choice" | "choice-or-colors">,
  change: (value: unknown) => void,
): Control<unknown> {
  const own = "own";
  const pickers = ["#2a7de1", "#f57c1f"].map((value, end) =>
    h("input", { type: "color", value, "aria-label": `${parameter.label}: end ${end + 1}` }),
  );
  const picked = () => change(pickers.map(({ value }) => value));
  for (const picker of pickers) picker.addEventListener("input", picked);
  const ends = h("div", { class: "som-ends" }, ...pickers);
  const list = menu(parameter, (value) => (value === own ? picked() : change(value)));
  const takesColors = parameter.kind === "choice-or-colors";
  const ownOption = option(own, "Your own");
  list.offer(...Object.entries(parameter.choices).map((entry) => option(...entry)), ownOption);
  ownOption.hidden = !takesColors;
  return {
    element: h("div", { class: "som-stack" }, list.element, ends),
    show(value) {
      list.show(typeof value === "string" ? value : own);
      ends.hidden = !(takesColors && Array.isArray(value));
      pickers.forEach((picker, end) => {
        if (Array.isArray(value) && typeof value[end] === "string") picker.value = value[end];
      });
    },
  };
}
