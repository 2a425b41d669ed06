/** Puts the parts of one view together. */

import { footer } from "./controls/footer.ts";
import { panel } from "./controls/panel.ts";
import { toolbar } from "./controls/toolbar.ts";
import { h } from "./dom.ts";
import { attachCenters } from "./interaction/centers.ts";
import { attachGestures } from "./interaction/gestures.ts";
import { attachSelection } from "./interaction/selection.ts";
import { attachTooltip } from "./interaction/tooltip.ts";
import { Stage } from "./stage.ts";
import { type Model, Store } from "./store.ts";

export function mount(host: HTMLElement, model: Model): () => void {
  const store = new Store(model);
  const stage = new Stage(store);
  const root = h(
    "div",
    { class: "som-widget", "data-lm-suppress-shortcuts": "true" },
    toolbar(store, stage),
    h("div", { class: "som-body" }, stage.element, panel(store)),
    footer(store),
  );
  attachCenters(store, stage);
  attachSelection(store, stage);
  attachGestures(stage);
  attachTooltip(store, stage, root);
  host.append(root);
  return () => {
    store.end();
    root.remove();
  };
}
