/**
 * The Clusters tab: the cards, a verdict on the borders, and a slider for the number of clusters.
 */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import type { ClusterData } from "../state.ts";
import type { Store } from "../store.ts";
import { clusterCards } from "./cards.ts";
import { button, disclosure, kernelOnly, menu, slider } from "./inputs.ts";

const USUAL_MOST_CLUSTERS = 20;

export function clustersTab(store: Store): HTMLElement {
  const verdict = h("p", { class: "som-quiet" });
  const offers = h("div", { class: "som-chips" });
  const notes = h("p", { class: "som-quiet" });
  store.watch(["_clusters", "_map", "layer"], () => {
    const clusters = store.get("_clusters");
    const waiting = store.get("_map")?.rows === null ? "Clusters need rows." : "Finding clusters…";
    fill(verdict, clusters ? verdictOn(clusters) : waiting);
    const offer = (count: number) =>
      button({ label: `${count} regions`, hint: "Divide the map, to compare its parts" }, () =>
        store.set("n_clusters", count),
      );
    const levels = clusters?.sizes.length === 1 ? clusters.levels.filter((count) => count > 1) : [];
    fill(offers, levels.length > 0 && h("span", {}, "Divide into"), ...levels.map(offer));
    const outliers = store.get("layer") === "clusters" ? clusters?.outliers : 0;
    const agreement =
      clusters && clusters.sizes.length > 1 && clusters.summary.classes.length > 0
        ? clusters.agreement
        : null;
    fill(
      notes,
      !!outliers && `Rings mark ${counted(outliers, "outlier")}. `,
      agreement !== null &&
        `Agreement with the labels: ${agreement.toFixed(2)} (adjusted Rand index).`,
    );
  });
  return h(
    "div",
    { class: "som-pinned" },
    h(
      "div",
      { class: "som-stack" },
      clusterCards(store),
      verdict,
      kernelOnly(store, () => offers),
      notes,
      kernelOnly(store, methodMenu),
    ),
    kernelOnly(store, clusterCount),
  );
}

function methodMenu(store: Store): HTMLElement {
  const methods = store.get("_menus").clusterings;
  const method = menu({ label: "Found by", hint: "How the clusters are found" }, (name) =>
    store.set("cluster_method", name),
  );
  method.offer(...methods.map(([value, label, title]) => h("option", { value, title }, label)));
  store.watch(["cluster_method"], () => method.show(store.get("cluster_method")));
  return disclosure("How they are found", h("div", { class: "som-stack" }, method.element));
}

function clusterCount(store: Store): HTMLElement {
  const element = h("div", { class: "som-count" });
  let control: ReturnType<typeof slider> | null = null;
  let marks: HTMLButtonElement[] = [];
  let builtFor = "";
  store.watch(["_clusters", "n_clusters"], () => {
    const clusters = store.get("_clusters");
    element.hidden = !clusters;
    if (!clusters) return;
    const { found, sizes, levels } = clusters;
    const wide = Math.max(
      Math.min(USUAL_MOST_CLUSTERS, 2 * Math.max(...levels)),
      ...levels,
      2 * found,
    );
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
      fill(element, control.element, group);
    }
    const count = store.get("n_clusters") ?? found;
    control.show(count);
    marks.forEach((mark, at) => {
      mark.ariaPressed = `${levels[at] === count}`;
    });
  });
  return element;
}

function verdictOn({ found, sizes, borders }: ClusterData): string {
  if (found === 1) {
    const rest = sizes.length > 1 ? " These are regions of one continuum." : "";
    return `No separate groups: the rows vary smoothly.${rest}`;
  }
  const kinds = (["gap", "dip", "gradual"] as const).flatMap((kind) => {
    const count = borders.filter((border) => border[2] === kind).length;
    return count ? [kind === "gradual" ? `${count} gradual` : counted(count, kind)] : [];
  });
  return kinds.length ? `Borders: ${kinds.join(", ")}.` : "";
}
