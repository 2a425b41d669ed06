/** The slider for the number of regions, with a mark at the number of clusters found. */

import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import { centersParameter } from "../painting/centers.ts";
import type { Store } from "../store.ts";
import { button, slider } from "./inputs.ts";

const USUAL_MOST = 16;

export function regionCount(store: Store): HTMLElement {
  const element = h("div", { class: "som-count" });
  const reset = button(
    { label: "Reset", hint: "Back to the regions that the map opens on" },
    () => {
      store.set("n_clusters", null);
      element.querySelector("input")?.focus(); // this button vanishes, and would drop the focus
    },
  );
  let control: ReturnType<typeof slider> | null = null;
  let [builtFor, most] = ["", 0];
  store.watch(["_report", "n_clusters", "coloring"], () => {
    const report = store.get("_report");
    element.hidden = !report || report.most === 1 || !!centersParameter(store);
    if (!report) return;
    const { found, opening } = report;
    const count = Math.min(store.get("n_clusters") ?? opening, report.most);
    // The range never shrinks within one hierarchy, or the slider would change under the pointer.
    if (
      !control ||
      builtFor !== `${report.most} ${found} ${opening} ${report.nests}` ||
      count > most
    ) {
      builtFor = `${report.most} ${found} ${opening} ${report.nests}`;
      most = Math.min(
        report.most,
        Math.max(USUAL_MOST, 2 * opening, Math.ceil(1.5 * found), count),
      );
      const choose = (count: number) => store.set("n_clusters", count === opening ? null : count);
      const hint = "Fewer, or finer ones of the same hierarchy";
      control = slider({ label: "Regions", hint, least: 1, most, step: 1 }, choose);
      const label = found === 1 ? "no separate groups" : `${counted(found, "cluster")} found`;
      const mark = button({ label, hint: "Show only what the data part" }, () => choose(found));
      const scale = h("div", { class: "som-found" }, mark);
      scale.style.setProperty("--share", `${(found - 1) / (most - 1 || 1)}`);
      fill(element, control.element, reset, report.nests && scale);
    }
    control.show(count);
    reset.hidden = store.get("n_clusters") === null;
  });
  return element;
}
