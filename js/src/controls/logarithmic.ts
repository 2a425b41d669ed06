/** A slider on a logarithmic scale. */

import { formatNumber } from "../format.ts";
import type { ParameterOf } from "../state.ts";
import type { Store } from "../store.ts";
import { type Control, slider } from "./inputs.ts";

const LARGE_MAP = 1100; // units; beyond it a new magnitude takes too long to follow a drag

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
