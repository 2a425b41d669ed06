/** Formats numbers, shares and dates for display. */

// Digits are grouped from here on, as in SI, so that a year reads 1971. Counts are always grouped.
const GROUPED = 1e4;

/** Three significant digits, or more if needed to tell apart values in a range of width `span`. */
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
      useGrouping: Math.round(size) >= GROUPED,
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

/** Formats a "number", a "date" (milliseconds since 1970) or a "share". */
export function formatIn(unit: string, value: number, span = 0): string {
  if (unit !== "date") return unit === "number" ? formatNumber(value, span) : formatShare(value);
  const date = new Date(value);
  if (Number.isNaN(date.getTime())) return "";
  const [day, time] = date.toISOString().split("T");
  return span > 5 * DAY || value % DAY === 0 ? day : `${day} ${time.slice(0, 5)}`;
}

/** A percentage, with two significant digits below 2% so that a rare outcome does not read 0%. */
function formatShare(share: number): string {
  return share > 0 && share < 0.02 ? `${Number((100 * share).toPrecision(2))}%` : percent(share);
}

/** A value from the table, to `digits` significant digits but never rounding its whole part. */
export function formatValue(value: number, digits = 6): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return formatNumber(value);
  const maximumSignificantDigits = Math.max(digits, Math.floor(Math.log10(size || 1)) + 1);
  return value
    .toLocaleString("en-US", { maximumSignificantDigits, useGrouping: size >= GROUPED })
    .replace(/^-/, "−");
}
