/**
 * The training player: play, pause, step and scrub, with curves of quantization and topographic
 * error.
 */

import { fill, h, plot } from "../dom.ts";
import { formatNumber } from "../format.ts";
import type { TrainingHistory } from "../state.ts";
import type { Store } from "../store.ts";
import { button, playButton, slider } from "./inputs.ts";

const REPLAY_INTERVAL = 160; // milliseconds

export function player(store: Store): HTMLElement {
  const last = () => (store.get("_history")?.sigma.length ?? 1) - 1;
  const now = () => Math.min(store.get("epoch") ?? last(), last());
  const goTo = (epoch: number) => store.set("epoch", epoch < last() ? epoch : null);
  const training = () => store.get("_history")?.running ?? false;
  let replay: number | undefined;
  const run = (on: boolean) => {
    clearInterval(replay);
    replay = undefined;
    play.show(on);
    if (training()) {
      store.set("playing", on);
      if (on) goTo(last());
    } else if (on) {
      if (now() === last()) goTo(0);
      replay = setInterval(() => (now() < last() ? goTo(now() + 1) : run(false)), REPLAY_INTERVAL);
    }
  };
  store.onEnd(() => clearInterval(replay));
  const play = playButton("training", run);
  const step = button(
    { label: "One epoch on", hint: "Pause, and go on by one epoch" },
    () => {
      run(false);
      if (now() < last()) goTo(now() + 1);
      else if (training()) store.send({ type: "step" });
      else goTo(0);
    },
    "M4 3.5L10 8l-6 4.5zM12.5 3.5v9",
  );
  const [track, curves] = [h("div", { class: "som-track" }), h("div", { class: "som-curves" })];
  const element = h(
    "div",
    { class: "som-player" },
    h("div", { class: "som-group" }, play.element, step),
    track,
    curves,
  );
  let scrubber: ReturnType<typeof slider> | null = null;
  let total = -1;
  store.watch(["_history", "epoch", "playing"], () => {
    const history = store.get("_history");
    element.hidden = !history?.total;
    if (!history) return;
    if (!scrubber || total !== history.total) {
      total = history.total;
      scrubber = slider(
        {
          label: "Epoch",
          hint: "Look back at any epoch of the training",
          least: 0,
          most: total,
          step: 1,
        },
        (epoch) => {
          run(false);
          goTo(epoch);
        },
        (epoch) => `${epoch} of ${total}`,
      );
      fill(track, scrubber.element);
    }
    scrubber.show(now());
    play.show(history.running ? store.get("playing") : replay !== undefined);
    fill(
      curves,
      curve(
        history,
        history.quantization,
        now(),
        "From a row to the map",
        "Quantization error: how far a row is from its closest spot, on average",
        formatNumber,
      ),
      curve(
        history,
        history.topographic,
        now(),
        "Rows where the map folds",
        "Topographic error: rows whose two closest spots lie apart on the map",
        (share) => `${Math.round(100 * share)}%`,
      ),
    );
  });
  return element;
}

function curve(
  { total }: TrainingHistory,
  values: number[],
  epoch: number,
  label: string,
  hint: string,
  format: (value: number) => string,
): HTMLElement {
  const most = Math.max(...values) || 1;
  const points = values.map((value, at) => `${at / (total || 1)} ${1 - value / most}`);
  return h(
    "span",
    { class: "som-curve", title: hint },
    h("span", {}, label),
    h("span", { class: "som-number som-quiet" }, format(values[epoch])),
    plot(`M${points.join("L")}`, `M${points[epoch]}h0`),
  );
}
