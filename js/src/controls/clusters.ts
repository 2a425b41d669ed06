/** How many clusters there are, what each is, and how sure that is. */

import { cssColor } from "../canvas.ts";
import { fill, h } from "../dom.ts";
import { counted, formatNumber } from "../format.ts";
import { select } from "../interaction/selection.ts";
import type { Regions } from "../picture.ts";
import type { ClusterData } from "../state.ts";
import type { Store } from "../store.ts";
import { button, live, menu, slider } from "./inputs.ts";

const USUAL_MOST = 20;
const PENCIL = "M3 13l.6-3L11 2.6 13.4 5 6 12.4zM9.5 4.1l2.4 2.4";

export function clusterCount(store: Store): HTMLElement {
  const element = h("div", { class: "som-count" });
  const verdict = h("p", { class: "som-quiet" });
  let control: ReturnType<typeof slider> | null = null;
  let marks: HTMLButtonElement[] = [];
  let builtFor = "";
  store.watch(["_clusters", "n_clusters", "layer", "outlines", "coloring_options"], () => {
    const [clusters, layer] = [store.get("_clusters"), store.get("layer")];
    const emphasized = layer === "coloring" && Boolean(store.get("coloring_options").emphasis);
    element.hidden = !clusters || !(layer === "clusters" || emphasized || store.get("outlines"));
    if (!clusters) return;
    const { found, sizes, levels } = clusters;
    const wide = Math.max(Math.min(USUAL_MOST, 2 * Math.max(...levels)), ...levels, 2 * found);
    const most = Math.min(clusters.most, Math.max(wide, sizes.length));
    const choose = (count: number) => store.set("n_clusters", count === found ? null : count);
    if (!control || builtFor !== `${most} ${found} ${levels}`) {
      builtFor = `${most} ${found} ${levels}`;
      const hint = "Starts at the count that the data show; the marks are other sensible ones";
      control = slider({ label: "Clusters", hint, least: 1, most, step: 1 }, choose, (count) =>
        count === found ? `${count}, as found` : `${count}`,
      );
      marks = levels.map((count) => {
        const mark = button({ label: `${count}`, hint: counted(count, "cluster") }, () =>
          choose(count),
        );
        mark.style.setProperty("--share", `${(count - 1) / (most - 1 || 1)}`);
        return mark;
      });
      const group = h(
        "div",
        { class: "som-levels", role: "group", "aria-label": "Levels" },
        ...marks,
      );
      fill(element, control.element, group, verdict);
    }
    const count = store.get("n_clusters") ?? found;
    control.show(count);
    marks.forEach((mark, at) => {
      mark.ariaPressed = `${levels[at] === count}`;
    });
    fill(verdict, verdictOn(clusters));
  });
  return element;
}

function verdictOn({ found, sizes, borders }: ClusterData): string {
  if (found === 1) {
    const rest =
      sizes.length > 1 ? "These are regions of one continuum." : "The marks offer regions.";
    return `No separate groups: the rows vary smoothly. ${rest}`;
  }
  const kinds = (["gap", "dip", "gradual"] as const).flatMap((kind) => {
    const count = borders.filter((border) => border[2] === kind).length;
    return count ? [kind === "gradual" ? `${count} gradual` : counted(count, kind)] : [];
  });
  return kinds.length ? `Borders: ${kinds.join(", ")}.` : "";
}

export function clusterList(store: Store): HTMLElement {
  const methods = store.get("_menus").clusterings;
  const method = menu({ label: "Found by", hint: "How the clusters are found" }, (name) =>
    store.set("cluster_method", name),
  );
  method.offer(...methods.map(([value, label, title]) => h("option", { value, title }, label)));
  const list = h("div", { class: "som-clusters" });
  const notes = h("p", { class: "som-quiet" });
  const choice = live(store, () => method.element);
  const element = h("div", { class: "som-stack" }, list, notes, choice);
  store.watch(["_clusters", "_regions", "layer", "cluster_method"], () => {
    const [clusters, regions] = [store.get("_clusters"), store.get("_regions")];
    element.hidden = !clusters || store.get("layer") !== "clusters";
    if (!clusters || !regions || element.hidden) return;
    method.show(store.get("cluster_method"));
    fill(list, ...clusters.sizes.map((_, number) => card(store, clusters, regions, number)));
    fill(
      notes,
      !store.hasKernel && `${verdictOn(clusters)} `,
      clusters.outliers > 0 && `Rings mark ${counted(clusters.outliers, "outlier")}. `,
      clusters.agreement !== null &&
        `Agreement with the known classes: ${clusters.agreement.toFixed(2)} (adjusted Rand index).`,
    );
  });
  return element;
}

function card(store: Store, clusters: ClusterData, regions: Regions, number: number): HTMLElement {
  const swatch = h("span", { class: "som-swatch" });
  swatch.style.background = cssColor(regions.colors, number);
  const traits = clusters.traits[number].map(([feature, mean, overall, difference]) => {
    const [here, usual] = [mean, overall].map((value) =>
      formatNumber(value, Math.abs(mean - overall) * 10),
    );
    return h(
      "span",
      { class: "som-trait", title: `${feature}: ${here} here, ${usual} overall` },
      h("span", { class: "som-clip" }, `${difference > 0 ? "▲" : "▼"} ${feature}`),
      h("span", { class: "som-number" }, here),
    );
  });
  const size = [counted(clusters.sizes[number], "row"), sureness(clusters, number)];
  const face = h(
    "button",
    { type: "button", class: "som-cluster", title: `Select cluster ${number}` },
    h("span", { class: "som-heading" }, swatch, h("strong", {}, clusters.names[number])),
    h("span", { class: "som-quiet" }, size.filter(Boolean).join(" · ")),
    ...traits,
  );
  face.addEventListener("click", () =>
    select(
      store,
      [...regions.units.keys()].filter((unit) => regions.units[unit] === number),
    ),
  );
  const element = h("div", { class: "som-anchor" }, face);
  const rename = () => element.append(nameField(store, number, clusters.names[number]));
  const words = { label: `Rename ${clusters.names[number]}`, hint: "Rename this cluster" };
  element.append(live(store, () => button(words, rename, PENCIL)) || "");
  return element;
}

/** By its weakest border. */
function sureness({ borders }: ClusterData, number: number): string {
  const kinds = borders.filter(([a, b]) => a === number || b === number).map(([, , kind]) => kind);
  if (kinds.includes("gradual")) return "gradual border";
  return kinds.includes("dip") ? "parted by dips" : kinds.length ? "parted by gaps" : "";
}

function nameField(store: Store, cluster: number, name: string): HTMLElement {
  const field = h("input", { type: "text", "aria-label": "Name of the cluster", maxlength: 200 });
  field.value = name;
  field.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") field.value = name;
    if (key === "Enter" || key === "Escape") field.blur();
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
