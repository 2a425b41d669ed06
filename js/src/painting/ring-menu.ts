/** The menu of one center: its region's name, its color, and its removal. */

import { button } from "../controls/inputs.ts";
import { fill, h } from "../dom.ts";
import type { Point } from "../geometry/lattice.ts";
import type { Store } from "../store.ts";
import { centersParameter, freshColors, readCenters, writeCenters } from "./centers.ts";
import type { PaintHistory } from "./history.ts";

const OFFERED = 6; // new colors
const GAP = 16; // CSS pixels, from the ring's middle

interface Handlers {
  remove(index: number): void;
  /** The menu has closed while it had the focus. */
  closed(index: number): void;
}

/** The name of the region of this color, or "" until the kernel has made it. */
export function nameOfPaint(store: Store, color: string): string {
  const report = store.get("_report");
  return report?.names[report.paints?.indexOf(color) ?? -1] ?? "";
}

export class RingMenu {
  readonly element = h("div", { class: "som-popup som-ring-menu", role: "dialog", hidden: "" });
  /** The index of the center, or -1 while the menu is closed. */
  center = -1;
  readonly #store: Store;
  readonly #history: PaintHistory;
  readonly #handlers: Handlers;
  readonly #name = h("input", { type: "text", "aria-label": "Name of the region", maxlength: 200 });
  #given = "";

  constructor(store: Store, history: PaintHistory, handlers: Handlers) {
    [this.#store, this.#history, this.#handlers] = [store, history, handlers];
    this.#name.addEventListener("blur", () => this.#rename());
    this.#name.addEventListener("keydown", ({ key, isComposing }) => {
      if (key === "Escape") this.#name.value = this.#given;
      // A frame later, or the key would go on to press the ring's button.
      if (!isComposing && (key === "Enter" || key === "Escape"))
        requestAnimationFrame(() => this.close());
    });
    store.watch(["_report"], () => {
      this.#name.placeholder = nameOfPaint(store, this.#color) || "Name";
    });
    document.addEventListener(
      "pointerdown",
      (event) => event.composedPath().includes(this.element.parentNode as Node) || this.close(),
      { signal: store.signal },
    );
  }

  get #color(): string {
    return readCenters(this.#store)[this.center]?.color ?? "";
  }

  open(center: number, takesFocus: boolean): void {
    this.center = center;
    const [store, color, centers] = [this.#store, this.#color, readCenters(this.#store)];
    const [report, name] = [store.get("_report"), nameOfPaint(store, color)];
    const isRenamed = report?.renamed.includes(report.paints?.indexOf(color) ?? -1);
    this.#name.value = this.#given = isRenamed ? name : "";
    this.#name.placeholder = name || "Name";
    const others = [...new Set(centers.map((each) => each.color))].filter((each) => each !== color);
    const fresh = freshColors(centersParameter(store)?.palette ?? [], centers, OFFERED);
    const isShared = centers.filter((each) => each.color === color).length > 1;
    const row = (title: string, ...choices: HTMLElement[]) =>
      h(
        "div",
        { role: "group", "aria-label": title },
        h("span", { class: "som-quiet" }, title),
        h("div", {}, ...choices),
      );
    fill(
      this.element,
      h("span", { class: "som-quiet", "aria-hidden": "true" }, "Name"),
      this.#name,
      others.length > 0 &&
        row(
          "Merge with",
          ...others.map((each) =>
            this.#choice(each, `Merge with ${nameOfPaint(store, each) || each}`),
          ),
        ),
      row(
        isShared ? "Split off in" : "Color",
        ...fresh.map((each) => this.#choice(each, `Color ${each}`)),
        this.#picker(),
      ),
      button({ label: "Remove center", hint: "Or press Delete" }, () =>
        this.#handlers.remove(center),
      ),
    );
    Object.assign(this.element, { hidden: false, ariaLabel: `Center ${center + 1}` });
    if (takesFocus) this.#name.focus({ preventScroll: true });
  }

  close(): void {
    if (this.center < 0) return;
    this.#rename();
    const [center, hadFocus] = [this.center, this.element.matches(":focus-within")];
    this.center = -1;
    if (hadFocus) this.#handlers.closed(center);
    this.element.hidden = true;
  }

  /** On the side of the ring that has room, inside the map's box. */
  placeBeside([x, y]: Point): void {
    const { offsetWidth: width, offsetHeight: height, parentElement: box, style } = this.element;
    if (!box) return;
    const left = x + GAP + width < box.clientWidth ? x + GAP : x - GAP - width;
    style.left = `${Math.max(2, left)}px`;
    style.top = `${Math.max(2, Math.min(y - GAP, box.clientHeight - height - 2))}px`;
  }

  #rename(): void {
    const name = this.#name.value.trim();
    if (this.center < 0 || name === this.#given) return;
    this.#store.send({ type: "rename-paint", color: this.#color, name });
    this.#given = name;
  }

  #recolor(color: string): void {
    const centers = readCenters(this.#store);
    if (this.center >= 0)
      writeCenters(this.#store, centers.with(this.center, { ...centers[this.center], color }));
  }

  #choice(color: string, label: string): HTMLElement {
    const element = h("button", { type: "button", title: label, "aria-label": label });
    element.style.background = color;
    element.addEventListener("click", () => {
      this.#recolor(color);
      this.close();
    });
    return element;
  }

  #picker(): HTMLElement {
    const picker = h("input", {
      type: "color",
      value: this.#color,
      title: "Any color",
      "aria-label": "Any color",
    });
    picker.addEventListener("input", () => {
      this.#history.hold(true);
      this.#recolor(picker.value);
    });
    for (const end of ["change", "blur"])
      picker.addEventListener(end, () => this.#history.hold(false));
    return picker;
  }
}
