/** What the panel says of the regions in words: how they nest with the clusters, and how sure. */

import { counted } from "./format.ts";
import type { Report, Stability } from "./state.ts";

type Nesting = Pick<Report, "found" | "held" | "divided">;

const NUMBERS = "no one two three four five six seven eight nine ten eleven twelve".split(" ");
/** By grade of stability: unstable, in between, stable. */
const IF_PARTED = ["set apart, but unstable", "set apart, fairly stable", "distinct and stable"];
const IF_BLENDING = ["an unstable division", "a fairly stable division", "a stable division"];

function spelled(count: number, noun: string): string {
  return counted(count, noun).replace(/^\d+(?= )/, (digits) => NUMBERS[count] ?? digits);
}

/** One sentence on whether the regions are the clusters, divide them, or gather them. */
export function verdictOn({ found, held, divided }: Nesting): string {
  const [clusters, regions] = [spelled(found, "cluster"), spelled(held.length, "region")];
  if (found === 1) {
    return held.length === 1
      ? "No separate groups: the rows vary smoothly."
      : `No separate groups; these ${regions} divide a continuum.`;
  }
  const [opening, isGathered] = [`The rows form ${clusters}`, held.some((count) => count > 1)];
  if (isGathered && divided.length)
    return `${opening}; these ${regions} divide the broad and gather the small.`;
  if (isGathered) return `${opening}, gathered here into ${regions}.`;
  if (divided.length === found) return `${opening}, divided here into ${regions}.`;
  if (!divided.length) return `${opening}, and each is one region.`;
  const parts = divided.reduce((total, each) => total + each.regions.length, 0);
  const subject = `${NUMBERS[divided.length] ?? divided.length} ${divided.length > 1 ? "are" : "is"}`;
  return `${opening}; ${subject} divided here into ${spelled(parts, "region")}.`;
}

/** The same for painted regions, which claim nothing of the data. */
export function verdictOnPainting({ found, paints }: Pick<Report, "found" | "paints">): string {
  if (!paints?.length)
    return "Light ground is where rows are alike, and dark ravines part it. Place a center on each group that you see.";
  const data = found === 1 ? "no separate groups" : spelled(found, "cluster");
  return `The painted centers make ${spelled(paints.length, "region")}. The data show ${data}.`;
}

/**
 * How sure a region is, in a few words and at more length; null until that is measured. Only what
 * is both parted from all that it touches and stable is distinct. A part of a cluster never is.
 */
export function surenessOf(
  { held, borders }: Pick<Report, "held" | "borders">,
  stability: Stability | null,
  region: number,
): { words: string; detail: string } | null {
  if (stability?.grades.length !== held.length || held.length === 1) return null;
  const blends =
    held[region] === 0 ||
    borders.some(([a, b, kind]) => kind === "gradual" && (a === region || b === region));
  const border = blends
    ? "It blends into a neighbor, so it is no separate group."
    : "A gap or a dip parts it from every neighbor.";
  const value = stability.values[region].toFixed(2);
  return {
    words: (blends ? IF_BLENDING : IF_PARTED)[stability.grades[region]],
    detail: `${border} Stability ${value} of 1: how well it is found again on 80% of the rows.`,
  };
}
