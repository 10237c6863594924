// A paint whose name tells no color is striped, so that nobody takes its stand-in for the real one.

import { svg } from "./dom.js";

const STRIPES = " var(--stripes)";
let patterns;

/** A color with stripes, as a CSS background. */
export const striped = (color) => color + STRIPES;

/** A CSS background, plain or striped, as the fill of an SVG shape. */
export function svgFill(background) {
  if (!background.endsWith(STRIPES)) return background;
  const color = background.slice(0, -STRIPES.length);
  const id = `stripes-${color.slice(1)}`;
  if (!document.getElementById(id)) {
    patterns ??= document.body.appendChild(svg("svg", { class: "patterns", "aria-hidden": "true" }));
    const tile = { id, width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
    const ground = svg("rect", { width: 5, height: 5, fill: color });
    patterns.append(svg("pattern", tile, ground, svg("rect", { class: "stripe", width: 1.5, height: 5 })));
  }
  return `url(#${id})`;
}
