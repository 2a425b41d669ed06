/** Sort order and cell texts for the table of rows. Mirrors `som_widget/analysis/paging.py`. */

import type { RowValues } from "./answers.ts";
import { areRowNumbers, foldLetters, isRowNumber } from "./search.ts";

type Column = Pick<RowValues["columns"][number], "kind" | "ordered" | "values" | "levels">;

const NUMERAL = /^-?\d{1,15}(\.\d+)?(e[-+]?\d{1,2})?$/; // longer integers would be rounded

/** A number to sort each row by, or NaN if its value is missing. */
export function sortKeys({ kind, ordered, values, levels }: Column): ArrayLike<number> {
  if (kind !== "levels" || ordered) return values;
  const ranks = textRanks(levels);
  return Array.from(values, (level) => ranks[level] ?? Number.NaN);
}

/** Sort keys for row names. Among named rows, one that goes by its number has a missing name. */
export function nameKeys(names: string[]): number[] {
  if (areRowNumbers(names)) return names.map((name) => Number(name.slice(1)));
  const ranks = textRanks(names.filter((name) => !isRowNumber(name)));
  let next = 0;
  return names.map((name) => (isRowNumber(name) ? Number.NaN : ranks[next++]));
}

/** `rows` sorted by their keys. Either way, missing values come last and ties keep their order. */
export function inOrder(rows: number[], keys: ArrayLike<number>, descending: boolean): number[] {
  const isMissing = (row: number) => +Number.isNaN(keys[row]);
  const sign = descending ? -1 : 1;
  return rows.toSorted((a, b) => isMissing(a) - isMissing(b) || sign * (keys[a] - keys[b]) || 0);
}

/** Ranks in natural order; equal for texts that differ only in case, accents or leading zeros. */
export function textRanks(texts: string[]): number[] {
  // Natural order would misplace -2 and 0.25.
  if (texts.every((text) => NUMERAL.test(text))) return texts.map(Number);
  const keys = texts.map(naturalKey);
  const ranks = new Map([...new Set(keys)].sort().map((key, rank) => [key, rank]));
  return keys.map((key) => ranks.get(key) ?? 0);
}

/** Each run of digits loses its leading zeros, and is prefixed with "0" and its length. */
function naturalKey(text: string): string {
  const prefixed = (_: string, digits: string) =>
    `0${String.fromCharCode(Math.min(digits.length, 255))}${digits}`;
  // Surrogate pairs must sort above all other characters, as their code points do.
  return foldLetters(text)
    .replace(/0*(\d+)/g, prefixed)
    .replace(/[\u{10000}-\u{10ffff}]/gu, "\uffff$&");
}

/** Each value as the user would have typed it; null if it is missing. */
export function cellTexts({ kind, values, levels }: Column, rows: number[]): (string | null)[] {
  const isSingle = kind === "number" && wasFloat32(values);
  return rows.map((row) => {
    const value = values[row];
    if (Number.isNaN(value)) return null;
    if (kind === "number") return numberText(isSingle ? shortestFloat32(value) : value);
    return kind === "levels" ? levels[value] : dateText(value);
  });
}

/** Whether a column shows the extra digits that widening a float32 adds. */
function wasFloat32(values: Iterable<number>): boolean {
  const known = [...values].filter((value) => !Number.isNaN(value));
  return known.every((value) => Math.fround(value) === value) && !known.every(isTyped);
}

function shortestFloat32(value: number): number {
  const rounded = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return rounded.find((each) => Math.fround(each) === value) ?? value;
}

/** A value that needs over 13 digits was computed, not typed. */
export function isTyped(value: number): boolean {
  return Number(value.toPrecision(13)) === value;
}

/** Whole numbers in full; others as Python's format "g" writes them. */
function numberText(value: number): string {
  if (Number.isSafeInteger(value)) return `${value}`;
  const digits = isTyped(value) || Math.abs(value) > 1e5 ? 13 : 6;
  const rounded = value.toExponential(digits - 1);
  const [mantissa, exponent] = rounded.split("e").map(Number);
  if (exponent >= -4 && exponent < digits) return `${Number(rounded)}`;
  return `${mantissa}e${exponent < 0 ? "-" : "+"}${`${Math.abs(exponent)}`.padStart(2, "0")}`;
}

/** As pandas writes a timestamp, but without the time at midnight. */
function dateText(milliseconds: number): string {
  const date = new Date(Math.round(milliseconds));
  if (Number.isNaN(date.getTime())) return "";
  const [day, time, fraction] = date.toISOString().split(/[T.Z]/);
  if (fraction !== "000") return `${day} ${time}.${fraction}000`;
  return time === "00:00:00" ? day : `${day} ${time}`;
}
