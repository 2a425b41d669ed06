/** The footer: a summary of the map and its data, progress, and errors. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import type { MapData } from "../state.ts";
import type { Store } from "../store.ts";
import { drawerSwitch } from "./drawer.ts";
import { button, type ControlText, kernelOnly } from "./inputs.ts";

export function footer(store: Store): HTMLElement {
  const summary = h("div", { class: "som-summary" });
  const status = h("span", { class: "som-status", role: "status" });
  const progress = h("progress", { "aria-label": "Progress" });
  const error = h("div", { class: "som-error", role: "alert" });
  store.watch(["_map"], () => {
    const map = store.get("_map");
    if (map) fill(summary, describe(map, pageNote(store)));
  });
  store.watch(["_status"], () => {
    const now = store.get("_status");
    fill(status, now?.text);
    fill(error, now?.error);
    error.hidden = !now?.error;
    progress.hidden = !now?.text;
    if (now?.progress == null) progress.removeAttribute("value");
    else progress.value = now.progress;
  });
  const line = h("div", { class: "som-footer" }, drawerSwitch(store), summary, status, progress);
  const codes = notice(
    store,
    "codes",
    "missing",
    { label: "Treat as missing", hint: "Treat these codes as missing values, and train again" },
    { label: "They are real", hint: "Keep them as values" },
  );
  const leak = notice(
    store,
    "leak",
    "leak",
    { label: "Leave it out", hint: "Weigh the other columns anew, and train again" },
    { label: "Keep it", hint: "It is known before the outcome is" },
  );
  return h("div", {}, error, codes, leak, line);
}

/** Something odd in the table, with its cure. `kind` is the field that says so, and the class. */
function notice(
  store: Store,
  kind: "codes" | "leak",
  command: string,
  cure: ControlText,
  keep: ControlText,
): HTMLElement {
  let dismissed = "";
  const words = h("span");
  const accept = kernelOnly(store, () =>
    button(cure, () => {
      store.send({ type: command });
      element.hidden = true;
    }),
  );
  const dismiss = button(keep, () => {
    [dismissed, element.hidden] = [words.textContent, true];
  });
  const element = h("div", { class: `som-error som-notice som-${kind}` }, words, accept, dismiss);
  store.watch(["_map"], () => {
    fill(words, store.get("_map")?.rows?.[kind]);
    element.hidden = !words.textContent || words.textContent === dismissed;
  });
  return element;
}

function pageNote(store: Store): string {
  const [page, rows] = [store.get("_page"), store.get("_map")?.rows];
  if (!page || !rows) return "";
  const held = page.values?.names.length;
  if (!held) return "This page holds no row's own values";
  return `This page holds the values of ${held < rows.count - rows.unplaced ? "a sample of " : ""}${counted(held, "row")}`;
}

function describe({ grid, rows, planes, treatments }: MapData, note: string): HTMLElement {
  const chain = grid.rows === 1;
  const form = grid.toroidal ? (chain ? "ring" : "torus") : chain ? "chain" : "sheet";
  const line = [
    note,
    `${grid.rows} × ${grid.cols} ${grid.hex && !chain ? "hex " : ""}${form}`,
    rows?.summary ?? counted(planes.features.length, "column"),
    treatments.brief,
    rows?.unplaced && `${counted(rows.unplaced, "empty row")} not placed`,
    rows?.leftOutCount && `${counted(rows.leftOutCount, "column")} left out`,
  ];
  const lists = [...treatments.columns];
  if (rows?.leftOutCount) {
    const named = rows.leftOut.map(([column, reason]) => `${column} (${reason})`);
    lists.push(["Left out", named, rows.leftOutCount]);
  }
  const entries = lists.flatMap(([treatment, first, count]) => {
    const rest =
      count > first.length && ` and ${(count - first.length).toLocaleString("en-US")} more`;
    return [h("dt", {}, treatment), h("dd", {}, first.join(" · "), rest)];
  });
  return h(
    "details",
    {},
    h("summary", {}, line.filter(Boolean).join(" · ")),
    h("dl", {}, ...entries),
  );
}
