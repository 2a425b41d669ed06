/** On a card: the region's rate or mean of the outcome, with its interval, beside all rows'. */

import { h } from "../dom.ts";
import { counted } from "../format.ts";
import type { Rate } from "../state.ts";

export function rateBlock(
  { subject, value, interval, overall, known, bar }: Rate,
  size: number,
): HTMLElement {
  const drawing = h(
    "span",
    { class: "som-rate-bar", "aria-hidden": "true" },
    h("i"),
    h("b"),
    h("u"),
  );
  for (const [at, name] of ["low", "value", "high", "overall"].entries()) {
    drawing.style.setProperty(`--${name}`, `${100 * bar[at]}%`);
  }
  const title = `${subject}: ${value} of the ${counted(known, "row")} that have an outcome here, ${overall} of all`;
  return h(
    "span",
    { class: "som-rate", title },
    h(
      "span",
      { class: "som-telling" },
      h("span", { class: "som-clip" }, subject),
      h("strong", { class: "som-number" }, value),
      h("span", { class: "som-number som-quiet" }, `all ${overall}`),
    ),
    interval &&
      h(
        "span",
        { class: "som-telling" },
        drawing,
        h("span", { class: "som-quiet", title: "The 95% interval" }, interval),
      ),
    known < size && h("span", { class: "som-quiet" }, `Known for ${counted(known, "row")}`),
  );
}
