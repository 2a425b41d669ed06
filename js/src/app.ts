/** Puts the parts of one view together. */

import { askWhenSilent, kernelNotice } from "./connection.ts";
import { classBar } from "./controls/classes.ts";
import { footer } from "./controls/footer.ts";
import { live } from "./controls/inputs.ts";
import { mapKey } from "./controls/key.ts";
import { panel } from "./controls/panel.ts";
import { player } from "./controls/player.ts";
import { toolbar } from "./controls/toolbar.ts";
import { h } from "./dom.ts";
import { attachCenters } from "./interaction/centers.ts";
import { attachGestures } from "./interaction/gestures.ts";
import { attachKeyboard } from "./interaction/keyboard.ts";
import { attachSelection } from "./interaction/selection.ts";
import { attachTooltip } from "./interaction/tooltip.ts";
import { Stage } from "./stage.ts";
import { type Model, Store } from "./store.ts";

export function mount(host: HTMLElement, model: Model): () => void {
  const store = new Store(model);
  const stage = new Stage(store);
  const image = store.get("_image_id");
  const root = h(
    "div",
    { class: "som-widget", "data-lm-suppress-shortcuts": "true" },
    toolbar(store, stage),
    h(
      "div",
      { class: "som-body" },
      h(
        "div",
        { class: "som-main" },
        stage.element,
        mapKey(store),
        live(store, player),
        live(store, classBar),
      ),
      panel(store),
    ),
    footer(store),
    // The picture that a saved notebook shows is not wanted beside a live map.
    image && h("style", {}, `.${image}, .jp-OutputArea-child:has(.${image}) { display: none }`),
  );
  attachCenters(store, stage);
  attachSelection(store, stage);
  attachGestures(stage);
  attachKeyboard(store, stage, root);
  attachTooltip(store, stage, root);
  host.append(root);
  if (store.hasKernel) {
    root.prepend(kernelNotice(store, root));
    askWhenSilent(store);
  }
  return () => {
    store.end();
    root.remove();
  };
}
