/** Numbers as people read them. */

/** Three digits, and more where they are needed to tell apart values that lie within `span`. */
export function formatNumber(value: number, span = 0): string {
  const size = Math.abs(value);
  if (size <= span * 1e-6 || size === 0) return "0";
  const needed = span > 0 ? Math.ceil(Math.log10(size / span)) + 2 : 0;
  const plain = size >= 1e-4 && size < 1e12;
  const whole = plain ? Math.floor(Math.log10(size)) + 1 : 0;
  return value
    .toLocaleString("en-US", {
      maximumSignificantDigits: Math.min(15, Math.max(3, needed, whole)),
      notation: plain ? "standard" : "scientific",
    })
    .replace("E", "e")
    .replace(/^-/, "−");
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

export function percent(share: number): string {
  return `${Math.round(100 * Math.max(0, share))}%`;
}

export type Unit = "number" | "date" | "share";

const DAY = 86_400_000; // milliseconds

export function formatIn(unit: string, value: number, span = 0): string {
  if (unit !== "date") return unit === "number" ? formatNumber(value, span) : formatShare(value);
  const date = new Date(value);
  if (Number.isNaN(date.getTime())) return "";
  const [day, time] = date.toISOString().split("T");
  return span > 5 * DAY || value % DAY === 0 ? day : `${day} ${time.slice(0, 5)}`;
}

/** A rare outcome keeps its digits. */
function formatShare(share: number): string {
  return share > 0 && share < 0.02 ? `${Number((100 * share).toPrecision(2))}%` : percent(share);
}

/** A row's own number, with the digits that it was given. */
export function formatOwn(value: number, digits = 6): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return formatNumber(value);
  const maximumSignificantDigits = Math.max(digits, Math.floor(Math.log10(size || 1)) + 1);
  return value
    .toLocaleString("en-US", { maximumSignificantDigits, useGrouping: size >= 1e4 })
    .replace(/^-/, "−");
}
