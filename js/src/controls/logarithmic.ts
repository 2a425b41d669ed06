/** Sliders on a logarithmic scale. */

import { h } from "../dom.ts";
import { formatNumber } from "../format.ts";
import { optionValue } from "../options.ts";
import type { ParameterOf } from "../state.ts";
import type { Store } from "../store.ts";
import type { Numbers } from "../wire.ts";
import { type Control, playButton, slider } from "./inputs.ts";

const LARGE_MAP = 1100; // units; beyond it a new magnitude takes too long to follow a drag
const PLAY_INTERVAL = 220; // milliseconds

export function magnitudeControl(
  store: Store,
  declared: ParameterOf<"magnitude">,
  change: (value: number) => void,
): Control<number | undefined> {
  const range = () => store.get("_colors")?.ranges[declared.name] ?? [0.01, 100];
  const value = (share: number) => range()[0] * (range()[1] / range()[0]) ** share;
  const grid = store.get("_map")?.grid;
  const onRelease = grid !== undefined && grid.rows * grid.cols > LARGE_MAP;
  const control = slider(
    { ...declared, least: 0, most: 1, step: 0.02, onRelease },
    (share) => change(value(share)),
    (share) => formatNumber(value(share)),
  );
  return {
    element: control.element,
    show(now) {
      const [least, most] = range();
      if (now) control.show(Math.log(now / least) / Math.log(most / least));
    },
  };
}

export function stepsControl(
  store: Store,
  declared: ParameterOf<"steps">,
  change: (value: number) => void,
): Control<number | undefined> {
  const most = Math.log2(declared.most);
  const steps = (level: number) => (level < 0 ? 0 : Math.round(2 ** level));
  const levelOf = (count: number) => (count ? Math.log2(count) : -1);
  const control = slider(
    { ...declared, least: -1, most, step: 1 },
    (level) => {
      play.show(false);
      change(steps(level));
    },
    (level) => (level > 19 ? `2^${Math.round(level)}` : formatNumber(steps(level))),
  );
  const play = playButton("the steps", (on) => {
    if (!on) return;
    change(0);
    const contrasts = new Map<number, number>();
    const timer = setInterval(() => {
      const asked = optionValue(store, declared.name) as number;
      const colors = store.get("_colors");
      if (!play.playing() || !element.isConnected) return clearInterval(timer);
      if (colors?.settings[declared.name] !== asked) return; // not yet painted
      const contrast = contrastOf(colors.rgb);
      contrasts.set(asked, contrast);
      if (contrast > 0 && levelOf(asked) < most) return change(steps(levelOf(asked) + 1));
      // Eventually all units converge to one gray, so stop at the last frame with good contrast.
      const vivid = Math.max(...contrasts.values()) / 2;
      change(Math.max(...[...contrasts].flatMap(([count, own]) => (own >= vivid ? count : []))));
      play.show(false);
    }, PLAY_INTERVAL);
  });
  const element = h("div", { class: "som-with-button" }, control.element, play.element);
  return { element, show: (count) => count !== undefined && control.show(levelOf(count)) };
}

/** The total absolute deviation of the units' colors from their mean. */
function contrastOf(rgb: Numbers): number {
  const means = [0, 0, 0];
  rgb.forEach((level, at) => {
    means[at % 3] += (3 * level) / rgb.length;
  });
  return [...rgb].reduce((sum, level, at) => sum + Math.round(Math.abs(level - means[at % 3])), 0);
}
