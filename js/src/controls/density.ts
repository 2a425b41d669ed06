/** Controls for the P-matrix radius, over a histogram of row distances, and for the U*-matrix. */

import { fill, h, plot } from "../dom.ts";
import { formatNumber } from "../format.ts";
import type { Store } from "../store.ts";
import { checkbox, slider } from "./inputs.ts";

export function densityControls(store: Store): HTMLElement {
  const radius = slider(
    {
      label: "Radius",
      hint: "Rows this close to a unit count toward its density",
      least: 0.01,
      most: 1,
      step: 0.01,
    },
    (share) => store.set("radius", share * (store.get("_density")?.reach ?? 1)),
    (share) => formatNumber(share * (store.get("_density")?.reach ?? 1)),
  );
  const histogram = h("span", { class: "som-histogram" });
  radius.element.insertBefore(histogram, radius.element.lastChild);
  const robust = checkbox(
    { label: "Robust U*", hint: "Filter the density, and ignore its extremes" },
    (on) => store.set("robust", on),
  );
  const factor = slider(
    {
      label: "Raise sparse ridges",
      hint: "How many times higher a sparse ridge may become",
      least: 1,
      most: 10,
      step: 0.5,
    },
    (value) => store.set("max_factor", value),
    (value) => `up to ${value} times`,
  );
  const caption = h("p", { class: "som-quiet" }, "The bars are the distances between rows.");
  const element = h(
    "div",
    { class: "som-stack" },
    radius.element,
    caption,
    robust.element,
    factor.element,
  );
  store.watch(["_density", "layer", "robust", "max_factor"], () => {
    const [density, layer] = [store.get("_density"), store.get("layer")];
    element.hidden = !density || !["p", "u_star"].includes(layer);
    if (!density) return;
    robust.element.hidden = layer !== "u_star";
    factor.element.hidden = layer !== "u_star" || !store.get("robust");
    const { histogram: counts } = density;
    const bars = counts.map(
      (count, at) => `V${1 - count / Math.max(1, ...counts)}H${(at + 1) / counts.length}`,
    );
    fill(histogram, plot(`M0 1${bars.join("")}V1z`));
    radius.show(density.radius / density.reach);
    robust.show(store.get("robust"));
    factor.show(store.get("max_factor"));
  });
  return element;
}
