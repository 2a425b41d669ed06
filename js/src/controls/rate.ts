/** On a card: the region's rate or mean of the outcome, with its interval, beside all rows'. */

import { h } from "../dom.ts";
import { counted } from "../format.ts";
import type { Rate } from "../state.ts";

export function rateBlock(
  { subject, value, interval, overall, heldOut, known, bar }: Rate,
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
  const title = `${subject} is ${value} in the ${counted(known, "row")} here that have an outcome, and ${overall} in all`;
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
    heldOut &&
      h(
        "span",
        {
          class: "som-quiet",
          title: "These rows had no say in the regions, so new rows will be more like them",
        },
        `Among its held-out rows: ${heldOut}`,
      ),
    known < size && h("span", { class: "som-quiet" }, `Known for ${counted(known, "row")}`),
  );
}
