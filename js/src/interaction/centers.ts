/** Hand-placed centers, for a coloring that declares them: click to add one, drag to move it. */

import { pixelRatio } from "../canvas.ts";
import { cellSize, tileCorners, type View } from "../geometry/camera.ts";
import type { Lattice, Point } from "../geometry/lattice.ts";
import { optionValue, parametersOf, setOptions } from "../options.ts";
import { FlatRenderer } from "../renderers/flat.ts";
import type { Stage } from "../stage.ts";
import type { ParameterOf } from "../state.ts";
import type { Store } from "../store.ts";

export interface Center {
  cell: [row: number, col: number];
  color: string;
}

type CentersParameter = ParameterOf<"centers">;
const RADIUS = 8; // CSS pixels
const ANSWER_TIMEOUT = 200; // milliseconds

export function readCenters(
  store: Store,
  { name, painted_by, palette }: CentersParameter,
): Center[] {
  const cells = (optionValue(store, name) ?? []) as Center["cell"][];
  const colors = (optionValue(store, painted_by) ?? []) as string[];
  return cells.map((cell, at) => ({ cell, color: colors[at] ?? palette[at % palette.length] }));
}

export function writeCenters(
  store: Store,
  declared: CentersParameter,
  centers: Center[] | null,
): void {
  setOptions(store, {
    [declared.name]: centers?.map(({ cell }) => cell) ?? null,
    [declared.painted_by]: centers?.map(({ color }) => color) ?? null,
  });
}

export function attachCenters(store: Store, stage: Stage): void {
  const active = () =>
    store.hasKernel && store.get("layer") === "coloring" && !store.get("_frame")
      ? parametersOf(store).find((parameter) => parameter.kind === "centers")
      : undefined;
  let moving: Center[] | null = null; // the centers during a drag, before the kernel has them
  let askedAt = 0;
  let catchUp = () => {};
  store.watch(["coloring", "coloring_options"], stage.redraw);
  store.watch(["_colors"], () => {
    askedAt = 0;
    catchUp();
  });

  const handles = (lattice: Lattice, view: View) => {
    const declared = active();
    return (declared ? (moving ?? readCenters(store, declared)) : []).flatMap((center) =>
      copiesOf(lattice, view, center).map(([x, y]) => ({ x, y, color: center.color })),
    );
  };
  stage.overlays.push({
    paint(ctx, lattice, view) {
      for (const { x, y, color } of handles(lattice, view)) drawHandle(ctx, x, y, color);
    },
    boxes: (lattice, view) =>
      handles(lattice, view).map(({ x, y }) => [
        x / pixelRatio(),
        y / pixelRatio(),
        RADIUS + 1,
        RADIUS + 1,
      ]),
  });

  stage.tools.push((start, event) => {
    const [declared, { renderer }] = [active(), stage];
    if (!declared || !(renderer instanceof FlatRenderer) || event.shiftKey || stage.lassoing)
      return null;
    const { lattice, view } = renderer;
    const centers = readCenters(store, declared);
    const reach = (event.pointerType === "touch" ? 2.5 : 1.4) * RADIUS * pixelRatio();
    const grabbed = centers.findLast(
      (center) =>
        lattice.unitOf(center.cell) === stage.unitAt(start) ||
        copiesOf(lattice, view, center).some(
          ([x, y]) => Math.hypot(x - start[0], y - start[1]) < reach,
        ),
    );
    if (!grabbed) {
      return {
        end(point, dragged) {
          const unit = stage.unitAt(point);
          if (dragged || unit < 0) return;
          const { palette } = declared;
          const color = palette.find((each) => centers.every(({ color }) => color !== each));
          const added = {
            cell: lattice.cellOf(unit),
            color: color ?? palette[centers.length % palette.length],
          };
          writeCenters(store, declared, [...centers, added]);
        },
      };
    }
    let unsent = false;
    // One request at a time: each new one would cancel the last before it could paint.
    catchUp = () => {
      if (!unsent || performance.now() - askedAt < ANSWER_TIMEOUT) return;
      [unsent, askedAt] = [false, performance.now()];
      writeCenters(store, declared, centers);
    };
    return {
      drag(point) {
        const unit = stage.unitAt(point);
        if (unit < 0 || unit === lattice.unitOf(grabbed.cell)) return;
        grabbed.cell = lattice.cellOf(unit);
        [moving, unsent] = [centers, true];
        catchUp();
        stage.redraw();
      },
      end() {
        [moving, askedAt] = [null, 0];
        catchUp();
      },
    };
  });
}

function copiesOf(lattice: Lattice, view: View, { cell }: Center): Point[] {
  const [[x, y], [sx, sy]] = [lattice.center(lattice.unitOf(cell)), cellSize(lattice, view)];
  const corners = tileCorners(lattice, view, 2 * RADIUS * pixelRatio());
  return corners.map(([left, top]) => [left + x * sx, top + y * sy]);
}

function drawHandle(ctx: CanvasRenderingContext2D, x: number, y: number, color: string): void {
  for (const [fill, radius] of [
    ["rgb(16 18 24 / 80%)", RADIUS + 1],
    ["#fff", RADIUS],
    [color, RADIUS - 2.5],
  ] as const) {
    ctx.fillStyle = fill;
    ctx.beginPath();
    ctx.arc(x, y, radius * pixelRatio(), 0, 2 * Math.PI);
    ctx.fill();
  }
}
