/** The coloring's fidelity scores, with a verdict in plain words. */

import { fill, h } from "../dom.ts";
import type { Score } from "../state.ts";
import type { Store } from "../store.ts";

/** The least `ciede2000` at which steps of color are called true. */
const LEAST_CHECK = 0.7;

export function trust(store: Store): HTMLElement {
  const summary = h("summary");
  const list = h("div", { class: "som-scores" });
  const element = h("details", { class: "som-trust" }, summary, list);
  store.watch(["_scores", "_color_key", "preview"], () => {
    const score = store.get("_scores")?.[store.get("preview")];
    if (!score) {
      fill(summary, "Judging the colors…");
      fill(list);
      return;
    }
    fill(summary, score.rows == null ? verdictOnUnits(score) : verdictOnRows(score.rows));
    const { rows, within, between, local, overall, twins, contrast, speckle, ciede2000 } = score;
    fill(
      list,
      rows != null && line("Rows", rows.toFixed(2), "More different rows differ more in color."),
      store.get("_color_key")?.caution &&
        h(
          "p",
          { class: "som-quiet" },
          "No coloring is true here: color has three dimensions, and these rows have many more.",
        ),
      within != null &&
        line("Within", within.toFixed(2), "Color steps match the data's inside a region."),
      between != null &&
        line("Between", between.toFixed(2), "More different regions differ more in color."),
      line("Check", ciede2000?.toFixed(2), "The match of steps by CIEDE2000, which no fit uses."),
      line("Local", local?.toFixed(2), "Color steps match the data's steps; 1 is exact."),
      line("Overall", overall?.toFixed(2), "More different means farther apart; 1 is always."),
      line(
        "Twins",
        twins == null ? undefined : `${(100 * twins).toFixed(1)}%`,
        "Very different units with nearly one color.",
      ),
      line("Contrast", contrast?.toFixed(0), "The average color difference; 45 is vivid."),
      line("Speckle", speckle?.toFixed(2), "Above 1, the colors are rougher than the map."),
    );
  });
  return element;
}

function verdictOnUnits({ local, overall, twins, ciede2000 }: Score): string {
  if (local == null || overall == null) return "Too little variety to judge the colors";
  if ((twins ?? 0) > 0.05) return "Caution: unlike units share colors";
  const isTrueNearby = local >= 0.85 && (ciede2000 ?? 1) >= LEAST_CHECK;
  if (isTrueNearby && overall >= 0.7) return "Colors are true, near and far";
  if (isTrueNearby) return "Colors are true only for neighbors";
  if (overall >= 0.7) return "Colors are true only broadly";
  return "Colors are a rough guide";
}

function verdictOnRows(score: number): string {
  const grade = score >= 0.8 ? "true of" : score >= 0.65 ? "broadly true of" : "a rough guide to";
  return `Colors are ${grade} the rows: ${score.toFixed(2)}`;
}

function line(name: string, value: string | undefined, meaning: string): HTMLElement {
  const figure = h("strong", { class: "som-number" }, value ?? "n/a");
  return h("p", {}, h("span", {}, name), figure, h("span", { class: "som-quiet" }, meaning));
}
