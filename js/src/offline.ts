/** What an exported page has in place of a kernel. */

import type { Comparison, Line, Page, PageWish, Tally } from "./answers.ts";
import { tallyOf } from "./differences.ts";
import { COLUMN } from "./fields.ts";
import { ownText } from "./interaction/readings.ts";
import { selectedCluster } from "./interaction/selection.ts";
import { folded, likeliest } from "./search.ts";
import type { PageData } from "./state.ts";
import type { Backend, Store } from "./store.ts";

/** Some rows: their units, and which marks they are. The page may hold their tally, as a `group`. */
interface Chosen {
  units: number[];
  marks: Uint8Array;
  rows: number;
  group?: string;
}

const PAGE_ROWS = 50;
const SUGGESTIONS = 8;

export function offline(store: Store): Backend {
  let answers: ReturnType<typeof answersFrom> | null = null;
  // Not at once, since the store is still being made.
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

function answersFrom(store: Store, page: PageData) {
  const { marks, rows } = store.get("_map") ?? {};
  if (!marks || !rows) return null;
  // A row goes by its place among these names.
  const [names, units] = page.values ? [page.values.names, marks.units] : [rows.names, rows.units];
  const plain = names.map(folded);
  const line = (row: number): Line => ({ row, name: names[row], unit: units[row] });
  const groupNamed = (group: string): Chosen | null => {
    const own = page.groups[group];
    if (!own) return null;
    const bits = Uint8Array.from(
      marks.units,
      (_, at) => (own.marks[at >> 3] >> (7 - (at & 7))) & 1,
    );
    return { units: [...own.units], marks: bits, rows: own.rows, group };
  };
  const ofUnits = (chosen: number[]): Chosen => {
    const set = new Set(chosen);
    const count = chosen.reduce((sum, unit) => sum + rows.hits[unit], 0);
    return { units: chosen, marks: Uint8Array.from(marks.units, (u) => +set.has(u)), rows: count };
  };
  let selection = groupNamed("opening") ?? { ...ofUnits([]), group: "nothing" };
  let held: Chosen | null = null;
  const pin = (found: number[]) => {
    const offsets = store.get("_regions")?.offsets ?? marks.offsets;
    const old = store.get("_pins");
    const kept = [...(old?.kinds.keys() ?? [])].filter((at) => old?.kinds[at] !== "found");
    const place = (from: ArrayLike<number>, at: number) => [
      from[2 * at] ?? 0,
      from[2 * at + 1] ?? 0,
    ];
    store.guess("_pins", {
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
  const tell = () => {
    const named = store.get("_classes")?.named ?? [];
    store.guess("_classes", {
      selected: selection.rows,
      held: held?.rows ?? 0,
      named,
      canUndo: false,
    });
  };
  const choose = (chosen: Chosen, found: number[] = []) => {
    selection = chosen;
    store.guess("_selected_units", chosen.units);
    store.guess("_selected_marks", chosen.marks);
    pin(found.slice(0, 12));
    tell();
  };
  const containing = (text: string) =>
    [...plain.keys()].filter((row) => folded(text) && plain[row].includes(folded(text)));
  const namesakes = (row: number) => [...names.keys()].filter((at) => names[at] === names[row]);
  tell();
  store.watch(["layer"], () =>
    store.guess(
      "_column",
      page.layers.find(({ name }) => name === store.get("layer")) ?? store.get("_column"),
    ),
  );

  return {
    select({ units: chosen }: { units: number[] }) {
      const group = chosen.length ? `cluster:${selectedCluster(store)}` : "nothing";
      choose({ ...ofUnits(chosen), group });
    },
    "select-class": ({ name }: { name: string }) =>
      choose(groupNamed(`saved:${name}`) ?? selection),
    hold() {
      held = selection;
      tell();
    },
    suggest({ text }: { text: string }) {
      const words = folded(text).split(" ").sort().join(" ");
      const isAlias = (row: number) => page.spellings[page.countries[row]]?.includes(words);
      const best = likeliest(plain, text, isAlias).slice(0, 50 * SUGGESTIONS);
      const firsts = best.filter(
        (row, at) => best.findIndex((r) => names[r] === names[row]) === at,
      );
      const matches = firsts
        .slice(0, SUGGESTIONS)
        .map((row) => ({ ...line(row), rows: namesakes(row).length }));
      return { matches, containing: containing(text).length };
    },
    find(wish: { row: number } | { text: string }) {
      const found = "text" in wish ? containing(wish.text) : namesakes(wish.row);
      const own = new Set(found.map((row) => page.marks[row]));
      const chosen = [...new Set(found.map((row) => units[row]))].sort((a, b) => a - b);
      const flags = Uint8Array.from(marks.units, (_, at) => +own.has(at));
      if (found.length) choose({ units: chosen, marks: flags, rows: found.length }, found);
    },
    point: ({ row }: { row: number }) => pin([row]),
    compare({ against }: { against: string }): Comparison {
      const other = against === "held" ? held : against === "rest" ? null : groupNamed(against);
      const [own, others] = [selection, other].map(
        (each) => page.groups[each?.group ?? ""]?.tallies,
      );
      const exact = own && (other ? others && { these: own.these, those: others.these } : own);
      const tally = page.values ? fromValues : fromLayers;
      const rest = rows.count - rows.unplaced - selection.rows;
      const these = exact?.these ?? tally(store, page, selection, true, selection.rows);
      const those =
        exact?.those ?? tally(store, page, other ?? selection, !!other, other?.rows ?? rest);
      const only = selection.rows === 1 ? selection.marks.indexOf(1) : -1;
      const texts = only < 0 ? null : page.values?.columns.map((column) => ownText(column, only));
      return {
        columns: page.columns,
        these,
        those,
        row: texts ? { line: line(only), texts, similar: [], distances: [] } : null,
        caveat:
          exact || page.values
            ? ""
            : "Smoothed values from the map, since this page holds no row's own.",
      };
    },
    page: (wish: PageWish) =>
      pageOf(page, wish, wish.selected && selection.rows ? selection : null, line),
  };
}

function fromValues(
  _: Store,
  page: PageData,
  chosen: Chosen,
  inside: boolean,
  rows: number,
): Tally {
  return tallyOf(page.columns, rows, (at, add) => {
    const { values, levels, labels, kind } = page.values?.columns[at] ?? {};
    const bins = levels?.map((level) =>
      labels?.includes(level) ? labels.indexOf(level) : Infinity,
    );
    values?.forEach((value, mark) => {
      if (!!chosen.marks[mark] === inside)
        add(kind === "levels" ? (bins?.[value] ?? Number.NaN) : value, 1);
    });
  });
}

function fromLayers(store: Store, page: PageData, chosen: Chosen, inside: boolean, rows: number) {
  const [hits, units] = [store.get("_map")?.rows?.hits ?? [], new Set(chosen.units)];
  return tallyOf(page.columns, rows, (at, add) => {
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
  { values }: PageData,
  { page, sort, descending }: PageWish,
  chosen: Chosen | null,
  line: (row: number) => Line,
): Page {
  const { names = [], columns = [] } = values ?? {};
  const order = [...names.keys()].filter((row) => !chosen || chosen.marks[row]);
  if (sort !== null) {
    const [column, inOrder] = [columns[sort], new Intl.Collator("en", { numeric: true }).compare];
    const isText = !column || (column.kind === "levels" && !column.ordered);
    const text = (row: number) => (column ? (ownText(column, row) ?? "") : names[row]);
    const isGap = (row: number) => +Number.isNaN(column?.values[row]);
    const apart = (a: number, b: number) =>
      isText ? inOrder(text(a), text(b)) : column.values[a] - column.values[b] || 0;
    order.sort((a, b) => isGap(a) - isGap(b) || (descending ? apart(b, a) : apart(a, b)));
  }
  const first = PAGE_ROWS * Math.max(0, Math.min(page, Math.ceil(order.length / PAGE_ROWS) - 1));
  const shown = order.slice(first, first + PAGE_ROWS);
  return {
    rows: [order.length, first, PAGE_ROWS],
    band: [columns.length, 0, columns.length],
    lines: shown.map(line),
    columns: columns.map((column) => ({
      name: column.name,
      isNumber: column.kind === "number",
      texts: shown.map((row) => ownText(column, row)),
    })),
  };
}
