/** Recovers results that the host failed to deliver, and reports a stopped kernel. */

import { h } from "./dom.ts";
import type { State } from "./state.ts";
import type { Store } from "./store.ts";

const POLL_INTERVAL = 700; // milliseconds
const QUIET_POLL_INTERVAL = 2000; // while only the stability or a comparison is outstanding

/**
 * Polls while results are outstanding. Colab is reported to hold back messages from background
 * threads, but it does deliver replies.
 */
export function pollWhenSilent(store: Store): void {
  let timer: number | undefined;
  const wait = () => {
    clearTimeout(timer);
    const wanted = Object.entries(store.get("_versions"));
    const held = Object.fromEntries(
      wanted.map(([key]) => [key, store.versionOf(key as keyof State)]),
    );
    const behind = wanted.some(([key, version]) => held[key] !== version);
    // One poll at a time: its reply, even an empty one, schedules the next.
    const status = store.get("_status");
    if (behind || status?.text || status?.is_measuring || store.get("_compared")?.isPending) {
      const delay = behind ? 0 : status?.text ? POLL_INTERVAL : QUIET_POLL_INTERVAL;
      timer = setTimeout(() => store.send({ type: "poll", held }), delay);
    }
  };
  store.watch(["_versions"], wait);
  store.onMessage("polled", wait);
  store.onEnd(() => clearTimeout(timer));
}

/** Tells the kernel that someone is looking, so that it measures the regions' stability. */
export function announceView(store: Store): void {
  try {
    store.send({ type: "shown" });
  } catch {} // a closed connection refuses to send
}

export function kernelNotice(store: Store, root: HTMLElement): HTMLElement {
  const notice = h(
    "div",
    { class: "som-error som-notice", role: "status", hidden: "" },
    "The kernel behind this map has stopped. You can still look around; run the cell again to change it.",
  );
  const show = (stopped: boolean) => {
    notice.hidden = !stopped;
    for (const kernelOnly of root.querySelectorAll<HTMLElement>(".som-live"))
      kernelOnly.inert = stopped;
  };
  // The host reports that the connection changed, but not how. A reply hides the notice again.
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
