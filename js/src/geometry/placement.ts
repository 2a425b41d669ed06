/**
 * Where the titles stand in one view. Mirrors `som_widget/scene/placement.py`, which explains the
 * method. Lengths are in CSS pixels.
 */

import type { Block, Owners, TextLine, Title } from "../picture.ts";
import type { Point } from "./lattice.ts";

/** A rectangle: its center, and half its width and height. */
export type Box = [x: number, y: number, across: number, down: number];

/** A place in the scene is at `place * scale + origin` in the view, for each of `origins`. */
export interface Viewport {
  size: Point;
  scale: Point;
  origins: Point[];
  /** Whether all that is outside the island is backdrop. */
  hasSea: boolean;
}

export interface PlacedTitle {
  title: Title;
  /** From the top of the box. */
  lines: TextLine[];
  box: Box;
  /** From its root in the patch to its end at the box. */
  leader: [Point, Point] | null;
  isAtSea: boolean;
}

type Copy = [title: Title, origin: Point];

const SEA = 255;
const [PROBES_ACROSS, PROBES_DOWN] = [9, 4];
const [LEAST_OWN, MOST_FOREIGN, MOST_HIDDEN] = [0.83, 0.06, 0.25];
const [SHORTEST_LEADER, LONGEST_LEADER] = [12, 150];
const [STEP, MOST_STEPS, OUTSIDE_STEP] = [5, 28, 10];
const [LINKS, DOT, GAP] = [24, 4, 2];

/** The titles in view, clear of the boxes `marks`; and all boxes that are then taken. */
export function placeTitles(
  titles: Title[],
  owners: Owners,
  view: Viewport,
  marks: Box[],
  leading: number,
): [PlacedTitle[], Box[]] {
  const placer = new Placer(titles, owners, view, marks);
  const copies = titles.flatMap((title) => view.origins.map((origin): Copy => [title, origin]));
  const left = copies.filter(
    (copy) => copy[0].outside.length && !placer.inside(copy, copy[0].inside),
  );
  // Of a patch that no copy names, the copy that shows most gets the leader.
  const named = new Set(placer.placed.map(({ title }) => title));
  const byTitle = Map.groupBy(left, ([title]) => title);
  const rooted = [...byTitle].flatMap(([title, own]) => {
    if (named.has(title)) return [];
    const copy = own.reduce((a, b) => (placer.spotCount(b) > placer.spotCount(a) ? b : a));
    return [{ copy, root: placer.root(copy) }];
  });
  for (const { copy, root } of rooted)
    if (root && placer.outside(copy, root)) byTitle.delete(copy[0]);
  placer.roots.length = 0;
  for (const copy of [...byTitle.values()].flat()) placer.inside(copy, copy[0].number, false);
  placer.addNotes(leading);
  for (const copy of copies) {
    if (!copy[0].outside.length) placer.inside(copy, [...copy[0].inside, ...copy[0].number]);
  }
  return [placer.placed, [...marks, ...placer.boxes, ...placer.links]];
}

/** Whether the box comes within `gap` of any of the others. */
export function overlaps([x, y, across, down]: Box, others: Box[], gap = 0): boolean {
  return others.some(
    (b) => Math.abs(x - b[0]) - across - b[2] < gap && Math.abs(y - b[1]) - down - b[3] < gap,
  );
}

export function isWithin([x, y, across, down]: Box, [width, height]: Point, gap = 0): boolean {
  return Math.min(x, width - x) >= across + gap && Math.min(y, height - y) >= down + gap;
}

class Placer {
  readonly placed: PlacedTitle[] = [];
  readonly boxes: Box[] = [];
  readonly links: Box[] = [];
  readonly roots: Box[] = [];
  readonly #toNote: [at: number, copy: Copy][] = [];
  readonly #areas = new Float64Array(SEA + 1).fill(Number.POSITIVE_INFINITY);
  readonly #owners: Owners;
  readonly #view: Viewport;
  readonly #marks: Box[];

  constructor(titles: Title[], owners: Owners, view: Viewport, marks: Box[]) {
    this.#owners = owners;
    this.#view = view;
    this.#marks = marks;
    for (const { patch, area } of titles) this.#areas[patch] = area * view.scale[0] * view.scale[1];
  }

  inside(copy: Copy, blocks: Block[], hasNotes = true): boolean {
    const [spots, anchor] = this.#spotsIn(copy);
    return blocks.some(({ lines, size }) => {
      const box = this.#ranked(spots, size, (box) => {
        const { own, sea } = this.#cover(copy, box);
        const fits = own >= LEAST_OWN && 1 - own - sea <= MOST_FOREIGN;
        return fits ? distance(box, anchor) + 300 * (1 - own) : null;
      }).find((box) => this.#isFree(box));
      if (box) this.#add(copy, { lines, box, leader: null, isAtSea: false }, hasNotes);
      return box;
    });
  }

  spotCount(copy: Copy): number {
    return this.#spotsIn(copy)[0].length;
  }

  /** Reserves the visible point of the patch that is nearest its anchor, for a leader. */
  root(copy: Copy): Point | null {
    const [spots, anchor] = this.#spotsIn(copy);
    const box = this.#ranked(spots, [2 * DOT, 2 * DOT], (box) => distance(box, anchor)).find(
      (box) => this.#isFree(box),
    );
    if (box) this.roots.push(box);
    return box ? [box[0], box[1]] : null;
  }

  /** Near the root, at sea if it can, and hiding little of any other patch. */
  outside(copy: Copy, root: Point): boolean {
    // A leader from above or below meets the middle half, since lines differ in length.
    const endAt = ([x, y, across, down]: Box): Point => {
      const half = Math.abs(y - root[1]) > down ? across / 2 : across;
      return [
        Math.min(Math.max(root[0], x - half), x + half),
        Math.min(Math.max(root[1], y - down), y + down),
      ];
    };
    const linksTo = (end: Point) =>
      Array.from({ length: LINKS }, (_, at) =>
        boxAt(
          pointOf((a) => root[a] + ((at + 1) / LINKS) * (end[a] - root[a])),
          pointOf((a) => Math.abs(end[a] - root[a]) / LINKS),
        ),
      );
    const crossed = [...this.boxes, ...this.links];
    return copy[0].outside.some(({ lines, size }) => {
      const [low, high] = [-1, 1].map((way) =>
        pointOf((a) => root[a] + way * (LONGEST_LEADER + size[a] / 2)),
      );
      const spots = lattice(root, low, high, [OUTSIDE_STEP, OUTSIDE_STEP]);
      const box = this.#ranked(spots, size, (box) => {
        const length = distance(endAt(box), root);
        if (length < SHORTEST_LEADER || length > LONGEST_LEADER) return null;
        const { own, sea, hidden } = this.#cover(copy, box);
        if (hidden > MOST_HIDDEN) return null;
        const harm = 1 - sea + own + hidden + 2 * Math.min(sea, 1 - sea); // the last: on the coast
        return length + 0.2 * distance(box, root) + 150 * harm;
      }).find(
        (box) =>
          this.#isFree(box) && !linksTo(endAt(box)).some((link) => overlaps(link, crossed, GAP)),
      );
      if (!box) return false;
      const isAtSea = this.#cover(copy, box).sea > 0.5;
      this.#add(copy, { lines, box, leader: [root, endAt(box)], isAtSea });
      this.links.push(...linksTo(endAt(box)), [...root, DOT, DOT]);
      return true;
    });
  }

  /** Under each name, the fullest note that has room. They come last, and move no name. */
  addNotes(leading: number): void {
    for (const [at, copy] of this.#toNote) {
      const placed = this.placed[at];
      const [x, y, across, down] = placed.box;
      const height = leading * placed.lines.reduce((sum, { font }) => sum + font, 0);
      const others = [...this.#marks, ...this.boxes.toSpliced(at, 1), ...this.links];
      for (const { lines, size } of copy[0].notes) {
        const half: Point = [Math.max(across, size[0] / 2), (height + size[1]) / 2];
        const box: Box = [x, y - down + half[1], ...half];
        const { own, sea } = this.#cover(copy, boxAt([x, y - down + height + size[1] / 2], size));
        const isReserved = half[0] <= across && half[1] <= down + 1e-6;
        const strays = (!placed.leader ? own : placed.isAtSea ? sea : 1 - sea) < LEAST_OWN;
        const isBlocked = overlaps(box, others, -GAP / 2);
        if (isReserved || (isWithin(box, this.#view.size, GAP) && !strays && !isBlocked)) {
          this.placed[at] = { ...placed, lines: [...placed.lines, ...lines], box };
          this.boxes[at] = box;
          break;
        }
      }
    }
  }

  #add(copy: Copy, placed: Omit<PlacedTitle, "title">, hasNotes = true): void {
    if (hasNotes) this.#toNote.push([this.placed.length, copy]);
    this.placed.push({ ...placed, title: copy[0] });
    this.boxes.push(placed.box);
  }

  /** Candidates in the visible part of the patch, and its anchor. */
  #spotsIn([{ anchor, bounds, patch }, origin]: Copy): [Point[], Point] {
    const { size, scale } = this.#view;
    const [through, low, high] = [anchor, bounds, bounds.slice(2)].map((place) =>
      pointOf((a) => place[a] * scale[a] + origin[a]),
    );
    const spots = lattice(
      through,
      pointOf((a) => Math.max(low[a], 0)),
      pointOf((a) => Math.min(high[a], size[a])),
      pointOf((a) => Math.max(Math.min(high[a] - low[a], size[a]) / MOST_STEPS, STEP)),
    );
    return [
      spots.filter(([x, y]) => this.#ownerAt(x - origin[0], y - origin[1]) === patch),
      through,
    ];
  }

  #ownerAt(x: number, y: number): number {
    const { corner, step, pieces } = this.#owners;
    const { scale } = this.#view;
    const col = Math.floor((x / scale[0] - corner[0]) / step[0] + 0.5);
    const row = Math.floor((y / scale[1] - corner[1]) / step[1] + 0.5);
    const cols = pieces.shape[1];
    return col < 0 || col >= cols ? SEA : (pieces[row * cols + col] ?? SEA);
  }

  /** The box's shares on its own patch and at sea, and the share of others that it hides. */
  #cover([{ patch }, origin]: Copy, [x, y, across, down]: Box) {
    let own = 0;
    let sea = 0;
    let hidden = 0;
    for (let row = 0; row < PROBES_DOWN; row++) {
      for (let col = 0; col < PROBES_ACROSS; col++) {
        const owner = this.#ownerAt(
          x + ((2 * col) / (PROBES_ACROSS - 1) - 1) * across - origin[0],
          y + ((2 * row) / (PROBES_DOWN - 1) - 1) * down - origin[1],
        );
        if (owner === patch) own++;
        else if (owner !== SEA) hidden += (4 * across * down) / this.#areas[owner];
        else if (this.#view.hasSea) sea++;
      }
    }
    const count = PROBES_ACROSS * PROBES_DOWN;
    return { own: own / count, sea: sea / count, hidden: hidden / count };
  }

  /** The boxes at these spots that are in view and have a cost, the cheapest first. */
  #ranked(spots: Point[], size: Point, costOf: (box: Box) => number | null): Box[] {
    const found: { box: Box; cost: number }[] = [];
    for (const spot of spots) {
      const box = boxAt(spot, size);
      const cost = isWithin(box, this.#view.size, GAP) ? costOf(box) : null;
      if (cost !== null) found.push({ box, cost: Math.floor(16 * cost + 0.3) });
    }
    return found.sort((a, b) => a.cost - b.cost).map(({ box }) => box);
  }

  #isFree(box: Box): boolean {
    const taken = [this.boxes, this.links, this.roots, this.#marks];
    return !taken.some((each) => overlaps(box, each, GAP));
  }
}

/** The points from `low` to `high`, row by row, of a lattice that has a point at `through`. */
function lattice(through: Point, low: Point, high: Point, steps: Point): Point[] {
  const first = pointOf((a) => Math.ceil((low[a] - through[a]) / steps[a]));
  const last = pointOf((a) => Math.floor((high[a] - through[a]) / steps[a]));
  const points: Point[] = [];
  for (let row = first[1]; row <= last[1]; row++) {
    for (let col = first[0]; col <= last[0]; col++) {
      points.push([through[0] + col * steps[0], through[1] + row * steps[1]]);
    }
  }
  return points;
}

function pointOf(along: (axis: number) => number): Point {
  return [along(0), along(1)];
}

function boxAt([x, y]: Point, [width, height]: Point): Box {
  return [x, y, width / 2, height / 2];
}

function distance(a: number[], b: number[]): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
