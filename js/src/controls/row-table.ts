/** The paged, sortable table of rows. It follows the selection. */

import type { Page, PageRange, PageRequest } from "../answers.ts";
import { fill, h } from "../dom.ts";
import { counted } from "../format.ts";
import { latestOnly } from "../questions.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { button, checkbox, unitSwatch } from "./inputs.ts";

/** Whether the rows' own values are available; an exported page may omit them. */
export function hasRows(store: Store): boolean {
  return store.hasKernel ? !!store.get("_map")?.rows : !!store.get("_page")?.values;
}

export function rowTable(store: Store, stage: Stage): HTMLElement {
  const request: PageRequest = { page: 0, band: 0, sort: null, descending: false, selected: true };
  const table = h("table", { "aria-label": "Rows" });
  const scroller = h("div", { class: "som-scroller" }, table);
  const note = h("span", { class: "som-clip", role: "status" }, "Fetching the rows…");
  let shown: Page | null = null;
  const change = (changes: Partial<PageRequest>) => {
    Object.assign(request, changes);
    if (store.get("_drawer") === "rows") refresh();
  };
  const only = checkbox({ label: "Only the selection", hint: "Or all rows" }, (selected) =>
    change({ selected, page: 0 }),
  );
  only.show(true);
  const pagers = {
    band: pager("Columns", (band) => change({ band })),
    rows: pager("Rows", (page) => change({ page })),
  };
  const heading = (label: string, sort: number, isNumber: boolean) => {
    const isSorted = request.sort === sort;
    // Numbers start with the largest; a third click restores the table's own order.
    const next =
      isSorted && request.descending !== isNumber
        ? { sort: null }
        : { sort, descending: isSorted !== isNumber };
    const control = button({ label, hint: `Sort by ${label}` }, () => change({ ...next, page: 0 }));
    const cell = h("th", { class: isNumber ? "som-number" : "" }, control);
    if (isSorted) cell.ariaSort = request.descending ? "descending" : "ascending";
    return cell;
  };
  const draw = () => {
    if (!shown) return;
    const { lines, columns, band } = shown;
    const [names, units] = [store.get("_report")?.names ?? [], store.get("_regions")?.units];
    const focused = [...table.querySelectorAll("button")].findIndex((each) =>
      each.matches(":focus"),
    );
    const body = lines.map(({ row, name, unit }, at) => {
      const line = h(
        "tr",
        {},
        h(
          "th",
          { scope: "row" },
          h(
            "span",
            {},
            unitSwatch(store, unit),
            h("button", { type: "button", title: `Find ${name} on the map` }, name),
          ),
        ),
        names.length > 1 && regionCell(names, units?.[unit]),
        ...columns.map(({ texts, isNumber }) =>
          h(
            "td",
            { class: `${isNumber ? "som-number" : ""} ${texts[at] === null ? "som-quiet" : ""}` },
            texts[at] ?? "–",
          ),
        ),
      );
      line.addEventListener("click", () => {
        for (const other of body) other.classList.toggle("som-current", other === line);
        store.ask("point", { row });
        if (unit >= 0) stage.move((renderer) => renderer.reveal(unit));
      });
      return line;
    });
    const headings = columns.map(({ name, isNumber }, at) => heading(name, band[1] + at, isNumber));
    fill(
      table,
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          heading("Row", -1, false),
          names.length > 1 && h("th", {}, "Region"),
          ...headings,
        ),
      ),
      h("tbody", {}, ...body),
    );
    table.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  };
  const refresh = latestOnly(
    () => store.ask("page", request),
    (answer) => {
      if (answer instanceof Error) return fill(note, answer.message);
      shown = answer;
      const isSome = request.selected && !!store.get("_classes")?.selected;
      fill(
        note,
        `${counted(answer.rows[0], isSome ? "selected row" : "row")}. Click one to find it on the map.`,
      );
      pagers.rows.show(answer.rows);
      pagers.band.show(answer.band);
      draw();
      scroller.scrollTop = 0;
    },
  );
  store.watch(["_classes", "_map", "_drawer"], () => {
    only.element.hidden = !store.get("_classes")?.selected;
    change({ page: 0 });
  });
  store.watch(
    ["_colors", "_report", "preview", "_visions"],
    () => store.get("_drawer") === "rows" && draw(),
  );
  const bar = h(
    "div",
    { class: "som-sheet-bar som-quiet" },
    note,
    only.element,
    pagers.band.element,
    pagers.rows.element,
  );
  return h("div", { class: "som-sheet som-live" }, scroller, bar);
}

function regionCell(names: string[], region: number | undefined): HTMLElement {
  if (region === undefined) return h("td");
  return h("td", { class: "som-quiet" }, `#${region} ${names[region]}`);
}

function pager(what: string, go: (page: number) => void) {
  let page = 0;
  const words = h("span", { class: "som-number" });
  const step = (label: string, by: number, drawing: string) =>
    button({ label: `${label} ${what.toLowerCase()}`, hint: label }, () => go(page + by), drawing);
  const [back, on] = [
    step("Previous", -1, "M10 3.5L5.5 8l4.5 4.5"),
    step("Next", 1, "M6 3.5L10.5 8 6 12.5"),
  ];
  const element = h("span", { class: "som-pager", hidden: "" }, words, back, on);
  return {
    element,
    show([count, first, size]: PageRange) {
      const [from, to] = [first + 1, Math.min(count, first + size)].map((n) =>
        n.toLocaleString("en-US"),
      );
      page = first / size;
      [element.hidden, back.disabled, on.disabled] = [count <= size, !first, first + size >= count];
      fill(words, `${what} ${from} to ${to}`);
    },
  };
}
