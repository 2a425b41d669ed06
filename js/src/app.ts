/** Assembles one view of the widget: toolbar, map, world, side panel and footer. */

import { announceView, kernelNotice, pollWhenSilent } from "./connection.ts";
import { drawer } from "./controls/drawer.ts";
import { footer } from "./controls/footer.ts";
import { mapKey } from "./controls/key.ts";
import { panel } from "./controls/panel.ts";
import { toolbar } from "./controls/toolbar.ts";
import { h } from "./dom.ts";
import { attachGestures } from "./interaction/gestures.ts";
import { attachKeyboard } from "./interaction/keyboard.ts";
import { attachSelection } from "./interaction/selection.ts";
import { attachTooltip } from "./interaction/tooltip.ts";
import { Brush } from "./painting/brush.ts";
import { PaintHistory } from "./painting/history.ts";
import { Stage } from "./stage.ts";
import type { Store } from "./store.ts";
import { worldMap } from "./world/view.ts";

/** Returns a function that removes the view again. */
export function mount(host: HTMLElement, store: Store): () => void {
  const [stage, history] = [new Stage(store), new PaintHistory(store)];
  stage.companion = worldMap(store, stage);
  const image = store.get("_image_id");
  const frame = h(
    "div",
    { class: "som-frame" },
    toolbar(store, stage),
    h(
      "div",
      { class: "som-body" },
      h("div", { class: "som-main" }, stage.element, mapKey(store), drawer(store, stage)),
      stage.companion.element,
      panel(store, stage, history),
    ),
    footer(store),
  );
  const root = h(
    "div",
    { class: "som-widget", "data-lm-suppress-shortcuts": "true" },
    frame,
    // Hide the static image that saved notebooks show in place of the live map.
    image && h("style", {}, `.${image}, .jp-OutputArea-child:has(.${image}) { display: none }`),
  );
  if (store.hasKernel) new Brush(store, stage, history, root);
  attachSelection(store, stage);
  attachGestures(stage);
  attachKeyboard(store, stage, root);
  attachTooltip(store, stage, root);
  host.append(root);
  if (store.hasKernel) {
    frame.prepend(kernelNotice(store, root));
    pollWhenSilent(store);
    announceView(store);
  }
  return () => {
    store.end();
    root.remove();
  };
}
