/** Pointer, touch and wheel input. A plain wheel and a vertical swipe still scroll the page. */

import { pixelRatio } from "../canvas.ts";
import { h } from "../dom.ts";
import type { Point } from "../geometry/lattice.ts";
import type { Gesture, Stage } from "../stage.ts";

const CLICK_SLACK = 4; // CSS pixels that a click may stray
export const ZOOM_KEY = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘" : "Ctrl";

export function attachGestures(stage: Stage): void {
  const { canvas } = stage;
  const held = new Map<number, Point>();
  let travelled = 0;
  let gesture: Gesture | null = null;
  const dragging = () => travelled > CLICK_SLACK * pixelRatio();
  const hover = (point: Point | null) => {
    stage.pointer = point;
    stage.redraw();
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    held.set(event.pointerId, stage.locate(event));
    travelled = held.size > 1 ? Infinity : 0;
    gesture = held.size === 1 ? stage.press(stage.locate(event), event) : null;
  });
  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [held.get(event.pointerId), stage.locate(event)];
    if (!from) return hover(to);
    held.set(event.pointerId, to);
    travelled += distance(from, to);
    if (dragging()) stage.pointer = null;
    canvas.classList.toggle("som-dragging", dragging());
    if (gesture?.drag) return gesture.drag(to);
    const other = [...held.values()].find((point) => point !== to);
    stage.move((renderer) => {
      if (!other) return renderer.pan(to[0] - from[0], to[1] - from[1]);
      renderer.pan((to[0] - from[0]) / 2, (to[1] - from[1]) / 2);
      const factor = distance(to, other) / distance(from, other);
      if (Number.isFinite(factor)) {
        renderer.zoomBy(factor, (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
      }
    });
  });
  const release = (event: PointerEvent) => {
    if (!held.delete(event.pointerId)) return;
    canvas.classList.remove("som-dragging");
    const finished = event.type === "pointerup";
    if (finished && !dragging()) hover(stage.locate(event));
    gesture?.end(stage.locate(event), dragging() || !finished);
    gesture = null;
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") hover(null); // a finger's tooltip stays after the tap
  });
  // The notebook would take a shift-click as selecting a range of cells.
  canvas.addEventListener("mousedown", (event) => {
    if (!event.shiftKey) return;
    event.preventDefault();
    event.stopPropagation();
  });
  // The browser must not take two fingers, or one that holds a tool, for a scroll.
  canvas.addEventListener(
    "touchmove",
    (event) => (event.touches.length > 1 || gesture?.drag) && event.preventDefault(),
    { passive: false },
  );
  attachWheel(stage);
}

function attachWheel(stage: Stage): void {
  const tip = h("div", { class: "som-tip", "aria-hidden": "true" }, `${ZOOM_KEY} + scroll to zoom`);
  stage.element.append(tip);
  let tipsLeft = 2;
  const onWheel = (event: WheelEvent) => {
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      // A trackpad's pinch comes as many small steps, a wheel's notch as one large one.
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      const factor = Math.exp(-Math.max(-30, Math.min(30, pixels)) / 100);
      stage.move((renderer) => renderer.zoomBy(factor, ...stage.locate(event)));
      tipsLeft = 0;
    } else if (tipsLeft > 0 && tip.getAnimations().length === 0) {
      tipsLeft--;
      tip.animate({ opacity: [0, 1, 1, 1, 1, 0] }, 1800);
    }
  };
  stage.canvas.addEventListener("wheel", onWheel, { passive: false });
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
