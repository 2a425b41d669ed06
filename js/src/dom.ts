/**
 * Builds DOM elements. Strings only ever become text nodes, so users' text is never parsed as HTML.
 */

export type Child = Node | string | null | undefined | false;

/** Creates an element, in the style of hyperscript. Falsy children are skipped. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

/** An SVG icon from paths on a 16 x 16 grid. */
export function icon(...paths: string[]): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  for (const path of paths) {
    svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", path);
  }
  return svg;
}

/** An SVG chart from paths on the unit square, stretched to the element's size. */
export function plot(...paths: string[]): SVGElement {
  const svg = icon(...paths);
  svg.setAttribute("viewBox", "0 0 1 1");
  svg.setAttribute("preserveAspectRatio", "none");
  for (const path of svg.children) path.setAttribute("vector-effect", "non-scaling-stroke");
  return svg;
}

export function download(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
