/** The Selection tab: the selected rows, compared with the rest or with another set of rows. */

import type { Comparison } from "../answers.ts";
import { differencesIn } from "../differences.ts";
import { type Child, fill, h } from "../dom.ts";
import { counted, formatNumber } from "../format.ts";
import { select, selectedRegion } from "../interaction/selection.ts";
import { latestOnly } from "../questions.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { distribution, ownValue } from "./distributions.ts";
import { goTo } from "./finder.ts";
import { button, menu, option, unitSwatch } from "./inputs.ts";
import { ruleBlock } from "./rule.ts";
import { savedSelections } from "./saved.ts";

const AT_A_TIME = 24; // columns
const HOLD = "hold";
const INVITATION =
  "Click or lasso the map, pick a region, or find a row, to see what sets it apart.";

export function selectionTab(store: Store, stage: Stage): HTMLElement {
  let against = "rest";
  const title = h("strong", { class: "som-clip", role: "status" });
  const clear = button({ label: "Clear", hint: "Select nothing" }, () => select(store, []));
  const others = menu({ label: "Against", hint: "The rows to compare these with" }, (value) => {
    against = value === HOLD ? "held" : value;
    if (value !== HOLD) return update();
    store.send({ type: HOLD });
    select(store, []);
  });
  const hint = h("p", { class: "som-quiet" });
  const body = h("div", { class: "som-stack som-profile" });
  const refresh = latestOnly(
    () => store.ask("compare", { against: store.get("_classes")?.selected ? against : "rest" }),
    (answer) => {
      body.ariaBusy = "false";
      if (answer instanceof Error)
        return fill(body, h("p", { class: "som-quiet" }, answer.message));
      if (answer.row) fill(title, answer.row.line.name);
      others.element.hidden ||= !!answer.row;
      const focused = body.querySelector(".som-value:focus")?.ariaLabel;
      fill(body, ...profileOf(store, stage, answer));
      if (!focused) return;
      // A bar that selected its rows keeps the focus, wherever its column now ranks.
      const bars = [...body.querySelectorAll<HTMLElement>(".som-value")];
      (bars.find((bar) => bar.ariaLabel === focused) ?? body.querySelector("button"))?.focus();
    },
  );
  const update = () => {
    if (store.get("_tab") !== "selection" || !store.get("_map")?.rows) return;
    const { selected = 0, held = 0, named = [] } = store.get("_classes") ?? {};
    const [names, own] = [store.get("_report")?.names ?? [], selectedRegion(store)];
    const choices = [
      ["rest", "All other rows"],
      ...names.flatMap((name, at) =>
        at === own || names.length < 2 ? [] : [[`region:${at}`, name]],
      ),
      ...named.map(([name]) => [`saved:${name}`, name]),
      ...(held ? [["held", `The first selection (${held.toLocaleString("en-US")})`]] : []),
      [HOLD, "A second selection…"],
    ];
    if (!choices.some(([value]) => value === against)) against = "rest";
    others.offer(...choices.map(([value, label]) => option(value, label)));
    others.show(against);
    clear.hidden = others.element.hidden = !selected;
    const name = store.get("_classes")?.chosen[0] ?? names[own];
    const count = counted(selected, "row");
    fill(
      title,
      !selected ? "Nothing is selected" : name ? `${name}: ${count}` : `${count} selected`,
    );
    const second = `Now select other rows, to compare them with the first ${held}.`;
    fill(hint, !selected && (against === "held" ? second : INVITATION));
    body.ariaBusy = "true";
    refresh();
  };
  store.watch(["_tab", "_classes", "_report", "_map"], update);
  const head = h("div", { class: "som-title" }, title, clear);
  return h(
    "div",
    { class: "som-pinned" },
    h("div", { class: "som-stack" }, head, hint, others.element, body),
    savedSelections(store),
  );
}

function profileOf(store: Store, stage: Stage, comparison: Comparison): Child[] {
  const { row, these, those, rule, caveat } = comparison;
  const differences = differencesIn(comparison);
  if (row) {
    const lines = differences
      .toSorted((a, b) => a.at - b.at)
      .map((each) => () => ownValue(store, each, row.texts[each.at]));
    return [
      row.similar.length > 0 && similarRows(store, stage, row),
      section("Its own values, among all rows", inBatches(lines)),
    ];
  }
  const isBoth = these.rows > 0 && those.rows > 0;
  const side = (name: string, words: string) => h("span", { class: `som-${name}` }, words);
  const key = isBoth
    ? h("span", {}, side("these", "Selected"), side("those", `${counted(those.rows, "other row")}`))
    : `All ${counted(these.rows || those.rows, "row")}`;
  const charts = differences.map(
    (each) => () => distribution(store, each, these.rows > 0, those.rows > 0),
  );
  return [
    rule && ruleBlock(rule),
    caveat && h("p", { class: "som-quiet" }, caveat),
    section(
      key,
      isBoth && h("span", { class: "som-quiet" }, "The largest difference first."),
      inBatches(charts),
    ),
  ];
}

function section(title: Child, ...content: Child[]): HTMLElement {
  return h("section", {}, h("div", { class: "som-caption som-quiet" }, title), ...content);
}

function similarRows(
  store: Store,
  stage: Stage,
  { similar, distances }: NonNullable<Comparison["row"]>,
) {
  const lines = similar.map(({ row, name, unit }, at) => {
    const go = button({ label: name, hint: `Select ${name}` }, () =>
      goTo(store, stage, { row, namesakes: false }, unit),
    );
    const distance = h(
      "span",
      { class: "som-number som-quiet", title: "Distance" },
      formatNumber(distances[at]),
    );
    return h("li", {}, unitSwatch(store, unit), go, distance);
  });
  return section(
    "Most like it, by distance",
    h("ol", { class: "som-similar", "aria-label": "Most similar rows" }, ...lines),
  );
}

function inBatches(makers: (() => HTMLElement)[]): HTMLElement {
  const element = h("div", { class: "som-batches" });
  const more = button({ label: "More columns", hint: "Show the next ones" }, () => add());
  const add = () => {
    more.before(...makers.splice(0, AT_A_TIME).map((make) => make()));
    more.hidden = !makers.length;
  };
  element.append(more);
  add();
  return element;
}
