/** A card for each cluster: its name, size, distinctness and telling columns. */

import type { Heading } from "../answers.ts";
import { cssColor } from "../canvas.ts";
import { fill, h } from "../dom.ts";
import { counted, formatIn, percent } from "../format.ts";
import { select, selectedCluster, unitsOf } from "../interaction/selection.ts";
import type { ClusterData, Typical } from "../state.ts";
import type { Store } from "../store.ts";
import { asPreviewed } from "../vision.ts";
import { button, swatch } from "./inputs.ts";
import { hasRows } from "./row-table.ts";

const MOST_SHARES = 3;

export function clusterCards(store: Store): HTMLElement {
  const list = h("div", { class: "som-clusters" });
  const refresh = () => {
    const [chosen, colors] = [selectedCluster(store), clusterColors(store)];
    [...list.children].forEach((each, number) => {
      each.children[0].ariaPressed = `${number === chosen}`;
      each
        .querySelector<HTMLElement>(".som-swatch")
        ?.style.setProperty("background", colors[number]);
    });
  };
  store.watch(["_clusters"], () => {
    const clusters = store.get("_clusters");
    const focused = [...list.children].findIndex((each) => each.matches(":focus-within"));
    fill(list, ...(clusters?.sizes.map((_, number) => card(store, clusters, number)) ?? []));
    list.children[focused]?.querySelector<HTMLElement>(".som-name")?.focus();
    if (store.get("_spotlight")) store.setLocal("_spotlight", undefined);
    refresh();
  });
  store.watch(["_regions", "_colors", "_selected_units", "layer", "preview", "_visions"], refresh);
  return list;
}

/** Each cluster's color: the mean of its rows' colors, or its flat color on the clusters layer. */
export function clusterColors(store: Store): string[] {
  const [regions, hits, rgb] = [
    store.get("_regions"),
    store.get("_map")?.rows?.hits,
    store.get("_colors")?.rgb,
  ];
  if (!regions || !hits) return [];
  let { colors } = regions;
  if (rgb && store.get("layer") !== "clusters") {
    const [sums, sizes] = [new Float64Array(colors.length), new Float64Array(colors.length)];
    rgb.forEach((level, at) => {
      const unit = Math.floor(at / 3);
      sums[3 * regions.units[unit] + (at % 3)] += level * hits[unit];
      sizes[3 * regions.units[unit] + (at % 3)] += hits[unit];
    });
    colors = Uint8Array.from(sums, (sum, at) => sum / sizes[at]);
  }
  const seen = asPreviewed(store, colors);
  return Array.from({ length: seen.length / 3 }, (_, number) => cssColor(seen, number));
}

/** Highlights the cluster on the map while the pointer is over the element. */
export function highlightOnHover(store: Store, element: HTMLElement, cluster: number): void {
  // Not pointerenter, which also fires when a card appears under a resting pointer.
  element.addEventListener("pointermove", ({ pointerType }) => {
    if (pointerType !== "touch" && !store.get("_spotlight"))
      store.setLocal("_spotlight", unitsOf(store, cluster));
  });
  element.addEventListener("pointerleave", () => {
    if (store.get("_spotlight")) store.setLocal("_spotlight", undefined);
  });
}

export function toggleCluster(store: Store, cluster: number): void {
  select(store, selectedCluster(store) === cluster ? [] : unitsOf(store, cluster));
}

/** Formats a mean or share, with enough digits to tell it from `other`. */
export function typicalText({ kind }: Heading, value: number | null, other: number | null): string {
  if (value === null) return "no value";
  return formatIn(
    kind === "levels" ? "share" : kind,
    value,
    10 * Math.abs(value - (other ?? value)),
  );
}

function card(store: Store, clusters: ClusterData, number: number): HTMLElement {
  const [name, { summary }] = [clusters.names[number], clusters];
  const words = { label: `Select ${name}`, hint: "Select this cluster" };
  const face = h("button", { type: "button", title: words.hint, "aria-label": words.label });
  face.addEventListener("click", () => toggleCluster(store, number));
  const title = store.hasKernel
    ? button({ label: name, hint: "Click to rename" }, () =>
        title.after(nameField(store, number, name)),
      )
    : h("strong", {}, name);
  title.className = store.hasKernel ? "som-name som-live" : "";
  const size = [counted(clusters.sizes[number], "row"), distinctness(clusters, number)];
  const [first] = summary.columns;
  const isMeasured =
    !summary.classes.length && first && first.key === store.get("_map")?.rows?.label;
  const telling = summary.telling[number].filter(({ key }) => !isMeasured || key !== first.key);
  const element = h(
    "div",
    { class: "som-cluster" },
    face,
    h("div", { class: "som-heading" }, swatch(""), title),
    h("span", { class: "som-quiet" }, size.filter(Boolean).join(" · ")),
    ...(isMeasured ? [{ ...first, ...first.cells[number] }, ...telling] : telling).map(tellingLine),
    summary.classes.length > 0 && labelShares(store, summary.classes, summary.classShares[number]),
    h(
      "div",
      { class: "som-chips" },
      button({ label: "Compare", hint: "What sets it apart" }, () =>
        store.setLocal("_tab", "selection"),
      ),
      hasRows(store) &&
        button({ label: "Show its rows", hint: "As a table" }, () =>
          store.setLocal("_drawer", "rows"),
        ),
    ),
  );
  highlightOnHover(store, element, number);
  return element;
}

function tellingLine(column: Heading & Typical): HTMLElement {
  const { name, level, value, overall, difference } = column;
  const [here, usual] = [typicalText(column, value, overall), typicalText(column, overall, value)];
  const words = level === null ? name : `${name}: ${level}`;
  return h(
    "span",
    { class: "som-telling", title: `${words}: ${here} here, ${usual} among all rows` },
    h("span", { class: "som-clip" }, `${difference > 0 ? "▲" : "▼"} ${words}`),
    h("span", { class: "som-number" }, here),
    h("span", { class: "som-number som-quiet" }, `all ${usual}`),
  );
}

function labelShares(store: Store, classes: string[], shares: number[]): HTMLElement {
  const colors = store.get("_menus").style.class_colors;
  const parts = shares.map((share, at) => {
    const part = h("span");
    Object.assign(part.style, { flexGrow: share, background: colors[at] });
    return part;
  });
  const leading = [...shares.keys()]
    .filter((at) => shares[at] >= 0.005 || classes.length === 2)
    .sort((a, b) => (classes.length === 2 ? 0 : shares[b] - shares[a]));
  const words = leading.slice(0, MOST_SHARES).map((at) => `${classes[at]}: ${percent(shares[at])}`);
  return h(
    "span",
    { class: "som-telling som-shares", title: `${store.get("_map")?.rows?.label}` },
    h("span", { class: "som-stacked" }, ...parts),
    h("span", { class: "som-clip" }, words.join(" · ")),
  );
}

/** How distinct a cluster is, in words, judged by its weakest border. */
function distinctness({ borders }: ClusterData, number: number): string {
  const kinds = borders.filter(([a, b]) => a === number || b === number).map(([, , kind]) => kind);
  if (kinds.includes("gradual")) return "blends into a neighbor";
  return kinds.includes("dip") ? "fairly distinct" : kinds.length ? "clearly separate" : "";
}

function nameField(store: Store, cluster: number, name: string): HTMLElement {
  const field = h("input", { type: "text", "aria-label": "Name of the cluster", maxlength: 200 });
  field.value = name;
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key === "Escape") field.value = name;
    // Keys must stay in the widget, or the notebook would take them for commands.
    if (!isComposing && (key === "Enter" || key === "Escape")) {
      requestAnimationFrame(() => (field.previousSibling as HTMLElement | null)?.focus());
    }
  });
  field.addEventListener("blur", () => {
    if (field.value !== name) store.send({ type: "rename", cluster, name: field.value });
    queueMicrotask(() => field.remove());
  });
  queueMicrotask(() => {
    field.focus();
    field.select();
  });
  return field;
}
