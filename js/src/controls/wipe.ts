/** The wipe across the map: the widget's coloring on its left, and a second one on its right. */

import { fill, h, icon } from "../dom.ts";
import { pictureOf } from "../look.ts";
import type { Painter } from "../renderers/renderer.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";

/** How far each key moves the wipe, as a share of the map's width. */
const KEYS: Record<string, number> = {
  ArrowLeft: -0.02,
  ArrowDown: -0.02,
  ArrowRight: 0.02,
  ArrowUp: 0.02,
  PageDown: -0.2,
  PageUp: 0.2,
  Home: -1,
  End: 1,
};

/** The names of the left and the right coloring. */
export function sidesOf(store: Store): [string, string] {
  const [left, right] = [store.get("coloring"), store.get("_compared")?.method].map(
    (method) => store.get("_menus").colorings.find(({ name }) => name === method)?.label ?? "",
  );
  return [left, left === right ? `${right}, as it was` : right];
}

export function attachWipe(store: Store, stage: Stage): void {
  const { canvas } = stage;
  const labels = [h("span", { class: "som-wipe-left" }), h("span", { class: "som-wipe-right" })];
  const grip = h(
    "span",
    { class: "som-wipe-grip" },
    icon("M6 4.5L2.5 8 6 11.5M10 4.5L13.5 8 10 11.5"),
  );
  const handle = h("div", { role: "slider", tabindex: 0, "aria-label": "Wipe" }, grip);
  const element = h("div", { class: "som-wipe", hidden: "" }, ...labels, handle);
  stage.element.append(element);

  let share = 0.5;
  const moveTo = (wanted: number) => {
    share = Math.min(1, Math.max(0, wanted));
    const [[left, right], percent] = [sidesOf(store), Math.round(100 * share)];
    fill(labels[0], left);
    fill(labels[1], right);
    handle.ariaValueNow = `${percent}`;
    handle.ariaValueText = `${percent}% ${left}, ${100 - percent}% ${right}`;
    element.style.setProperty("--share", `${100 * share}%`);
    stage.redraw();
  };
  store.watch(["_compared", "coloring"], () => moveTo(store.get("_compared") ? share : 0.5));

  let heldAt = 0; // the pointer's share less the wipe's, so that a press does not move it
  const shareAt = (event: PointerEvent) => stage.locate(event)[0] / canvas.width;
  handle.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    handle.setPointerCapture(event.pointerId);
    heldAt = shareAt(event) - share;
  });
  handle.addEventListener("pointermove", (event) => {
    if (handle.hasPointerCapture(event.pointerId)) moveTo(shareAt(event) - heldAt);
  });
  handle.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    moveTo(share + KEYS[event.key]);
  });

  const rightSide = painterOfSecond(store, stage);
  // First, so that what the other listeners draw lies over both sides.
  stage.listeners.unshift((ctx) => {
    if (stage.isExporting) return; // downloads have the widget's own colors
    const paint = rightSide();
    element.hidden = !paint;
    if (!paint) return;
    const { offsetLeft, offsetTop, offsetWidth, offsetHeight, width, height } = canvas;
    element.style.inset = `${offsetTop}px auto auto ${offsetLeft}px`;
    Object.assign(element.style, { width: `${offsetWidth}px`, height: `${offsetHeight}px` });
    ctx.save();
    ctx.beginPath();
    ctx.rect(Math.round(share * width), 0, width, height);
    ctx.clip();
    ctx.clearRect(0, 0, width, height);
    paint(ctx, stage.hovered);
    ctx.restore();
  });
}

/** Returns a getter of the painter for the second coloring, or of nothing if there is no wipe. */
function painterOfSecond(store: Store, stage: Stage): () => Painter | undefined {
  let madeFrom: unknown[] = [];
  let painter: Painter | undefined;
  return () => {
    const [{ picture, renderer }, second] = [stage, store.get("_compared")?.rgb];
    const sources = [picture, renderer, second];
    if (sources.every((source, at) => source === madeFrom[at])) return painter;
    const isShown = picture && store.get("layer") === "coloring" && !store.get("_frame");
    const fits = isShown && second?.length === picture.rgb.length;
    const page = fits && { paper: picture.paper, text: picture.text };
    const twin = page && pictureOf(store, page, store.get("ridges"), second);
    [madeFrom, painter] = [sources, twin ? renderer?.painterOf?.(twin) : undefined];
    return painter;
  };
}
