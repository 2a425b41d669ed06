/** The entry point for an empty `explore()`: pick a sample, upload a table, download the result. */

import { button, fold, menu, option } from "./controls/inputs.ts";
import { download, fill, h } from "./dom.ts";
import type { Model } from "./store.ts";

interface Answer {
  id: string;
  error?: string;
}

const PIECE = 2 ** 20; // bytes; a message over 10 MB would drop the connection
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
  const waiting = new Map<string, (answer: Answer, buffers: DataView<ArrayBuffer>[]) => void>();
  const hear = (answer: unknown, buffers: unknown) =>
    waiting.get((answer as Answer).id)?.(answer as Answer, buffers as DataView<ArrayBuffer>[]);
  const ask = (request: object, buffers: ArrayBuffer[] = []) =>
    new Promise<DataView<ArrayBuffer>[]>((resolve, reject) => {
      const id = Math.random().toString(36);
      waiting.set(id, ({ error }, received) => {
        waiting.delete(id);
        if (error) reject(new Error(error));
        else resolve(received);
      });
      model.send?.({ ...request, id }, undefined, buffers);
    });

  const status = h("span", { class: "som-quiet", role: "status" });
  const error = h("div", { class: "som-error", role: "alert", hidden: "" });
  const attempt = async (doing: string, work: () => Promise<unknown>) => {
    [error.hidden, choices.disabled] = [true, true];
    fill(status, doing);
    try {
      await work();
    } catch (refusal) {
      fill(error, (refusal as Error).message);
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
      for (let offset = 0; offset < file.size; offset += PIECE) {
        fill(status, `Uploading ${file.name}: ${Math.round((100 * offset) / file.size)}%`);
        await ask({ type: "piece", offset }, [
          await file.slice(offset, offset + PIECE).arrayBuffer(),
        ]);
      }
      await ask({ type: "uploaded", name: file.name, size: file.size, ...reading });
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
      attempt(`Opening ${title}`, () => ask({ type: "sample", name })),
    ),
  );
  const save = button(
    { label: "Download the result", hint: "Each row with its unit, cluster and color, as CSV" },
    () =>
      attempt("Preparing the file", async () =>
        download(new Blob(await ask({ type: "download" })), "map.csv"),
      ),
  );
  const own = button({ label: "Upload a table", hint: "CSV, TSV, xlsx or Parquet" }, () =>
    picker.click(),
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
      h("span", { class: "som-quiet" }, "CSV, TSV, xlsx or Parquet; or drop it here"),
      h("span", { class: "som-spacer" }),
      save,
    ),
    h("div", { class: "som-chips" }, h("span", {}, "Or try a sample:"), ...samples),
    fold(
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
  const root = h(
    "div",
    { class: "som-widget som-starter", "data-lm-suppress-shortcuts": "true" },
    choices,
    status,
    error,
  );
  root.addEventListener("dragover", (event) => event.preventDefault());
  root.addEventListener("drop", (event) => {
    event.preventDefault();
    if (!choices.disabled) upload(event.dataTransfer?.files[0]);
  });

  const showOpened = () => {
    const opened = model.get("_opened") as { name: string; notes: string[] } | null;
    save.hidden = !opened;
    fill(status, opened && [`Showing ${opened.name}.`, ...opened.notes].join(" "));
  };
  model.on("msg:custom", hear);
  model.on("change:_opened", showOpened);
  showOpened();
  el.append(root);
  return () => {
    model.off("msg:custom", hear);
    model.off("change:_opened", showOpened);
  };
}

export default { render };
