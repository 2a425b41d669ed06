/** Which values a tooltip lists, and in what words. */

import type { Values } from "../answers.ts";
import { COMPONENT, featureShare, featureValue, levelsAt } from "../fields.ts";
import { formatIn, formatNumber, formatOwn, percent } from "../format.ts";
import type { Planes } from "../state.ts";

export interface Reading {
  name: string;
  text: string;
  /** Of the column's range. */
  share: number | null;
}

/** Some of `count`. */
export interface Readings {
  shown: Reading[];
  count: number;
}

const MOST_VALUES = 8;
const MOST_OWN = 14;

/** Null for a gap. */
export function ownText({ kind, values, levels }: Values["columns"][number], at: number) {
  const value = values[at];
  if (Number.isNaN(value)) return null;
  if (kind !== "number") return kind === "levels" ? levels[value] : formatIn(kind, value);
  const isTyped = values instanceof Float64Array && Number(value.toPrecision(13)) === value;
  return formatOwn(value, isTyped ? 13 : 6);
}

/** All if they are few; else the first, the one on show, and those in which the row stands out. */
export function rowReadings({ columns }: Values, at: number, onShow?: string): Readings {
  const ranked = columns.map((column, place) => {
    const [value, [low, , high]] = [column.values[at], column.ticks];
    const isPlain = Number.isNaN(value) || column.kind === "levels";
    const apart = isPlain ? 0 : Math.abs(value - column.median) / (high - low || 1);
    return {
      name: column.name,
      text: ownText(column, at) ?? "no value",
      share: isPlain ? null : (value - low) / (high - low || 1),
      oddity: place === 0 || column.name === onShow ? Number.MAX_VALUE : apart,
    };
  });
  if (ranked.length > MOST_OWN) ranked.sort((a, b) => b.oddity - a.oddity).splice(MOST_VALUES);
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

/** One for each column: of a category, the level on show, or else the unit's leading one. */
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
  const oddity = planes.features.map((name, f) =>
    COMPONENT + name === layer
      ? Number.MAX_VALUE
      : Math.abs(featureShare(planes, unit, f) - typical[f].mean) / (typical[f].deviation || 1),
  );
  return all.sort((a, b) => oddity[b] - oddity[a]).slice(0, MOST_VALUES - 2);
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
