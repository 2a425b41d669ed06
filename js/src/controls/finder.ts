/** The search field that finds rows by name. */

import type { Questions, RowRef } from "../answers.ts";
import { counted } from "../format.ts";
import type { Stage } from "../stage.ts";
import type { Store } from "../store.ts";
import { type Choice, combobox } from "./combobox.ts";

export function finder(store: Store, stage: Stage): HTMLElement {
  const find = (request: Questions["find"][0], first: RowRef) => () => {
    goTo(store, stage, request, first.unit);
    if (!("text" in request)) input.value = first.name;
  };
  const offer = async (text: string): Promise<Choice[] | null> => {
    if (!text.trim()) return null;
    const { matches, containing } = await store.ask("suggest", { text });
    const [names, units] = [store.get("_report")?.names ?? [], store.get("_regions")?.units];
    const choices = matches.map((match) => {
      const region = names.length > 1 && units ? names[units[match.unit]] : "";
      const detail =
        match.rows > 1 ? counted(match.rows, "row") : match.unit < 0 ? "no values" : region;
      return { label: match.name, detail, pick: find({ row: match.row, namesakes: true }, match) };
    });
    if (!matches.length || containing <= matches[0].rows) return choices;
    const label = `All ${counted(containing, "row")} with “${text.trim()}”`;
    return [...choices, { label, pick: find({ text }, matches[0]) }];
  };
  const words = { label: "Find a row", hint: "A row's name, or a part of it" };
  const { element, input } = combobox(words, offer, "No row has such a name.");
  input.placeholder = words.label;
  element.classList.add("som-finder", "som-live");
  store.watch(["_map"], () => {
    element.hidden = !store.get("_map")?.rows;
  });
  return element;
}

/** Selects the requested rows, brings `unit` into view, and opens the Selection tab. */
export function goTo(
  store: Store,
  stage: Stage,
  request: Questions["find"][0],
  unit: number,
): void {
  store.ask("find", request);
  store.setLocal("_tab", "selection");
  if (unit >= 0) stage.move((renderer) => renderer.reveal(unit));
}
