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
