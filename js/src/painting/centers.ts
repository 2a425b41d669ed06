/** The centers that the user paints with, as they lie in the options of the coloring. */

import { optionValue, parametersOf, setOptions } from "../options.ts";
import type { ParameterOf } from "../state.ts";
import type { Store } from "../store.ts";

export interface Center {
  cell: [row: number, col: number];
  color: string;
}

const DISTINCT = 90; // a distance in sRGB from which colors count as equally unlike

/** The current coloring's parameter for centers, if it has one. */
export function centersParameter(store: Store): ParameterOf<"centers"> | undefined {
  return parametersOf(store).find((parameter) => parameter.kind === "centers");
}

/** Whether the centers are on show, and a click on the map adds one. */
export function isPainting(store: Store): boolean {
  return store.hasKernel && !!centersParameter(store) && !store.get("_brush_down");
}

export function readCenters(store: Store): Center[] {
  const declared = centersParameter(store);
  if (!declared) return [];
  const { name, painted_by, palette } = declared;
  const cells = (optionValue(store, name) ?? []) as Center["cell"][];
  const colors = (optionValue(store, painted_by) ?? []) as string[];
  return cells.map((cell, at) => ({ cell, color: colors[at] ?? palette[at % palette.length] }));
}

/** The options that stand for these centers. Null leaves the choice to the method. */
export function asOptions(store: Store, centers: Center[] | null): Record<string, unknown> {
  const declared = centersParameter(store);
  if (!declared) return {};
  return {
    [declared.name]: centers?.map(({ cell }) => cell) ?? null,
    [declared.painted_by]: centers?.map(({ color }) => color) ?? null,
  };
}

export function writeCenters(store: Store, centers: Center[] | null): void {
  setOptions(store, asOptions(store, centers));
}

/** `count` of the palette's colors that no center has, those least like theirs first. */
export function freshColors(palette: string[], centers: Center[], count: number): string[] {
  const levels = (color: string) =>
    [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));
  const asHex = (rgb: number[]) =>
    `#${rgb.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
  const used = centers.map(({ color }) => levels(color));
  // Paler and darker ones serve when the palette runs out; a repeated color would merge regions.
  const laps = Math.ceil((centers.length + count) / palette.length);
  const offered = Array.from({ length: laps }, (_, lap) =>
    palette.map((color) => {
      const [toward, share] = [lap % 2 ? 255 : 0, lap && 0.9 / (1 + Math.ceil(lap / 2))];
      return levels(color).map((level) => Math.round(level + share * (toward - level)));
    }),
  ).flat();
  const apart = (rgb: number[]) =>
    Math.min(
      DISTINCT,
      ...used.map((own) => Math.hypot(...own.map((level, at) => level - rgb[at]))),
    );
  return offered
    .toSorted((a, b) => apart(b) - apart(a))
    .slice(0, count)
    .map(asHex);
}
