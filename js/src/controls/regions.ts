/** The Regions tab: a sentence on what the regions are, their cards, and the slider. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import { paintControls } from "../painting/controls.ts";
import type { PaintHistory } from "../painting/history.ts";
import type { Store } from "../store.ts";
import { verdictOn, verdictOnPainting } from "../verdicts.ts";
import { regionCards } from "./cards.ts";
import { disclosure, kernelOnly, menu } from "./inputs.ts";
import { regionCount } from "./region-count.ts";

export function regionsTab(store: Store, history: PaintHistory): HTMLElement {
  const verdict = h("p", { class: "som-verdict" });
  const scores = h("p", {
    class: "som-quiet som-held-out",
    title: "These rows had no say in the weights or the regions",
  });
  const notes = h("p", { class: "som-quiet" });
  store.watch(["_report", "_map", "layer"], () => {
    const report = store.get("_report");
    const waiting = store.get("_map")?.rows === null ? "Regions need rows." : "Finding clusters…";
    const onRegions =
      report && (report.paints ? verdictOnPainting(report) : report.nests && verdictOn(report));
    fill(
      verdict,
      report ? [report.outcome?.verdict, onRegions].filter(Boolean).join(" ") : waiting,
    );
    fill(scores, report?.outcome?.scores);
    const outliers = store.get("layer") === "clusters" ? report?.outliers : 0;
    const agreement = report?.summary.classes.length ? report.agreement : null;
    const subject = store.get("n_clusters") === null || report?.paints ? "clusters" : "regions";
    fill(
      notes,
      !!outliers && `Rings mark ${counted(outliers, "outlier")}. `,
      agreement !== null &&
        `Agreement of the ${subject} with the labels: ${agreement.toFixed(2)} (adjusted Rand index).`,
    );
  });
  return h(
    "div",
    { class: "som-pinned" },
    h(
      "div",
      { class: "som-stack" },
      verdict,
      scores,
      regionCards(store),
      notes,
      kernelOnly(store, methodMenu),
    ),
    kernelOnly(store, regionCount),
    kernelOnly(store, () => paintControls(store, history)),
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
