/** The backend of an exported page: answers the kernel's questions from embedded data. */

import type { Comparison, Histograms, Page, PageRequest, RowRef, ValueRange } from "./answers.ts";
import { classOf } from "./controls/value-buttons.ts";
import { binnableValues, histogramsOf } from "./differences.ts";
import { COLUMN } from "./fields.ts";
import { selectedRegion } from "./interaction/selection.ts";
import { cellTexts, inOrder, nameKeys, sortKeys } from "./paging.ts";
import { NameIndex } from "./search.ts";
import type { EmbeddedData } from "./state.ts";
import type { Backend, Store } from "./store.ts";
import { unitsHolding } from "./world/countries.ts";

/**
 * A set of rows: their BMUs, and a 0/1 flag for each mark. `group` names their precomputed
 * histograms, if the page has them.
 */
interface RowSet {
  units: number[];
  marks: Uint8Array;
  rows: number;
  group?: string;
}

const PAGE_ROWS = 50;
const SUGGESTIONS = 8;

export function offline(store: Store): Backend {
  let answers: ReturnType<typeof answersFrom> | null = null;
  // Built lazily, because the store is still under construction here.
  const ready = () => {
    const page = store.get("_page");
    answers ??= page && answersFrom(store, page);
    return answers;
  };
  queueMicrotask(ready);
  const call = (name: string, details: object) =>
    (ready() as Record<string, (details: object) => unknown> | null)?.[name]?.(details);
  return {
    send: (message) => call(message.type, message),
    ask: async (question, details) => call(question, details),
  };
}

function answersFrom(store: Store, page: EmbeddedData) {
  const { marks, rows } = store.get("_map") ?? {};
  if (!marks || !rows) return null;
  // Here a row number is an index into these names, which may be a sample of the table.
  const [names, units] = page.values ? [page.values.names, marks.units] : [rows.names, rows.units];
  const index = new NameIndex(names, (row) => page.spellings[page.countries[row]]);
  const rowRef = (row: number): RowRef => ({ row, name: names[row], unit: units[row] });
  const groupNamed = (group: string): RowSet | null => {
    const own = page.groups[group];
    if (!own) return null;
    const bits = Uint8Array.from(
      marks.units,
      (_, at) => (own.marks[at >> 3] >> (7 - (at & 7))) & 1,
    );
    return { units: [...own.units], marks: bits, rows: own.rows, group };
  };
  const ofUnits = (chosen: number[]): RowSet => {
    const set = new Set(chosen);
    const count = chosen.reduce((sum, unit) => sum + rows.hits[unit], 0);
    return { units: chosen, marks: Uint8Array.from(marks.units, (u) => +set.has(u)), rows: count };
  };
  const ofMarks = (flags: Uint8Array): RowSet => {
    const own = [...marks.units].filter((_, at) => flags[at]);
    return { units: [...new Set(own)].sort((a, b) => a - b), marks: flags, rows: own.length };
  };
  let selection = groupNamed("opening") ?? { ...ofUnits([]), group: "nothing" };
  let held: RowSet | null = null;
  const countriesOf = (own: number[]) => {
    const countries = new Set(own.map((mark) => page.world?.marks[mark] ?? -1));
    return Int32Array.from(countries).filter((country) => country >= 0);
  };
  const pin = (found: number[]) => {
    store.setLocal("_world_chosen", {
      selected: countriesOf([...selection.marks.keys()].filter((mark) => selection.marks[mark])),
      found: countriesOf(found.map((row) => page.marks[row])),
    });
    const offsets = store.get("_regions")?.offsets ?? marks.offsets;
    const old = store.get("_pins");
    const kept = [...(old?.kinds.keys() ?? [])].filter((at) => old?.kinds[at] !== "found");
    const place = (from: ArrayLike<number>, at: number) => [
      from[2 * at] ?? 0,
      from[2 * at + 1] ?? 0,
    ];
    store.setLocal("_pins", {
      units: Int32Array.from([
        ...found.map((row) => units[row]),
        ...kept.map((at) => old?.units[at] ?? 0),
      ]),
      offsets: Float32Array.from([
        ...found.flatMap((row) => place(offsets, page.marks[row])),
        ...kept.flatMap((at) => place(old?.offsets ?? [], at)),
      ]),
      kinds: [...found.map(() => "found"), ...kept.map((at) => old?.kinds[at] ?? "")],
      texts: [...found.map((row) => names[row]), ...kept.flatMap((at) => old?.texts[at] ?? [])],
      unmarked: old?.unmarked ?? 0,
    });
  };
  const publishCounts = () => {
    const named = store.get("_classes")?.named ?? [];
    store.setLocal("_classes", {
      selected: selection.rows,
      chosen: named.flatMap(([name, size]) =>
        size === selection.rows && isSame(groupNamed(`saved:${name}`), selection) ? name : [],
      ),
      held: held?.rows ?? 0,
      named,
      formerNames: [],
      canUndo: false,
    });
  };
  const choose = (chosen: RowSet, found: number[] = []) => {
    selection = chosen;
    store.setLocal("_selected_units", chosen.units);
    store.setLocal("_selected_marks", chosen.marks);
    pin(found.slice(0, 12));
    publishCounts();
  };
  /** Mirrors `_toggle` in `som_widget/ui/questions.py`. Only marked rows can be joined. */
  const toggle = (chosen: RowSet, extend: boolean) => {
    const isComplete = marks.units.length === rows.count - rows.unplaced;
    if (extend && isComplete) {
      const isIn = chosen.marks.every((flag, at) => !flag || selection.marks[at]);
      chosen = ofMarks(selection.marks.map((flag, at) => (chosen.marks[at] ? +!isIn : flag)));
    } else if (isSame(chosen, selection)) {
      chosen = ofUnits([]);
    }
    choose(chosen.rows ? chosen : { ...chosen, group: "nothing" });
  };
  publishCounts();
  store.watch(["layer"], () =>
    store.setLocal(
      "_column",
      page.layers.find(({ name }) => name === store.get("layer")) ?? store.get("_column"),
    ),
  );

  return {
    select({ units: chosen }: { units: number[] }) {
      const group = chosen.length ? `region:${selectedRegion(store)}` : "nothing";
      choose({ ...ofUnits(chosen), group });
    },
    "select-class": ({ name }: { name: string }) =>
      choose(groupNamed(`saved:${name}`) ?? selection),
    "select-mark": ({ mark, extend }: { mark: number; extend: boolean }) =>
      toggle(ofMarks(Uint8Array.from(marks.units, (_, at) => +(at === mark))), extend),
    "select-values": (request: ValueRange & { extend: boolean }) =>
      toggle(
        groupNamed(`label:${classOf(store, request)}`) ?? ofMarks(flagsIn(page, request)),
        request.extend,
      ),
    hold() {
      held = selection;
      publishCounts();
    },
    suggest({ text }: { text: string }) {
      const matches = index
        .matches(text, SUGGESTIONS)
        .map((row) => ({ ...rowRef(row), rows: index.namesakes(row).length }));
      return { matches, containing: index.containing(text).length };
    },
    find(request: { row: number } | { text: string }) {
      const found =
        "text" in request ? index.containing(request.text) : index.namesakes(request.row);
      const own = new Set(found.map((row) => page.marks[row]));
      const chosen = [...new Set(found.map((row) => units[row]))].sort((a, b) => a - b);
      const flags = Uint8Array.from(marks.units, (_, at) => +own.has(at));
      if (found.length) choose({ units: chosen, marks: flags, rows: found.length }, found);
    },
    country({ number, extend }: { number: number; extend: boolean }) {
      const countries = store.get("_world_countries");
      if (!countries || !page.world) return;
      const at = countries.numbers.indexOf(number);
      const own = Uint8Array.from(page.world.marks, (country) => +(country === at));
      if (!extend) {
        const found = [...page.marks.keys()].filter((row) => own[page.marks[row]]);
        choose(
          { units: unitsHolding(countries, at), marks: own, rows: countries.sizes[at] },
          found,
        );
        const only = Int32Array.of(at); // which may have no mark, or no row with a name here
        return store.setLocal("_world_chosen", { selected: only, found: only });
      }
      const adds = own.some((flag, mark) => flag && !selection.marks[mark]);
      const flags = selection.marks.map((flag, mark) => (own[mark] ? +adds : flag));
      const kept = [...marks.units].filter((_, mark) => flags[mark]);
      const count = Math.round((kept.length * (rows.count - rows.unplaced)) / flags.length);
      choose({ units: [...new Set(kept)].sort((a, b) => a - b), marks: flags, rows: count });
    },
    point: ({ row }: { row: number }) => pin([row]),
    compare({ against }: { against: string }): Comparison {
      const other = against === "held" ? held : against === "rest" ? null : groupNamed(against);
      const [own, others] = [selection, other].map(
        (each) => page.groups[each?.group ?? ""]?.tallies,
      );
      const exact = own && (other ? others && { these: own.these, those: others.these } : own);
      const histograms = page.values ? histogramsFromRows : histogramsFromLayers;
      const rest = rows.count - rows.unplaced - selection.rows;
      const these = exact?.these ?? histograms(store, page, selection, true, selection.rows);
      const those =
        exact?.those ?? histograms(store, page, other ?? selection, !!other, other?.rows ?? rest);
      const only = selection.rows === 1 ? selection.marks.indexOf(1) : -1;
      const texts =
        only < 0 ? null : page.values?.columns.map((column) => cellTexts(column, [only])[0]);
      return {
        columns: page.columns,
        these,
        those,
        rule: page.groups[selection.group ?? ""]?.rule ?? null,
        row: texts ? { line: rowRef(only), texts, similar: [], distances: [] } : null,
        caveat:
          exact || page.values
            ? ""
            : "Smoothed values from the map, since this page holds no row's own.",
      };
    },
    page: (request: PageRequest) =>
      pageOf(page, request, request.selected && selection.rows ? selection : null, rowRef),
  };
}

function isSame(a: RowSet | null, b: RowSet): boolean {
  return a?.rows === b.rows && a.marks.every((flag, at) => flag === b.marks[at]);
}

/** For each embedded row, whether it is in the range. */
function flagsIn({ values }: EmbeddedData, { column, low, high, missing }: ValueRange): Uint8Array {
  const own = values?.columns.find(({ key }) => key === column);
  return Uint8Array.from(own ? binnableValues(own) : [], (value) =>
    Number(
      missing ? Number.isNaN(value) : value >= (low ?? -Infinity) && value < (high ?? Infinity),
    ),
  );
}

/** Histograms from the embedded rows, for those inside (or outside) the chosen set. */
function histogramsFromRows(
  _: Store,
  page: EmbeddedData,
  chosen: RowSet,
  inside: boolean,
  rows: number,
): Histograms {
  return histogramsOf(page.columns, rows, (at, add) => {
    const column = page.values?.columns[at];
    if (!column) return;
    binnableValues(column).forEach((value, mark) => {
      if (!!chosen.marks[mark] === inside) add(value, 1);
    });
  });
}

/** Approximate histograms for a page without rows: each unit's smoothed value, weighted by hits. */
function histogramsFromLayers(
  store: Store,
  page: EmbeddedData,
  chosen: RowSet,
  inside: boolean,
  rows: number,
) {
  const [hits, units] = [store.get("_map")?.rows?.hits ?? [], new Set(chosen.units)];
  return histogramsOf(page.columns, rows, (at, add) => {
    const { key, labels } = page.columns[at];
    const own = page.layers.find(({ name }) => name === COLUMN + key);
    const shares = labels.map((label) =>
      page.layers.find((l) => l.column === own?.column && l.level === label),
    );
    const rest = shares.indexOf(undefined);
    for (const [unit, count] of hits.entries()) {
      if (!count || units.has(unit) !== inside) continue;
      if (shares.some(Boolean)) {
        const parts = shares.map((layer) => layer?.field?.values[unit] ?? 0);
        if (rest >= 0) parts[rest] = Math.max(0, 1 - parts.reduce((sum, part) => sum + part));
        for (const [level, part] of parts.entries()) add(level, part * count);
      } else {
        add((own?.leading ?? own?.field?.values)?.[unit] ?? Number.NaN, count);
      }
    }
  });
}

function pageOf(
  { values }: EmbeddedData,
  { page, sort, descending }: PageRequest,
  chosen: RowSet | null,
  rowRef: (row: number) => RowRef,
): Page {
  const { names = [], columns = [] } = values ?? {};
  let order = [...names.keys()].filter((row) => !chosen || chosen.marks[row]);
  if (sort !== null)
    order = inOrder(order, sort < 0 ? nameKeys(names) : sortKeys(columns[sort]), descending);
  const first = PAGE_ROWS * Math.max(0, Math.min(page, Math.ceil(order.length / PAGE_ROWS) - 1));
  const shown = order.slice(first, first + PAGE_ROWS);
  return {
    rows: [order.length, first, PAGE_ROWS],
    band: [columns.length, 0, columns.length],
    lines: shown.map(rowRef),
    columns: columns.map((column) => ({
      name: column.name,
      isNumber: column.kind === "number",
      texts: cellTexts(column, shown),
    })),
  };
}
