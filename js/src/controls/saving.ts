/** Saving what is on show as a PNG, at any scale. */

import { download, h } from "../dom.ts";
import type { Stage } from "../stage.ts";
import { button, numberField } from "./inputs.ts";

const MOST_SCALE = 12; // browsers refuse a canvas much beyond this

export function saveButton(stage: Stage): HTMLElement {
  const scale = numberField(
    { label: "Enlarge", hint: "Pixels in the file for each on screen" },
    0.5,
    MOST_SCALE,
    "any",
  );
  scale.show(2);
  const form = h(
    "form",
    { class: "som-popup", hidden: "" },
    scale.element,
    h("button", { type: "submit" }, "Save PNG"),
  );
  const opener = button(
    { label: "Save a picture", hint: "Save what is on show as a PNG" },
    () => {
      form.hidden = !form.hidden;
      opener.ariaExpanded = `${!form.hidden}`;
    },
    "M8 2.5v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  );
  opener.ariaExpanded = "false";
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    opener.click();
    const png = await stage.snapshot(scale.value());
    if (png) download(png, "map.png");
  });
  return h("span", { class: "som-anchor" }, opener, form);
}
