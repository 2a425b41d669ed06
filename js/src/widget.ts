/** The entry point for anywidget. */

import { mount } from "./app.ts";
import type { Model } from "./model.ts";
import { Store } from "./store.ts";

export default {
  render: ({ model, el }: { model: Model; el: HTMLElement }) => mount(el, new Store(model)),
};
