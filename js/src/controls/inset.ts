/** The inset that explains a coloring: the grid of units, projected onto the color space. */

import {
  context,
  cssColor,
  imageOf,
  onNextFrame,
  onResize,
  pixelRatio,
  resize,
} from "../canvas.ts";
import { fill, h } from "../dom.ts";
import { extent } from "../fields.ts";
import { Lattice, type Point } from "../geometry/lattice.ts";
import type { InsetData } from "../state.ts";
import type { Store } from "../store.ts";
import { asPreviewed } from "../vision.ts";
import type { Numbers, Shaped } from "../wire.ts";

type Place = (points: Numbers, index: number) => Point;
const MOST_EDGES = 4000;

export function inset(store: Store): HTMLElement {
  const canvas = h("canvas", { role: "img" });
  const frame = h("div", { class: "som-inset-frame" }, canvas);
  const caption = h("figcaption");
  const figure = h("figure", { class: "som-inset" }, frame, caption);
  let edges: Numbers = new Int32Array();
  const draw = onNextFrame(() => {
    const colors = store.get("_colors");
    const side = Math.floor(frame.clientWidth * pixelRatio());
    if (!colors?.inset || side === 0) return;
    resize(canvas, side, side);
    paint(context(canvas), side, colors.inset, edges, colors.rgb, (rgb) => asPreviewed(store, rgb));
  }, store.signal);
  store.watch(["_map"], () => {
    const grid = store.get("_map")?.grid;
    if (grid) edges = netEdges(new Lattice(grid));
  });
  store.watch(["_colors", "preview", "_visions"], () => {
    const data = store.get("_colors")?.inset;
    figure.hidden = !data;
    fill(caption, data?.caption);
    canvas.ariaLabel = data?.caption ?? "";
    draw();
  });
  onResize(frame, draw, store.signal);
  return figure;
}

/** The grid edges to draw. A large map is thinned, or its lines would merge. */
function netEdges(lattice: Lattice): Numbers {
  const edges = lattice.edges();
  const every = Math.ceil(edges.length / 2 / MOST_EDGES);
  return edges.filter((_, index) => {
    const [[row, col], [toRow]] = [index & ~1, index | 1].map((at) => lattice.cellOf(edges[at]));
    return (row === toRow ? row : col) % every === 0;
  });
}

function paint(
  ctx: CanvasRenderingContext2D,
  side: number,
  data: InsetData,
  edges: Numbers,
  rgb: Numbers,
  preview: (rgb: Numbers) => Numbers,
): void {
  const points = data.points;
  const bounded = data.backdrop?.outline ?? data.traces ?? data.points;
  const [[left, right], [bottom, top]] = [extent(bounded, 0, 2), extent(bounded, 1, 2)];
  const room = side - 10 * pixelRatio();
  const scale = room / (Math.max(right - left, top - bottom) || 1);
  const [sx, sy] = data.stretch
    ? [room / (right - left || 1), room / (top - bottom || 1)]
    : [scale, scale];
  const place: Place = (from, index) => [
    side / 2 + (from[2 * index] - (left + right) / 2) * sx,
    side / 2 - (Math.min(from[2 * index + 1], top) - (bottom + top) / 2) * sy,
  ];
  ctx.clearRect(0, 0, side, side);
  if (data.backdrop) {
    const { rgb: image, hole } = data.backdrop;
    ctx.save();
    ctx.beginPath();
    for (let corner = 0; corner < bounded.length / 2; corner++)
      ctx.lineTo(...place(bounded, corner));
    ctx.clip();
    ctx.drawImage(
      imageOf(preview(image), image.shape[1], image.shape[0]),
      ...place(Float32Array.of(left, top), 0),
      (right - left) * scale,
      (top - bottom) * scale,
    );
    ctx.restore();
    ctx.beginPath();
    ctx.arc(...place(new Float32Array(2), 0), hole * scale, 0, 2 * Math.PI);
    ctx.fillStyle = "rgb(255 255 255 / 60%)";
    ctx.fill();
  }
  if (data.traces) paintTraces(ctx, data.traces, place);
  paintNet(
    ctx,
    points,
    place,
    data.traces ? new Int32Array() : edges,
    data.backdrop ? null : preview(rgb),
  );
}

function paintTraces(ctx: CanvasRenderingContext2D, traces: Shaped, place: Place): void {
  const [moments, paths] = traces.shape;
  ctx.beginPath();
  for (let path = 0; path < paths; path++) {
    ctx.moveTo(...place(traces, path));
    for (let at = 1; at < moments; at++) ctx.lineTo(...place(traces, at * paths + path));
  }
  ctx.strokeStyle = "rgb(128 128 128)";
  ctx.lineWidth = 0.7 * pixelRatio();
  ctx.stroke();
}

function paintNet(
  ctx: CanvasRenderingContext2D,
  points: Numbers,
  place: Place,
  edges: Numbers,
  rgb: Numbers | null,
): void {
  const units = points.length / 2;
  const crowding = Math.min(1, Math.sqrt(300 / units));
  ctx.beginPath();
  for (let at = 0; at < edges.length; at += 2) {
    ctx.moveTo(...place(points, edges[at]));
    ctx.lineTo(...place(points, edges[at + 1]));
  }
  ctx.strokeStyle = rgb ? "rgb(128 128 128 / 30%)" : `rgb(16 18 24 / ${0.12 + 0.33 * crowding})`;
  ctx.lineWidth = 0.5 * pixelRatio();
  ctx.stroke();
  const radius = (rgb ? 0.8 + 1.8 * crowding : 0.3 + 0.9 * crowding) * pixelRatio();
  ctx.fillStyle = "rgb(16 18 24 / 65%)";
  for (let unit = 0; unit < units; unit += Math.ceil(units / MOST_EDGES)) {
    if (rgb) ctx.fillStyle = cssColor(rgb, unit);
    ctx.beginPath();
    ctx.arc(...place(points, unit), radius, 0, 2 * Math.PI);
    ctx.fill();
  }
}
