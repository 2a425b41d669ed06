/** How many clusters there are, and what sets each apart. */

import { cssColor } from "../canvas.ts";
import { fill, h } from "../dom.ts";
import { counted, formatNumber } from "../format.ts";
import { select } from "../interaction/selection.ts";
import type { ClusterData } from "../state.ts";
import type { Store } from "../store.ts";
import { decode } from "../wire.ts";
import { menu, option, slider } from "./inputs.ts";

const USUAL_MOST = 20;

export function clusterCount(store: Store): HTMLElement {
  const element = h("div");
  let control: ReturnType<typeof slider> | null = null;
  let builtFor = "";
  store.watch(["_grouping", "n_clusters", "layer", "outlines", "coloring_options"], () => {
    const [clusters, layer] = [store.get("_grouping")?.clusters, store.get("layer")];
    const emphasized = layer === "coloring" && Boolean(store.get("coloring_options").emphasis);
    element.hidden = !clusters || !(layer === "clusters" || emphasized || store.get("outlines"));
    if (!clusters) return;
    const { found, sizes } = clusters;
    const most = Math.min(clusters.most, Math.max(USUAL_MOST, 2 * found, sizes.length));
    if (!control || builtFor !== `${most} ${found}`) {
      builtFor = `${most} ${found}`;
      control = slider(
        {
          label: "Clusters",
          hint: "Starts at the count that the data show",
          least: 1,
          most,
          step: 1,
        },
        (count) => store.set("n_clusters", count === found ? null : count),
        (count) => (count === found ? `${count}, as found` : `${count}`),
      );
      fill(element, control.element);
    }
    control.show(store.get("n_clusters") ?? found);
  });
  return element;
}

export function clusterList(store: Store): HTMLElement {
  const method = menu(
    { label: "Found by", hint: "Gaps and dips in density, or Ward's compact groups" },
    (name) => store.set("cluster_method", name),
  );
  method.offer(option("watershed", "Watershed"), option("ward", "Ward"));
  const list = h("div", { class: "som-clusters" });
  const notes = h("p", { class: "som-quiet" });
  const element = h("div", { class: "som-stack" }, store.hasKernel && method.element, list, notes);
  store.watch(["_grouping", "layer", "cluster_method"], () => {
    const clusters = store.get("_grouping")?.clusters;
    element.hidden = !clusters || store.get("layer") !== "clusters";
    if (!clusters || element.hidden) return;
    method.show(store.get("cluster_method"));
    fill(list, ...clusters.sizes.map((_, number) => card(store, clusters, number)));
    const outliers = [...decode(clusters.outliers)].reduce((sum, count) => sum + count, 0);
    fill(
      notes,
      clusters.found === 1 && "No gap or sure dip in density parts these rows. ",
      outliers > 0 && `Rings mark ${counted(outliers, "outlier")}. `,
      clusters.agreement !== null &&
        `Agreement with the known classes: ${clusters.agreement.toFixed(2)} (adjusted Rand index).`,
    );
  });
  return element;
}

function card(store: Store, clusters: ClusterData, number: number): HTMLElement {
  const swatch = h("span", { class: "som-swatch" });
  swatch.style.background = cssColor(decode(clusters.colors), number);
  const size = h("span", { class: "som-quiet" }, counted(clusters.sizes[number], "row"));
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
  const element = h(
    "button",
    { type: "button", class: "som-cluster", title: "Select this cluster" },
    h("span", { class: "som-heading" }, swatch, h("strong", {}, `Cluster ${number}`), size),
    ...traits,
  );
  element.addEventListener("click", () => {
    const labels = decode(clusters.units);
    select(
      store,
      [...labels.keys()].filter((unit) => labels[unit] === number),
    );
  });
  return element;
}
