/** Staying in step with the kernel where messages get lost, and saying so when it is gone. */

import { h } from "./dom.ts";
import type { State } from "./state.ts";
import type { Store } from "./store.ts";

const PATIENCE = 700; // milliseconds

/** Colab is reported to hold back what a background thread sends, but it does pass on answers. */
export function askWhenSilent(store: Store): void {
  let timer: number | undefined;
  const wait = () => {
    clearTimeout(timer);
    const wanted = Object.entries(store.get("_versions"));
    const held = Object.fromEntries(
      wanted.map(([key]) => [key, store.versionOf(key as keyof State)]),
    );
    const behind = wanted.some(([key, version]) => held[key] !== version);
    // One question at a time: its answer, even an empty one, starts the next wait.
    if (behind || store.get("_status")?.text) {
      timer = setTimeout(() => store.send({ type: "poll", held }), behind ? 0 : PATIENCE);
    }
  };
  store.watch(["_versions"], wait);
  store.onMessage("polled", wait);
  store.onEnd(() => clearTimeout(timer));
}

export function kernelNotice(store: Store, root: HTMLElement): HTMLElement {
  const notice = h(
    "div",
    { class: "som-error som-notice", role: "status", hidden: "" },
    "The kernel behind this map has stopped. You can still look around; run the cell again to change it.",
  );
  const show = (stopped: boolean) => {
    notice.hidden = !stopped;
    for (const live of root.querySelectorAll<HTMLElement>(".som-live")) live.inert = stopped;
  };
  // The host tells that the connection has changed, but not how. An answer takes the notice back.
  store.onEvent("comm_live_update", () => {
    show(true);
    try {
      store.send({ type: "poll" });
    } catch {} // a closed connection refuses to send
  });
  store.onMessage("polled", () => notice.hidden || show(false));
  setTimeout(() => root.closest(".jupyter-widgets-disconnected") && show(true));
  return notice;
}
