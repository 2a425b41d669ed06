/** Pointing at a country, by mouse, finger or arrow keys: its tooltip, its rings and its selection. */

import { pixelRatio } from "../canvas.ts";
import { swatch } from "../controls/inputs.ts";
import { type Child, fill, h } from "../dom.ts";
import { fieldNamed } from "../fields.ts";
import { counted } from "../format.ts";
import { cellSize } from "../geometry/camera.ts";
import { homeCell } from "../geometry/island.ts";
import type { Point } from "../geometry/lattice.ts";
import { select } from "../interaction/selection.ts";
import { layerReading, placeTooltip, readingList } from "../interaction/tooltip.ts";
import { veilOf } from "../look.ts";
import { FlatRenderer } from "../renderers/flat.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { ownValues } from "./colors.ts";
import { unitsHolding } from "./countries.ts";
import type { WorldPainter } from "./painter.ts";
import type { Countries } from "./state.ts";

const REACH = { mouse: 4, touch: 14 }; // CSS pixels by which a pointer may miss a country
const RING = 9; // CSS pixels; many rings are half as large
const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export class WorldPointer {
  /** The country pointed at, or -1. */
  country = -1;
  /** The pointer's x in the window. The tooltip follows it under the world, and hides neither picture. */
  #across = 0;
  readonly #canvas: HTMLCanvasElement;
  #painter: WorldPainter | null = null;
  readonly #card = h("div", { class: "som-tooltip", role: "tooltip", "aria-live": "polite" });
  readonly #store: Store;
  readonly #stage: Stage;

  constructor(store: Store, stage: Stage, canvas: HTMLCanvasElement) {
    [this.#store, this.#stage, this.#canvas] = [store, stage, canvas];
    const aim = ({ clientX, clientY, pointerType }: PointerEvent) => {
      const { left, top, width } = canvas.getBoundingClientRect();
      const km = (this.#painter?.shapes.size[0] ?? 0) / width;
      const reach = km * (pointerType === "touch" ? REACH.touch : REACH.mouse);
      const country = this.#painter?.countryAt(
        [km * (clientX - left), km * (clientY - top)],
        reach,
      );
      canvas.style.cursor = (country ?? -1) < 0 ? "" : "pointer";
      this.#pointAt(country ?? -1, clientX);
    };
    canvas.addEventListener("pointermove", aim);
    canvas.addEventListener("pointerdown", aim);
    canvas.addEventListener("click", ({ shiftKey }) => this.#pick(shiftKey));
    // The notebook would take a shift-click as selecting a range of cells.
    canvas.addEventListener("mousedown", (event) => {
      if (!event.shiftKey) return;
      event.preventDefault();
      event.stopPropagation();
    });
    const leave = () => this.country >= 0 && this.#pointAt(-1, 0);
    // A finger's tooltip stays after the tap, until the next one.
    canvas.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && leave());
    for (const type of ["blur", "pointercancel"]) canvas.addEventListener(type, leave);
    stage.canvas.addEventListener("pointerdown", leave);
    canvas.addEventListener("keydown", (event) => {
      const [painter, step] = [this.#painter, STEPS[event.key]];
      const count = painter?.countries?.names.length;
      if (!painter || !count || !(step || event.key === "Enter")) return;
      event.preventDefault();
      event.stopPropagation();
      if (!step) return this.#pick(event.shiftKey);
      const next = (Math.max(this.country, step < 0 ? 0 : -1) + step + count) % count;
      const { left, width } = canvas.getBoundingClientRect();
      this.#pointAt(next, left + (width * painter.placeOf(next)[0]) / painter.shapes.size[0]);
    });
  }

  /** Follows a new painter, whose countries are numbered anew. */
  use(painter: WorldPainter | null): void {
    [this.#painter, this.country] = [painter, -1];
  }

  /** Shows the tooltip, and rings the country's units on the map's canvas `ctx`. */
  show(ctx: CanvasRenderingContext2D, color: string | null): void {
    const [countries, root] = [
      this.#painter?.countries,
      this.#stage.element.closest(".som-widget"),
    ];
    if (this.country < 0 || !countries || !root || this.#store.get("_frame")) {
      this.#card.remove();
      return;
    }
    const content = h("div", {}, ...describe(this.#store, countries, this.country, color));
    // Only a change is put in, since a screen reader says each.
    if (content.innerHTML !== this.#card.innerHTML) fill(this.#card, ...content.childNodes);
    if (!this.#card.isConnected) root.append(this.#card);
    const { bottom } = this.#canvas.getBoundingClientRect();
    placeTooltip(this.#card, root, [this.#across, bottom], this.#stage.element);
    const units = unitsHolding(countries, this.country);
    const { ink } = this.#store.get("_menus").style;
    const [rings, radius] = [new Path2D(), (units.length > 1 ? RING / 2 : RING) * pixelRatio()];
    for (const [x, y] of spotsOf(this.#store, this.#stage, units)) {
      rings.moveTo(x + radius, y);
      rings.arc(x, y, radius, 0, 2 * Math.PI);
    }
    for (const [strokeStyle, width] of [["#fff", 5] as const, [ink, 2] as const]) {
      Object.assign(ctx, { strokeStyle, lineWidth: width * pixelRatio() });
      ctx.stroke(rings);
    }
  }

  #pointAt(country: number, across: number): void {
    [this.country, this.#across] = [country, across];
    if (country >= 0) this.#stage.pointer = null; // a finger's last tooltip on the map
    this.#stage.redraw();
  }

  /** Finds the country's rows, or lets them go if they are the selection. */
  #pick(extend: boolean): void {
    const [store, countries, { country }] = [this.#store, this.#painter?.countries, this];
    if (country < 0 || !countries || store.get("_frame")) return;
    const isWhole = store.get("_classes")?.selected === countries.sizes[country];
    if (!extend && isWhole && `${store.get("_world_chosen")?.selected}` === `${country}`) {
      select(store, []);
      return;
    }
    store.ask("country", { number: countries.numbers[country], extend });
    if ((store.get("_tab") ?? "regions") === "regions") store.setLocal("_tab", "selection");
    this.#stage.move((renderer) => renderer.reveal(countries.units[country]));
  }
}

/** Where the map's canvas shows these units: on the island if there is one, else everywhere. */
function spotsOf(store: Store, { renderer }: Stage, units: number[]): Point[] {
  const regions = store.get("_regions");
  if (renderer instanceof FlatRenderer && regions && veilOf(store) > 0) {
    const { lattice, view } = renderer;
    const [sx, sy] = cellSize(lattice, view);
    const centers = units.map((unit) => lattice.cellCenter(...homeCell(regions, unit)));
    return centers.map(([x, y]) => [view.left + x * sx, view.top + y * sy]);
  }
  const [wanted, spots] = [new Set(units), [] as Point[]];
  renderer?.forEachUnit((unit, x, y) => wanted.has(unit) && spots.push([x, y]));
  return spots;
}

function describe(store: Store, countries: Countries, at: number, color: string | null): Child[] {
  const [unit, size] = [countries.units[at], countries.sizes[at]];
  const [names, regions] = [store.get("_report")?.names ?? [], store.get("_regions")];
  const region = names.length > 1 && regions && names[regions.units[unit]];
  const where = size > 1 ? "Its most typical row is in " : "In the region ";
  return [
    h(
      "header",
      {},
      color && swatch(color),
      h("strong", {}, countries.names[at]),
      size > 1 && h("span", { class: "som-quiet" }, counted(size, "row")),
    ),
    region && h("p", {}, h("span", { class: "som-quiet" }, where), region),
    ownReading(store, at, size),
    readingList("Typical at its place on the map", layerReading(store, unit)),
  ];
}

function ownReading(store: Store, country: number, size: number): Child {
  const [value, column] = [ownValues(store)?.values[country], store.get("_column")];
  if (value === undefined || !column) return null;
  const field = fieldNamed(store, column.name);
  const text = Number.isNaN(value) ? "no value" : (field?.format(value) ?? column.key?.[value]);
  const name = column.level === null ? column.column : `${column.column}: ${column.level}`;
  const title = size > 1 ? "Over its rows" : "Its own value";
  return readingList(title, [{ name, text: text ?? "", share: null }]);
}
