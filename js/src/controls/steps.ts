/** The slider for a coloring's steps, and its player, which fades from each stop to the next. */

import { fill, h } from "../dom.ts";
import { formatNumber } from "../format.ts";
import type { Colors, ParameterOf } from "../state.ts";
import { fade, stopsUpTo } from "../stepping.ts";
import type { Store } from "../store.ts";
import { type Control, playButton, slider } from "./inputs.ts";

const FRAME_INTERVAL = 20; // milliseconds, at least

export function stepsControl(
  store: Store,
  declared: ParameterOf<"steps">,
  change: (value: number) => void,
): Control<unknown> {
  const method = store.get("coloring");
  const stepsOf = (colors: Colors) => colors.settings[declared.name] as number;
  const lastOf = (colors: Colors) => colors.ranges[declared.name]?.[1] ?? declared.most;
  /** The colors on screen, and the version of the kernel's that they are, or are fading into. */
  let shown: Colors | null = null;
  let version: number | undefined;
  let isFading = false;
  /** The steps that the player last asked for. It resumes from there. */
  let asked = -1;

  const ask = (count: number) => {
    asked = count;
    change(count);
  };
  const advance = (from: Colors) => {
    const next = stopsUpTo(lastOf(from)).find((count) => count > stepsOf(from));
    if (next === undefined) play.show(false);
    else ask(next);
  };
  const play = playButton("the steps", (on) => {
    if (on && !shown) play.show(false);
    if (!on || !shown || isFading) return;
    const now = stepsOf(shown);
    if (now === 0 || (now === asked && now < lastOf(shown))) advance(shown);
    else ask(0);
  });
  /** Stands in for the kernel's new colors before they are drawn, and fades into them. */
  const fadeInto = async (from: Colors, to: Colors) => {
    const own = version;
    isFading = true;
    for (const frame of fade(from, to)) {
      shown = frame;
      store.setLocal("_colors", frame);
      await new Promise((done) => setTimeout(() => requestAnimationFrame(done), FRAME_INTERVAL));
      if (store.versionOf("_colors") !== own || store.signal.aborted) return;
    }
    isFading = false;
    if (play.playing() && element.isConnected) advance(to);
  };
  const receive = (colors: Colors | null) => {
    const isAskedFor = colors && stepsOf(colors) === asked;
    if (isAskedFor && shown?.rgb.length === colors.rgb.length) return fadeInto(shown, colors);
    [shown, isFading] = [colors, false];
    play.show(false); // the map or the steps were changed by other means
  };

  const holder = h("div", { class: "som-stack" });
  const element = h("div", { class: "som-with-button" }, holder, play.element);
  let stops: number[] = [];
  let control: Control<number>;
  const endAt = (last: number) => {
    stops = stopsUpTo(last);
    const move = (at: number) => {
      asked = -1;
      play.show(false);
      change(stops[at]);
    };
    const range = { least: 0, most: stops.length - 1, step: 1 };
    control = slider({ ...declared, ...range }, move, (at) => inWords(stops[at]));
    fill(holder, control.element);
  };
  endAt(declared.most);
  return {
    element,
    show(wanted) {
      const colors = store.get("_colors");
      if (version !== store.versionOf("_colors")) {
        version = store.versionOf("_colors");
        receive(colors?.method === method ? colors : null);
      }
      if (!shown) return;
      const count = typeof wanted === "number" ? wanted : stepsOf(shown);
      // The slider ends where nothing is left to watch, unless it is in use or set beyond that.
      const last = Math.max(count, lastOf(shown));
      const isInUse = holder.matches(":focus-within") && count <= (stops.at(-1) ?? 0);
      if (last !== stops.at(-1) && !isInUse) endAt(last);
      const at = stops.findLastIndex((stop) => stop <= count);
      stops[at] = count; // one that was set from Python may lie between two stops
      control.show(at);
    },
  };
}

function inWords(count: number): string {
  return count > 2 ** 19 ? `2^${+Math.log2(count).toFixed(2)}` : formatNumber(count);
}
