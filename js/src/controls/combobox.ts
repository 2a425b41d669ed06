/** An ARIA combobox: a text field that lists matching choices as one types. */

import { fill, h } from "../dom.ts";
import { latestOnly } from "../questions.ts";
import type { ControlText } from "./inputs.ts";

export interface Choice {
  label: string;
  detail?: string;
  /** Choices of one group must be consecutive. */
  group?: string;
  value?: string;
  isCurrent?: boolean;
  pick(): void;
}

const MOST_SHOWN = 150;

/** `offer` returns null to keep the list closed; `nothing` is the message for an empty list. */
export function combobox(
  { label, hint }: ControlText,
  offer: (text: string) => Promise<Choice[] | null>,
  nothing: string,
): { element: HTMLElement; input: HTMLInputElement } {
  const id = `som-list-${Math.random().toString(36).slice(2)}`;
  const input = h("input", {
    type: "text",
    role: "combobox",
    title: hint,
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": label,
    "aria-controls": id,
    "aria-autocomplete": "list",
    "aria-expanded": "false",
  });
  const list = h("div", { id, role: "listbox", "aria-label": `${label}: choices` });
  const note = h("p", { class: "som-quiet", role: "status" });
  const popup = h("div", { class: "som-popup som-choices", hidden: "" }, list, note);
  let [choices, options, active]: [Choice[], HTMLElement[], number] = [[], [], 0];
  const open = (on: boolean) => {
    popup.hidden = !on;
    input.ariaExpanded = `${on}`;
    if (!on) input.removeAttribute("aria-activedescendant");
  };
  const activate = (at: number) => {
    active = at;
    options.forEach((option, place) => {
      option.ariaSelected = `${place === at}`;
    });
    if (!options[at]) return;
    input.setAttribute("aria-activedescendant", options[at].id);
    const [top, room] = [options[at].offsetTop, popup.clientHeight - options[at].offsetHeight];
    popup.scrollTop = Math.min(top - 28, Math.max(popup.scrollTop, top - room + 4));
  };
  const pick = (choice: Choice | undefined) => {
    if (!choice) return;
    open(false);
    choice.pick();
  };
  const refresh = latestOnly(
    () => offer(input.value),
    (answer) => {
      const all = Array.isArray(answer) ? answer : [];
      choices = all.slice(0, MOST_SHOWN);
      options = choices.map((choice, at) => {
        const option = h(
          "div",
          { id: `${id}-${at}`, role: "option", "data-value": choice.value ?? "" },
          h("span", { class: "som-clip" }, choice.label),
          h("span", { class: "som-quiet som-clip" }, choice.detail),
        );
        option.addEventListener("click", () => pick(choice));
        return option;
      });
      const heading = ({ group }: Choice, at: number) =>
        group !== choices[at - 1]?.group &&
        h("div", { class: "som-quiet", "aria-hidden": "true" }, group);
      fill(list, ...choices.flatMap((choice, at) => [heading(choice, at), options[at]]));
      const more = all.length > MOST_SHOWN && "There are more. Type a part of the name.";
      fill(note, answer instanceof Error ? answer.message : all.length ? more : nothing);
      open(answer !== null && input.matches(":focus"));
      activate(
        input.value
          ? 0
          : Math.max(
              0,
              choices.findIndex(({ isCurrent }) => isCurrent),
            ),
      );
    },
  );
  let pending = Promise.resolve();
  for (const event of ["input", "click"]) {
    input.addEventListener(event, () => {
      pending = refresh();
    });
  }
  input.addEventListener("blur", () => open(false));
  popup.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
  input.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") open(false);
    if (event.isComposing || (!step && event.key !== "Enter")) return;
    event.preventDefault();
    await pending;
    const wasClosed = popup.hidden;
    if (wasClosed) await refresh();
    if (step && !wasClosed) activate((active + step + choices.length) % choices.length);
    if (!step && (!wasClosed || input.value)) pick(choices[active]);
  });
  return { element: h("span", { class: "som-anchor som-combobox" }, input, popup), input };
}
