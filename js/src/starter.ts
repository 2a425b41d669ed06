/** The entry point for an empty `explore()`: pick a sample, or upload a table. */

import { button, disclosure, menu, option } from "./controls/inputs.ts";
import { fill, h } from "./dom.ts";
import type { Model } from "./model.ts";
import { questionChannel } from "./questions.ts";

const CHUNK_BYTES = 2 ** 20; // bytes; a message over 10 MB would drop the connection
const ENCODINGS = [
  "utf-8",
  "cp1252",
  "cp1250",
  "cp1251",
  "cp1253",
  "cp1254",
  "cp932",
  "gbk",
  "mac_roman",
];

function render({ model, el }: { model: Model; el: HTMLElement }): () => void {
  const lifetime = new AbortController();
  const ask = questionChannel(model, lifetime.signal);

  const status = h("span", { class: "som-quiet", role: "status" });
  const error = h("div", { class: "som-error", role: "alert", hidden: "" });
  const attempt = async (doing: string, work: () => Promise<unknown>) => {
    [error.hidden, choices.disabled] = [true, true];
    fill(status, doing);
    try {
      await work();
    } catch (failure) {
      fill(error, (failure as Error).message);
      error.hidden = false;
    }
    choices.disabled = false;
    showOpened();
  };

  const reading = { decimal: "", encoding: "" };
  let chosen: File | undefined;
  const upload = (file = chosen) => {
    chosen = file;
    if (!file) return;
    attempt(`Reading ${file.name}`, async () => {
      const most = model.get("_most_bytes") as number;
      if (file.size > most) {
        throw new Error(
          `${file.name} is over ${most / 2 ** 20} MB. Put it beside the notebook, and pass its name to explore.`,
        );
      }
      for (let offset = 0; offset < file.size; offset += CHUNK_BYTES) {
        fill(status, `Uploading ${file.name}: ${Math.round((100 * offset) / file.size)}%`);
        await ask("piece", { offset }, [
          await file.slice(offset, offset + CHUNK_BYTES).arrayBuffer(),
        ]);
      }
      await ask("uploaded", { name: file.name, size: file.size, ...reading });
    });
  };
  const setting = (name: keyof typeof reading, label: string, values: [string, string][]) => {
    const control = menu({ label, hint: "For a file that does not make it clear" }, (value) => {
      reading[name] = value;
      upload();
    });
    control.offer(option("", "From the file"), ...values.map((entry) => option(...entry)));
    return control.element;
  };

  const picker = h("input", { type: "file", hidden: "" });
  picker.addEventListener("change", () => {
    upload(picker.files?.[0]);
    picker.value = "";
  });
  const samples = (model.get("_samples") as [string, string][]).map(([name, title]) =>
    button({ label: title, hint: "Explore this sample" }, () =>
      attempt(`Opening ${title}`, () => ask("sample", { name })),
    ),
  );
  const own = button(
    { label: "Upload a table", hint: "CSV, text, xlsx, Parquet or ARFF, packed or not" },
    () => picker.click(),
  );
  own.className = "som-primary";
  const choices = h(
    "fieldset",
    { class: "som-stack", "aria-label": "The table to explore" },
    h(
      "div",
      { class: "som-chips" },
      own,
      picker,
      h(
        "span",
        { class: "som-quiet" },
        "CSV, text, xlsx, Parquet or ARFF, packed or not, or saved work; or drop it here",
      ),
    ),
    h("div", { class: "som-chips" }, h("span", {}, "Or try a sample:"), ...samples),
    disclosure(
      "If a file is read wrongly",
      h(
        "div",
        { class: "som-chips" },
        setting("decimal", "Decimal mark", [
          [".", "Point: 1.5"],
          [",", "Comma: 1,5"],
        ]),
        setting(
          "encoding",
          "Encoding",
          ENCODINGS.map((name) => [name, name]),
        ),
      ),
    ),
  );
  // Once a table is on show, the choices make room for it.
  const another = button(
    { label: "Another table", hint: "Upload a table, or pick a sample" },
    () => {
      [choices.hidden, another.hidden] = [false, true];
    },
  );
  const root = h(
    "div",
    { class: "som-widget som-starter", "data-lm-suppress-shortcuts": "true" },
    choices,
    h("div", { class: "som-opened" }, status, another),
    error,
  );
  root.addEventListener("dragover", (event) => event.preventDefault());
  root.addEventListener("drop", (event) => {
    event.preventDefault();
    if (!choices.disabled) upload(event.dataTransfer?.files[0]);
  });

  const showOpened = () => {
    const opened = model.get("_opened") as { name: string; notes: string[] } | null;
    choices.hidden = !!opened && !!error.hidden;
    another.hidden = !choices.hidden;
    fill(status, opened && [`Showing ${opened.name}.`, ...opened.notes].join(" "));
  };
  model.on("change:_opened", showOpened);
  showOpened();
  el.append(root);
  return () => {
    lifetime.abort();
    model.off("change:_opened", showOpened);
  };
}

export default { render };
