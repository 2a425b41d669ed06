/** The entry point for an exported page, whose traits are embedded as JSON. */

import { mount } from "./app.ts";
import type { Model } from "./model.ts";
import { offline } from "./offline.ts";
import { Store } from "./store.ts";

const state = JSON.parse(document.getElementById("som-state")?.textContent ?? "{}");
const events = new EventTarget();

const model: Model = {
  get: (key) => state[key],
  set(key, value) {
    state[key] = value;
    events.dispatchEvent(new Event(`change:${key}`));
  },
  save_changes() {},
  on: (event, callback) => events.addEventListener(event, callback),
  off: (event, callback) => events.removeEventListener(event, callback),
};

mount(document.getElementById("som-map") ?? document.body, new Store(model, offline));
