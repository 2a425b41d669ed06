/** Which units hold which countries' rows. */

import type { Countries } from "./state.ts";

function holds({ occupied }: Countries, country: number, unit: number): boolean {
  return !!((occupied[country * occupied.shape[1] + (unit >> 3)] >> (7 - (unit & 7))) & 1);
}

export function unitsHolding(countries: Countries, country: number): number[] {
  const units = Array(8 * countries.occupied.shape[1]).keys();
  return [...units].filter((unit) => holds(countries, country, unit));
}

export function countriesOn(countries: Countries, units: number[]): number[] {
  return [...countries.names.keys()].filter((at) =>
    units.some((unit) => holds(countries, at, unit)),
  );
}
