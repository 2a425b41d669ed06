/** The Columns tab: which columns train the map and how, and which have a role. */

import type { ColumnChoice } from "../answers.ts";
import { fill, h } from "../dom.ts";
import { latestOnly } from "../questions.ts";
import { folded } from "../search.ts";
import type { Store } from "../store.ts";
import { button, menu, option } from "./inputs.ts";

const MOST_LISTED = 200;
const ROLES = {
  target: {
    label: "Outcome",
    hint: "Draw the map for this column: the others count by how much they bear on it",
  },
  label: { label: "Label", hint: "Known groups: shown on the map and the cards" },
  name: { label: "Name", hint: "What each row is called" },
  country: { label: "Country", hint: "Places the rows on a world map" },
};
const TRANSFORMS = { auto: "Auto", none: "None", log: "Log", rank: "Rank" };

export function columnsTab(store: Store): HTMLElement {
  let columns: ColumnChoice[] = [];
  let roles: Record<string, number | null> = {};
  /** On a map for an outcome, the weights that it was trained with; they order the list. */
  let ranks: Map<ColumnChoice, number> | null = null;
  const list = h("div", {
    class: "som-columns",
    role: "group",
    "aria-label": "Columns to train on",
  });
  const note = h("p", { class: "som-quiet" }, "Fetching the columns…");
  const filter = h("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": "Filter the columns",
  });
  const matching = () => columns.filter(({ name }) => folded(name).includes(folded(filter.value)));
  const draw = () => {
    const found = matching();
    if (ranks) found.sort((a, b) => (ranks?.get(b) ?? 0) - (ranks?.get(a) ?? 0));
    fill(list, ...found.slice(0, MOST_LISTED).map(line));
    const more =
      found.length > MOST_LISTED && `${found.length - MOST_LISTED} more; filter to see them.`;
    const none = columns.length
      ? "No column has such a name."
      : "These columns are too many to list. Choose them with columns=.";
    fill(note, found.length ? more : none);
  };
  filter.addEventListener("input", draw);
  const menus = Object.entries(ROLES).map(([role, words]) => {
    const control = menu(words, (value) => {
      roles[role] = value ? Number(value) : null;
      // As in `explore`, a column with a role does not train, unless it is ticked again.
      if (value) columns[Number(value)].used = false;
      draw();
    });
    return { role, ...control };
  });
  const tickAll = (label: string, hint: string, used: boolean) =>
    button({ label, hint }, () => {
      const taken = Object.values(roles).map((at) => columns[at ?? -1]);
      for (const column of matching())
        column.used = used && column.trainable && !column.isMute && !taken.includes(column);
      draw();
    });
  const form = h(
    "form",
    { class: "som-pinned" },
    h(
      "div",
      { class: "som-stack" },
      ...menus.map(({ element }) => element),
      h(
        "div",
        { class: "som-title" },
        h("strong", {}, "Train on"),
        h(
          "span",
          { class: "som-group" },
          tickAll("All", "All numbers and categories, but no ids", true),
          tickAll("None", "Start afresh", false),
        ),
        filter,
      ),
      h(
        "div",
        { class: "som-column som-quiet", "aria-hidden": "true" },
        h("span"),
        h("span", {}, "Transform"),
        h("span", {}, "Weight"),
      ),
      list,
      note,
    ),
    h(
      "button",
      {
        type: "submit",
        class: "som-primary",
        title: "Trains again, unless only roles have changed",
      },
      "Apply",
    ),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    store.set("playing", true);
    store.send({
      type: "columns",
      columns: [...columns.keys()].filter((at) => columns[at].used),
      transforms: { ...columns.map(({ transform }) => transform ?? "auto") },
      weights: { ...columns.map(({ weight }) => weight) },
      roles,
    });
  });
  let fetchedFor: unknown;
  const refresh = latestOnly(
    () => store.ask("columns", {}),
    (answer) => {
      if (answer instanceof Error) return fill(note, answer.message);
      ({ columns, roles } = answer);
      ranks =
        roles.target == null
          ? null
          : new Map(columns.map((each) => [each, each.used ? each.weight : 0]));
      for (const { role, offer, show } of menus) {
        offer(option("", "None"), ...columns.map(({ name }, at) => option(`${at}`, name)));
        show(`${roles[role] ?? ""}`);
      }
      draw();
    },
  );
  store.watch(["_tab", "_map"], () => {
    if (store.get("_tab") !== "columns" || store.get("_map") === fetchedFor) return;
    fetchedFor = store.get("_map");
    refresh();
  });
  return form;
}

function line(column: ColumnChoice): HTMLElement {
  const { name, takenFor } = column;
  const tick = h("input", { type: "checkbox", "aria-label": name });
  const transform = h(
    "select",
    { "aria-label": `Transform of ${name}` },
    ...Object.entries(TRANSFORMS).map((entry) => option(...entry)),
  );
  const weight = h("input", {
    type: "number",
    min: 0,
    step: "any",
    required: "",
    "aria-label": `Weight of ${name}`,
  });
  Object.assign(tick, { checked: column.used, disabled: !column.trainable });
  [transform.value, weight.valueAsNumber] = [column.transform ?? "", column.weight];
  const show = () => {
    weight.hidden = weight.disabled = !column.used;
    transform.hidden = !column.used || column.transform === null;
  };
  const words = h(
    "span",
    {},
    h("span", { class: "som-clip" }, name),
    h("span", { class: "som-clip som-quiet" }, takenFor),
  );
  const element = h(
    "div",
    { class: "som-column" },
    h("label", { class: "som-check", title: `${name}: ${takenFor}` }, tick, words),
    transform,
    weight,
  );
  element.addEventListener("input", () => {
    Object.assign(column, {
      used: tick.checked,
      weight: weight.valueAsNumber,
      transform: transform.value || null,
    });
    show();
  });
  show();
  return element;
}
