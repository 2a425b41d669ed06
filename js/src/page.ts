/** The entry point for an exported page, whose traits are embedded as JSON. */

import { mount } from "./app.ts";

const state = JSON.parse(document.getElementById("som-state")?.textContent ?? "{}");
const events = new EventTarget();

mount(document.getElementById("som-map") ?? document.body, {
  get: (key) => state[key],
  set(key, value) {
    state[key] = value;
    events.dispatchEvent(new Event(`change:${key}`));
  },
  save_changes() {},
  on: (event, callback) => events.addEventListener(event, callback),
  off: (event, callback) => events.removeEventListener(event, callback),
});
