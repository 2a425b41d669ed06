/** Paints the world on a canvas, and finds the country at a place. */

import { context, pixelRatio } from "../canvas.ts";
import type { Point } from "../geometry/lattice.ts";
import { drawPins, placePins } from "../layers/pins.ts";
import type { Style } from "../picture.ts";
import type { Countries, WorldShapes } from "./state.ts";

export interface WorldPicture {
  style: Style;
  /** The host page's text color. */
  text: string;
  fills: (string | null)[];
  outlined: number[];
  /** These get a tag with their name, the first ones first. */
  named: number[];
  /** If given, all other countries fade. */
  spotlight: number[] | null;
}

const MOST_TAGS = 6;
const TAG_LIFT = 8; // CSS pixels added to a tag's distance, so that a small country stays in sight

export class WorldPainter {
  readonly shapes: WorldShapes;
  readonly countries: Countries | null;
  readonly #land = new Path2D();
  /** By country. A small one may have both an outline and a dot. */
  readonly #outlines = new Map<number, Path2D>();
  readonly #dots = new Map<number, Path2D>();
  readonly #dot: number;
  readonly #probe = context(document.createElement("canvas"));

  constructor(shapes: WorldShapes, countries: Countries | null, dot: number) {
    [this.shapes, this.countries, this.#dot] = [shapes, countries, dot];
    const [points, outlines] = [new Uint16Array(shapes.points.buffer), new Map<number, Path2D>()];
    let at = 0;
    shapes.numbers.forEach((number, ring) => {
      const [path, outline] = [new Path2D(), outlines.get(number) ?? new Path2D()];
      for (const end = at + 2 * shapes.lengths[ring]; at < end; at += 2) {
        path.lineTo(points[at], points[at + 1]);
      }
      path.closePath();
      for (const whole of [outline, this.#land]) whole.addPath(path);
      outlines.set(number, outline);
    });
    countries?.numbers.forEach((number, country) => {
      const [outline, disc] = [outlines.get(number), new Path2D()];
      disc.arc(...this.placeOf(country), dot, 0, 2 * Math.PI);
      if (outline) this.#outlines.set(country, outline);
      if (countries.is_dot[country]) this.#dots.set(country, disc);
    });
  }

  placeOf(country: number): Point {
    const places = this.countries?.places ?? [];
    return [places[2 * country], places[2 * country + 1]];
  }

  /** A dot at this place; else the country there; else the nearest within `reach`; else -1. */
  countryAt([x, y]: Point, reach: number): number {
    const apart = (at: number) => Math.hypot(this.placeOf(at)[0] - x, this.placeOf(at)[1] - y);
    const nearest = (paths: Map<number, Path2D>, test: "isPointInPath" | "isPointInStroke") =>
      [...paths]
        .flatMap(([at, path]) => (this.#probe[test](path, x, y) ? [at] : []))
        .sort((a, b) => apart(a) - apart(b))
        .at(0);
    Object.assign(this.#probe, { lineWidth: 2 * reach, lineJoin: "round" });
    const under = nearest(this.#dots, "isPointInPath") ?? nearest(this.#outlines, "isPointInPath");
    if (under !== undefined) return under;
    if (this.#probe.isPointInPath(this.#land, x, y)) return -1; // land with no data is no near miss
    const [closest] = [...(this.countries?.names.keys() ?? [])].sort((a, b) => apart(a) - apart(b));
    if (apart(closest) <= this.#dot + reach) return closest;
    return nearest(this.#outlines, "isPointInStroke") ?? -1;
  }

  /** Fills the canvas's width. */
  paint(ctx: CanvasRenderingContext2D, picture: WorldPicture): void {
    const { style, fills, outlined, spotlight } = picture;
    const [{ world }, scale] = [style, ctx.canvas.width / this.shapes.size[0]];
    const stroke = (path: Path2D, strokeStyle: string, width: number) => {
      Object.assign(ctx, { strokeStyle, lineWidth: (width * pixelRatio()) / scale });
      ctx.stroke(path);
    };
    ctx.clearRect(0, 0, ctx.canvas.width, ctx.canvas.height);
    ctx.save();
    ctx.scale(scale, scale);
    const fillAsNoData = (path: Path2D) => {
      Object.assign(ctx, { fillStyle: picture.text, globalAlpha: world.no_data_opacity });
      ctx.fill(path);
    };
    fillAsNoData(this.#land);
    ctx.lineJoin = "round";
    for (const paths of [this.#outlines, this.#dots]) {
      for (const [country, path] of paths) {
        const fill = fills[country];
        if (!fill && paths === this.#dots) fillAsNoData(path);
        if (!fill) continue;
        ctx.globalAlpha = !spotlight || spotlight.includes(country) ? 1 : 1 - style.dimming;
        ctx.fillStyle = fill;
        ctx.fill(path);
        stroke(path, world.border_color, world.border);
      }
      ctx.globalAlpha = 1;
      const cased = outlined.flatMap((country) => paths.get(country) ?? []);
      for (const path of cased) stroke(path, "#fff", world.casing);
      for (const path of cased) stroke(path, style.ink, world.outline);
    }
    ctx.restore();
    this.#tag(ctx, picture, scale / pixelRatio());
  }

  /** The names, on tags like those of the map's pins. `scale` is CSS pixels per km. */
  #tag(ctx: CanvasRenderingContext2D, { named, style }: WorldPicture, scale: number): void {
    const shown = named.slice(0, MOST_TAGS);
    const pins = {
      kinds: shown.map(() => "found"),
      texts: shown.map((country) => this.countries?.names[country] ?? ""),
    };
    const found = { ...style.pins.found, radius: this.#dot * scale + TAG_LIFT };
    const scaled = ([x, y]: Point): Point => [x * scale, y * scale];
    const { tags } = placePins(
      ctx,
      pins,
      { ...style, pins: { found } },
      scaled(this.shapes.size),
      (at) => [scaled(this.placeOf(shown[at]))],
    );
    drawPins(ctx, { spots: [], tags }, style);
  }
}
