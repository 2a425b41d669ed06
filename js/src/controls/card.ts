/** The card of a region or a saved selection: name, size, telling columns, labels and rule. */

import type { Heading, Rule } from "../answers.ts";
import { type Child, h } from "../dom.ts";
import { formatIn, percent } from "../format.ts";
import type { Summary, Typical } from "../state.ts";
import type { Store } from "../store.ts";
import { button } from "./inputs.ts";
import { hasRows } from "./row-table.ts";
import { ruleBlock } from "./rule.ts";

const MOST_SHARES = 3;

interface CardContent {
  name: string;
  /** Selects its rows, or unselects them. */
  toggle(): void;
  heading: Child[];
  notes: Child[];
  summary: Summary | null;
  /** Its place in the summary. */
  at: number;
  rule: Rule | null;
}

/** The card's first child is the button that selects it. */
export function cardOf(store: Store, content: CardContent): HTMLElement {
  const { name, toggle, heading, notes, summary, at, rule } = content;
  const face = h("button", { type: "button", "aria-label": `Select ${name}` });
  face.addEventListener("click", toggle);
  return h(
    "div",
    { class: "som-region" },
    face,
    h("div", { class: "som-heading" }, ...heading),
    ...notes,
    ...(summary ? summaryLines(store, summary, at) : []),
    rule && ruleBlock(rule),
    h(
      "div",
      { class: "som-chips" },
      button({ label: "Compare", hint: "What sets it apart" }, () =>
        store.setLocal("_tab", "selection"),
      ),
      hasRows(store) &&
        button({ label: "Show its rows", hint: "As a table" }, () =>
          store.setLocal("_drawer", "rows"),
        ),
    ),
  );
}

function summaryLines(store: Store, summary: Summary, at: number): Child[] {
  const {
    columns: [first],
    classes,
    classShares,
  } = summary;
  const isMeasured = !classes.length && first && first.key === store.get("_map")?.rows?.label;
  const telling = summary.telling[at].filter(({ key }) => !isMeasured || key !== first.key);
  return [
    ...(isMeasured ? [{ ...first, ...first.cells[at] }, ...telling] : telling).map(tellingLine),
    classes.length > 0 && labelShares(store, classes, classShares[at]),
  ];
}

/** Formats a mean or share, with enough digits to tell it from `other`. */
export function typicalText({ kind }: Heading, value: number | null, other: number | null): string {
  if (value === null) return "no value";
  return formatIn(
    kind === "levels" ? "share" : kind,
    value,
    10 * Math.abs(value - (other ?? value)),
  );
}

function tellingLine(column: Heading & Typical): HTMLElement {
  const { name, level, value, overall, difference } = column;
  const [here, usual] = [typicalText(column, value, overall), typicalText(column, overall, value)];
  const words = level === null ? name : `${name}: ${level}`;
  return h(
    "span",
    { class: "som-telling", title: `${words}: ${here} here, ${usual} among all rows` },
    h("span", { class: "som-clip" }, `${difference > 0 ? "▲" : "▼"} ${words}`),
    h("span", { class: "som-number" }, here),
    h("span", { class: "som-number som-quiet" }, `all ${usual}`),
  );
}

function labelShares(store: Store, classes: string[], shares: number[]): HTMLElement {
  const colors = store.get("_menus").style.class_colors;
  const parts = shares.map((share, at) => {
    const part = h("span");
    part.style.flexGrow = `${share}`;
    part.style.setProperty("--color", colors[at]);
    return share > 0 && part;
  });
  const leading = [...shares.keys()]
    .filter((at) => shares[at] >= 0.005 || classes.length === 2)
    .sort((a, b) => (classes.length === 2 ? 0 : shares[b] - shares[a]));
  const words = leading.slice(0, MOST_SHARES).map((at) => `${classes[at]}: ${percent(shares[at])}`);
  return h(
    "span",
    { class: "som-telling som-shares", title: `${store.get("_map")?.rows?.label}` },
    h("span", { class: "som-stacked" }, ...parts),
    h("span", { class: "som-clip" }, words.join(" · ")),
  );
}

type Part = "region" | "cluster" | "class";

/** `id` is the number of a region or a cluster, or the name of a saved selection. */
export function editableName(
  store: Store,
  name: string,
  kind: Part,
  id: number | string,
): HTMLElement {
  if (!store.hasKernel) return h("strong", {}, name);
  const element = button({ label: name, hint: "Click to rename" }, () =>
    element.after(nameField(store, name, kind, id)),
  );
  element.className = "som-name som-live";
  return element;
}

function nameField(store: Store, name: string, kind: Part, id: number | string): HTMLElement {
  const noun = kind === "class" ? "saved selection" : kind;
  const field = h("input", { type: "text", "aria-label": `Name of the ${noun}`, maxlength: 200 });
  field.value = name;
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key === "Escape") field.value = name;
    // Keys must stay in the widget, or the notebook would take them for commands.
    if (!isComposing && (key === "Enter" || key === "Escape")) {
      requestAnimationFrame(() => (field.previousSibling as HTMLElement | null)?.focus());
    }
  });
  field.addEventListener("blur", () => {
    if (field.value !== name) store.send({ type: `rename-${kind}`, [kind]: id, name: field.value });
    queueMicrotask(() => field.remove());
  });
  queueMicrotask(() => {
    field.focus();
    field.select();
  });
  return field;
}
