/** The order in which the cards and the heat map list the regions. */

import type { DividedCluster, Report } from "./state.ts";

export interface Group {
  /** Null for a region that stands alone. */
  cluster: DividedCluster | null;
  regions: number[];
  rows: number;
}

/** The largest first, with the parts of each named cluster together. */
export function groupsOf({ divided, sizes }: Pick<Report, "divided" | "sizes">): Group[] {
  const group = (cluster: DividedCluster | null, regions: number[]): Group => {
    return { cluster, regions, rows: regions.reduce((total, region) => total + sizes[region], 0) };
  };
  const named = divided.filter(({ name }) => name !== null);
  const alone = [...sizes.keys()].filter((at) => !named.some((each) => each.regions.includes(at)));
  return [
    ...named.map((cluster) => group(cluster, cluster.regions)),
    ...alone.map((region) => group(null, [region])),
  ].sort((a, b) => b.rows - a.rows);
}
