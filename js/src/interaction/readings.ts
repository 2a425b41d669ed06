/** Chooses and formats the values that a tooltip lists. */

import type { RowValues } from "../answers.ts";
import { COMPONENT, featureShare, featureValue, levelsAt } from "../fields.ts";
import { formatIn, formatNumber, formatValue, percent } from "../format.ts";
import { isTyped } from "../paging.ts";
import type { Planes } from "../state.ts";

export interface Reading {
  name: string;
  text: string;
  /** The value's position in the column's range, from 0 to 1. */
  share: number | null;
}

/** The readings to show, out of `count` columns. */
export interface Readings {
  shown: Reading[];
  count: number;
}

const MOST_VALUES = 8;
const MOST_OWN = 14;

/** One row's value in a column, with its digits grouped; null if it is missing. */
function valueText({ kind, values, levels }: RowValues["columns"][number], at: number) {
  const value = values[at];
  if (Number.isNaN(value)) return null;
  if (kind !== "number") return kind === "levels" ? levels[value] : formatIn(kind, value);
  return formatValue(value, values instanceof Float64Array && isTyped(value) ? 13 : 6);
}

/** A row's values: all if few; else the first column, the current layer's, and the most unusual. */
export function rowReadings({ columns }: RowValues, at: number, onShow?: string): Readings {
  const ranked = columns.map((column, place) => {
    const [value, [low, , high]] = [column.values[at], column.ticks];
    const isPlain = Number.isNaN(value) || column.kind === "levels";
    const apart = isPlain ? 0 : Math.abs(value - column.median) / (high - low || 1);
    return {
      name: column.name,
      text: valueText(column, at) ?? "no value",
      share: isPlain ? null : (value - low) / (high - low || 1),
      unusualness: place === 0 || column.name === onShow ? Number.MAX_VALUE : apart,
    };
  });
  if (ranked.length > MOST_OWN)
    ranked.sort((a, b) => b.unusualness - a.unusualness).splice(MOST_VALUES);
  return { shown: ranked, count: columns.length };
}

export function unitReadings(planes: Planes, unit: number, layer: string): Readings {
  const shown = notableFeatures(planes, unit, layer).map((at) => featureReading(planes, unit, at));
  return { shown, count: leadingFeatures(planes, unit).length };
}

function featureReading(planes: Planes, unit: number, feature: number): Reading {
  const [value, levels] = [featureValue(planes, unit, feature), levelsAt(planes, feature)];
  if (!levels) {
    const text = formatNumber(value, planes.high[feature] - planes.low[feature]);
    return { name: planes.features[feature], text, share: featureShare(planes, unit, feature) };
  }
  const { column: name, labels, ordered } = levels;
  if (ordered) return { name, text: labels[Math.round(value)], share: value / (labels.length - 1) };
  return { name, text: `${labels[feature - levels.feature]} ${percent(value)}`, share: value };
}

const moments = new WeakMap<Planes, { mean: number; deviation: number }[]>();

/** One feature per column. For a one-hot column, the level on show, or else the unit's largest. */
function leadingFeatures(planes: Planes, unit: number, layer = ""): number[] {
  const trailing = new Set<number>();
  const rank = (f: number) =>
    COMPONENT + planes.features[f] === layer ? 2 : featureValue(planes, unit, f);
  for (const { feature, labels } of planes.levels.filter(({ ordered }) => !ordered)) {
    const ranked = labels.map((_, at) => feature + at).sort((a, b) => rank(b) - rank(a));
    for (const other of ranked.slice(1)) trailing.add(other);
  }
  return [...planes.features.keys()].filter((feature) => !trailing.has(feature));
}

/** All features if they are few; else the one on show, and those in which the unit stands out. */
function notableFeatures(planes: Planes, unit: number, layer: string): number[] {
  const all = leadingFeatures(planes, unit, layer);
  if (all.length <= MOST_VALUES) return all;
  const typical =
    moments.get(planes) ?? planes.features.map((_, feature) => momentsOf(planes, feature));
  moments.set(planes, typical);
  const unusualness = planes.features.map((name, f) =>
    COMPONENT + name === layer
      ? Number.MAX_VALUE
      : Math.abs(featureShare(planes, unit, f) - typical[f].mean) / (typical[f].deviation || 1),
  );
  return all.sort((a, b) => unusualness[b] - unusualness[a]).slice(0, MOST_VALUES - 2);
}

function momentsOf(planes: Planes, feature: number): { mean: number; deviation: number } {
  const units = planes.shares.length / planes.features.length;
  let [sum, squares] = [0, 0];
  for (let unit = 0; unit < units; unit++) {
    const share = featureShare(planes, unit, feature);
    sum += share;
    squares += share * share;
  }
  const mean = sum / units;
  return { mean, deviation: Math.sqrt(Math.max(0, squares / units - mean * mean)) };
}
