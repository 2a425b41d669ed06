/** The coloring's fidelity scores, with a verdict in plain words. */

import { fill, h } from "../dom.ts";
import type { Score } from "../state.ts";
import type { Store } from "../store.ts";

/** The least `ciede2000` at which steps of color are called true. */
const LEAST_CHECK = 0.7;

/** Each measure's name, its meaning, and its decimals; a share is shown in percent. */
export const MEASURES: Record<keyof Score, [name: string, meaning: string, digits: number | "%"]> =
  {
    rows: ["Rows", "More different rows differ more in color.", 2],
    within: ["Within", "Color steps match the data's inside a region.", 2],
    between: ["Between", "More different regions differ more in color.", 2],
    ciede2000: ["Check", "The match of steps by CIEDE2000, which no fit uses.", 2],
    local: ["Local", "Color steps match the data's steps; 1 is exact.", 2],
    overall: ["Overall", "More different means farther apart; 1 is always.", 2],
    twins: ["Twins", "Very different units with nearly one color.", "%"],
    contrast: ["Contrast", "The average color difference; 45 is vivid.", 0],
    speckle: ["Speckle", "Above 1, the colors are rougher than the map.", 2],
  };

export function figureOf(score: Score, measure: keyof Score): string {
  const [value, digits] = [score[measure], MEASURES[measure][2]];
  if (value == null) return "n/a";
  return digits === "%" ? `${(100 * value).toFixed(1)}%` : value.toFixed(digits);
}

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
    const lineOf = (measure: keyof Score) => line(score, measure);
    fill(
      list,
      score.rows != null && lineOf("rows"),
      store.get("_color_key")?.caution &&
        h(
          "p",
          { class: "som-quiet" },
          "No coloring is true here: color has three dimensions, and these rows have many more.",
        ),
      score.within != null && lineOf("within"),
      score.between != null && lineOf("between"),
      ...(["ciede2000", "local", "overall", "twins", "contrast", "speckle"] as const).map(lineOf),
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

function line(score: Score, measure: keyof Score): HTMLElement {
  const [name, meaning] = MEASURES[measure];
  const figure = h("strong", { class: "som-number" }, figureOf(score, measure));
  return h("p", {}, h("span", {}, name), figure, h("span", { class: "som-quiet" }, meaning));
}
