/** A rule in words, with how well it fits, and a button that copies it as a pandas query. */

import type { Rule } from "../answers.ts";
import { fill, h, icon } from "../dom.ts";
import { button } from "./inputs.ts";

const COPY = "M6 6h7.5v7.5H6zM3.5 10h-1V2.5H10v1";
const DONE = "M3 8.5l3.5 3.5 6.5-7.5";
const SHOWN_DONE = 1500; // milliseconds
const LEADS = { good: "Rule", rough: "Rough rule", poor: "No good rule. The best" };

export function ruleBlock({ phrases, query, fit, grade }: Rule): HTMLElement {
  const element = h("div", { class: "som-rule", "data-grade": grade });
  if (!phrases.length) {
    fill(element, h("span", { class: "som-quiet" }, "No simple rule picks out these rows."));
    return element;
  }
  const words = phrases.flatMap((phrase, at) => [
    at > 0 && h("span", { class: "som-quiet" }, " and "),
    phrase,
  ]);
  const status = h("span", { class: "som-unseen", role: "status" });
  const hint = `Copy for DataFrame.query: ${query}`;
  const copy = button(
    { label: "Copy the rule", hint },
    async () => {
      if (!(await copied(query, element))) return;
      copy.focus();
      fill(copy, icon(DONE));
      fill(status, "Copied");
      setTimeout(() => {
        fill(copy, icon(COPY));
        fill(status);
      }, SHOWN_DONE);
    },
    COPY,
  );
  fill(
    element,
    h("span", {}, h("span", { class: "som-lead" }, `${LEADS[grade]}: `), ...words),
    copy,
    h("span", { class: "som-quiet som-fit" }, fit),
    status,
  );
  return element;
}

/**
 * Plain http and most frames refuse the clipboard API, so the older command is tried next. If that
 * fails too, the text stays selected in a field of `host`, for the user to copy.
 */
async function copied(text: string, host: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const field = h("input", { type: "text", readonly: "", "aria-label": "The rule, to copy" });
    field.value = text;
    host.append(field);
    field.focus();
    field.select();
    const isCopied = document.execCommand("copy");
    if (isCopied) field.remove();
    else field.addEventListener("blur", () => queueMicrotask(() => field.remove()));
    return isCopied;
  }
}
