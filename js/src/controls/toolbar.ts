/** The bar above the map: what to show, and how much of it. */

import { h } from "../dom.ts";
import { ZOOM_KEY } from "../interaction/gestures.ts";
import { ZOOM_STEP } from "../interaction/keyboard.ts";
import { paintButton } from "../painting/controls.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { downloadMenu } from "./download.ts";
import { finder } from "./finder.ts";
import { button, kernelOnly, segments } from "./inputs.ts";
import { layerMenu } from "./layer-menu.ts";

export function toolbar(store: Store, stage: Stage): HTMLElement {
  const bar = h(
    "div",
    { class: "som-toolbar" },
    layerMenu(store),
    viewSwitch(store),
    h("span", { class: "som-spacer" }),
    finder(store, stage),
    kernelOnly(store, paintButton),
    lassoButton(stage),
    zoomButtons(stage),
    downloadMenu(store, stage),
    document.fullscreenEnabled && fullScreenButton(),
  );
  store.watch(["_map"], () => {
    bar.inert = !store.get("_map");
  });
  return bar;
}

function viewSwitch(store: Store): HTMLElement {
  const control = segments(
    "View",
    {
      tiled: { label: "Tiled", hint: "The map wraps around: one home island among its copies" },
      single: { label: "Single", hint: "Each unit once. Opposite borders are joined." },
      island: { label: "Island", hint: "Each unit once, cut out along the ridges" },
      "3d": { label: "3-D", hint: "A landscape that dragging turns" },
    },
    (view) => store.set("view", view),
  );
  store.watch(["_map", "view"], () => {
    const { toroidal = true, rows = 2, cols = 2 } = store.get("_map")?.grid ?? {};
    const [tiled, single, island, relief] = control.element.querySelectorAll("button");
    tiled.hidden = island.hidden = !toroidal;
    relief.hidden = Math.min(rows, cols) === 1;
    single.textContent = toroidal ? "Single" : "Flat";
    control.element.hidden = tiled.hidden && relief.hidden;
    const view = store.get("view");
    control.show(toroidal || view === "3d" ? view : "single");
  });
  return control.element;
}

function lassoButton(stage: Stage): HTMLElement {
  const element = button(
    { label: "Lasso", hint: "Drag to select (or hold Shift and drag)" },
    () => {
      stage.lassoing = !stage.lassoing;
      element.ariaPressed = `${stage.lassoing}`;
      stage.redraw();
    },
    "M5 10.3C3.2 9.6 2 8.3 2 6.8 2 4.7 4.7 3 8 3s6 1.7 6 3.8-2.7 3.8-6 3.8c-3.5 0-4 1.4-2.5 3.4",
  );
  element.ariaPressed = "false";
  return element;
}

function zoomButtons(stage: Stage): HTMLElement {
  const zoom = (label: string, factor: number, drawing: string) =>
    button(
      { label, hint: `${label} (${ZOOM_KEY} + scroll, or pinch)` },
      () => stage.zoomBy(factor),
      drawing,
    );
  return h(
    "div",
    { class: "som-group", role: "group", "aria-label": "Zoom" },
    zoom("Zoom out", 1 / ZOOM_STEP, "M3.5 8h9"),
    zoom("Zoom in", ZOOM_STEP, "M3.5 8h9M8 3.5v9"),
    button(
      { label: "Reset view", hint: "Show the whole map again" },
      () => stage.move((renderer) => renderer.reset()),
      "M2.5 8L8 3l5.5 5M4.2 6.8V13h7.6V6.8",
    ),
  );
}

function fullScreenButton(): HTMLElement {
  const element = button(
    { label: "Full screen", hint: "Fill the screen, or come back" },
    () =>
      element.closest(":fullscreen")
        ? document.exitFullscreen()
        : element.closest(".som-widget")?.requestFullscreen(),
    "M3 6V3h3M10 3h3v3M13 10v3h-3M6 13H3v-3",
  );
  return element;
}
