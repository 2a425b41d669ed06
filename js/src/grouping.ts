/** The order in which the cards and the heat map list the regions. */

import type { DividedCluster, Report } from "./state.ts";

export interface Group {
  /** Null for a region that stands alone. */
  cluster: DividedCluster | null;
  regions: number[];
  rows: number;
}

type Listed = Pick<Report, "divided" | "sizes"> & Partial<Pick<Report, "outcome">>;

/** By the outcome; without one, the largest first, with the parts of each named cluster together. */
export function groupsOf({ divided, sizes, outcome }: Listed): Group[] {
  const group = (cluster: DividedCluster | null, regions: number[]): Group => {
    return { cluster, regions, rows: regions.reduce((total, region) => total + sizes[region], 0) };
  };
  if (outcome?.isReal) return outcome.order.map((region) => group(null, [region]));
  const named = divided.filter(({ name }) => name !== null);
  const alone = [...sizes.keys()].filter((at) => !named.some((each) => each.regions.includes(at)));
  return [
    ...named.map((cluster) => group(cluster, cluster.regions)),
    ...alone.map((region) => group(null, [region])),
  ].sort((a, b) => b.rows - a.rows);
}
