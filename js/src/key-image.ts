/** A PNG's title and key. The key is redrawn from the page's own, so the two cannot differ. */

import { context } from "./canvas.ts";
import { h } from "./dom.ts";

const [MARGIN, SPACE, GAP] = [10, 4, 14]; // CSS pixels: around all; in an entry; between entries
const [FONT, TITLE_FONT, LEADING] = [12, 18, 1.65];
const ENTRIES = ".som-menu, .som-entries > *, figcaption > *";

/** A word or a small picture. It draws itself at the origin, which is the middle of its left side. */
interface Atom {
  width: number;
  draw(): void;
}

/** The picture between its title and its `keys`, with `scale` pixels for each CSS pixel. */
export function withKey(
  picture: HTMLCanvasElement,
  scale: number,
  title: string,
  keys: HTMLElement[],
  { color, outlineColor: paper, fontFamily }: CSSStyleDeclaration,
): HTMLCanvasElement {
  const whole = h("canvas");
  const [ctx, width] = [context(whole), picture.width / scale];
  const words = (text: string, font: string): Atom[] =>
    [...new Intl.Segmenter(undefined, { granularity: "word" }).segment(text)].map(({ segment }) => {
      ctx.font = `${font} ${fontFamily}`;
      const own = Math.min(ctx.measureText(segment).width, width - 2 * MARGIN);
      const draw = () => {
        Object.assign(ctx, {
          font: `${font} ${fontFamily}`,
          fillStyle: color,
          textBaseline: "middle",
        });
        ctx.fillText(segment, 0, 0, own + 1);
      };
      return { width: own, draw };
    });
  const atoms = (node: Node): Atom[] => {
    if (node instanceof HTMLSelectElement)
      return words(`${node.selectedOptions[0]?.text ?? ""} `, `${FONT}px`);
    if (!(node instanceof Element)) return words(`${node.textContent} `, `${FONT}px`);
    if (node.matches(".som-menu > span")) return words(`${node.textContent}: `, `${FONT}px`);
    const drawing = drawingOf(ctx, node);
    return drawing ? [drawing] : [...node.childNodes].flatMap(atoms);
  };
  const entries = keys
    .flatMap((key) => [...key.querySelectorAll(ENTRIES)])
    .filter((each) => each.getClientRects().length);
  const heading = rowsOf([words(title.trim(), `600 ${TITLE_FONT}px`)], width - 2 * MARGIN);
  const key = rowsOf(entries.map(atoms), width - 2 * MARGIN);
  const [above, below] = [heading.length * TITLE_FONT, key.length * FONT].map((tall) =>
    Math.round(scale * (tall && LEADING * tall + MARGIN)),
  );
  Object.assign(whole, { width: picture.width, height: above + picture.height + below });
  ctx.fillStyle = paper;
  ctx.fillRect(0, 0, whole.width, whole.height);
  ctx.drawImage(picture, 0, above);
  const write = (rows: Atom[][], top: number, font: number) =>
    rows.forEach((row, at) => {
      let x = (width - widthOf(row)) / 2;
      for (const atom of row) {
        ctx.save();
        ctx.setTransform(
          scale,
          0,
          0,
          scale,
          scale * x,
          top + scale * (MARGIN / 2 + (at + 0.5) * LEADING * font),
        );
        atom.draw();
        ctx.restore();
        x += atom.width;
      }
    });
  write(heading, 0, TITLE_FONT);
  write(key, above + picture.height, FONT);
  return whole;
}

function widthOf(atoms: Atom[]): number {
  return atoms.reduce((total, { width }) => total + width, 0);
}

/** An entry is broken only if it is wider than a row. */
function rowsOf(entries: Atom[][], width: number): Atom[][] {
  const rows: Atom[][] = [];
  let row: Atom[] = [];
  for (const entry of entries) {
    if (widthOf(row) + GAP + widthOf(entry) > width) row = [];
    else if (row.length) row.push({ width: GAP, draw() {} });
    for (const atom of entry) {
      if (widthOf(row) + atom.width > width) row = [];
      if (!row.length) rows.push(row);
      row.push(atom);
    }
  }
  return rows;
}

/** A copy of an icon, a color bar or a swatch; null for any other element. */
function drawingOf(ctx: CanvasRenderingContext2D, element: Element): Atom | null {
  if (!element.matches("svg, canvas, .som-swatch")) return null;
  const { width, height } = element.getBoundingClientRect();
  const draw = () => {
    ctx.beginPath();
    ctx.roundRect(0, -height / 2, width, height, 3);
    ctx.clip();
    if (element instanceof HTMLCanvasElement) {
      ctx.drawImage(element, 0, -height / 2, width, height);
    } else if (element instanceof SVGElement) {
      ctx.translate(width / 2, 0);
      ctx.scale(height / 16, height / 16);
      ctx.translate(-8, -8);
      for (const path of element.children) drawPath(ctx, path);
    } else {
      const { backgroundColor, backgroundImage } = getComputedStyle(element);
      const stops = backgroundImage.match(/rgba?\(.*?\)/g) ?? [backgroundColor, backgroundColor];
      const ramp = ctx.createLinearGradient(0, 0, width, 0);
      for (const [at, stop] of stops.entries()) ramp.addColorStop(at / (stops.length - 1), stop);
      ctx.fillStyle = ramp;
      ctx.fill();
    }
  };
  return { width: width + SPACE, draw };
}

function drawPath(ctx: CanvasRenderingContext2D, element: Element): void {
  const { fill, stroke, strokeWidth, opacity } = getComputedStyle(element);
  const path = new Path2D(element.getAttribute("d") ?? "");
  Object.assign(ctx, {
    fillStyle: fill,
    strokeStyle: stroke,
    lineWidth: Number.parseFloat(strokeWidth),
    globalAlpha: Number(opacity),
  });
  if (fill !== "none") ctx.fill(path);
  if (stroke !== "none") ctx.stroke(path);
}
