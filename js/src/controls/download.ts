/** The Download menu: the rows with their results, figures, and a PNG of the current view. */

import { download, fill, h, icon } from "../dom.ts";
import { counted } from "../format.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { button, kernelOnly, numberField } from "./inputs.ts";

const MOST_SCALE = 12; // browsers refuse a canvas much beyond this

export function downloadMenu(store: Store, stage: Stage): HTMLElement {
  const status = h("p", { class: "som-quiet", role: "status" });
  const open = (on: boolean) => {
    form.hidden = !on;
    opener.ariaExpanded = `${on}`;
  };
  const fetch = async (content: string, name: string) => {
    const [ticket, pieces] = [Math.random().toString(36), [] as Uint8Array<ArrayBuffer>[]];
    const notes: string[] = [];
    try {
      for (let size = 0; pieces.at(-1)?.length !== 0; size += pieces.at(-1)?.length ?? 0) {
        fill(status, `Preparing ${name}${size > 1e6 ? `: ${Math.round(size / 1e6)} MB` : "…"}`);
        const answer = await store.ask("file", { ticket, content, first: !pieces.length });
        pieces.push(answer.piece);
        notes.push(...answer.notes);
      }
      download(new Blob(pieces), name);
      fill(status, notes.join(" "));
      open(notes.length > 0);
    } catch (error) {
      fill(status, (error as Error).message);
    }
  };
  const offer = (label: string, hint: string, content: string, name: string) =>
    button({ label, hint }, () => fetch(content, name));
  const results = "With each row's cluster and region, their names, and its color";
  const slide = "One 16:9 page: the map, its key, and each region's size and rule";
  const selected = offer("The selection", results, "selection", "selection.csv");
  const files = h(
    "div",
    { class: "som-stack" },
    offer("All rows, as CSV", results, "rows", "map.csv"),
    selected,
    offer(
      "All rows, for Excel",
      "Each filled with its color, and a sheet of the regions",
      "xlsx",
      "map.xlsx",
    ),
    offer("Slide, as PNG", slide, "slide.png", "slide.png"),
    offer("Slide, as PDF", slide, "slide.pdf", "slide.pdf"),
    offer("Figure, as PDF", "With vector borders and text", "pdf", "map.pdf"),
    offer("Figure, as SVG", "With vector borders and text", "svg", "map.svg"),
    offer(
      "Your work, to reopen",
      "With the table. Pass it to explore, or upload it",
      "npz",
      "map.npz",
    ),
  );
  const words = { label: "Enlarge", hint: "Pixels in the picture for each on screen" };
  const scale = numberField(words, 0.5, MOST_SCALE, "any");
  scale.show(2);
  const form = h(
    "form",
    { class: "som-popup som-downloads", hidden: "" },
    kernelOnly(store, () => titleField(store)),
    kernelOnly(store, () => files),
    h("button", { type: "submit", title: "What is on show, with its key" }, "Picture, as PNG"),
    scale.element,
    status,
  );
  const opener = button({ label: "Download", hint: "The rows, or a picture" }, () =>
    open(!!form.hidden),
  );
  opener.prepend(icon("M8 2.5v8M4.5 7L8 10.5 11.5 7M3 13.5h10"));
  opener.className = "som-worded";
  open(false);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    open(false);
    const png = await stage.snapshot(scale.value());
    if (png) download(png, "map.png");
  });
  store.watch(["_classes", "_map"], () => {
    const count = store.get("_classes")?.selected ?? 0;
    files.hidden = !store.get("_map")?.rows;
    selected.disabled = !count;
    fill(selected, count ? `${counted(count, "selected row")}, as CSV` : "Selected rows, as CSV");
  });
  const element = h("span", { class: "som-anchor" }, opener, form);
  element.addEventListener("keydown", ({ key }) => key === "Escape" && open(false));
  document.addEventListener(
    "pointerdown",
    (event) => event.composedPath().includes(element) || open(false),
    { signal: store.signal },
  );
  return element;
}

function titleField(store: Store): HTMLElement {
  const field = h("input", {
    type: "text",
    "aria-label": "Title",
    placeholder: "Title for the pictures",
    maxlength: 200,
  });
  field.addEventListener("change", () => store.set("title", field.value));
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault(); // or the form would download a picture
    store.set("title", field.value);
  });
  store.watch(["title"], () => {
    field.value = store.get("title");
  });
  return field;
}
