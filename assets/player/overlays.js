// What is drawn over the cars: a swap of orders, and the shop that stands.

import { setText, show, svg } from "./dom.js";
import * as format from "./format.js";

export class SwapArrow {
  element = svg("g", { class: "swap-arrow" });

  /** The order's paint goes from one place to another. Without places, nothing is drawn. */
  draw(holder, taker, paint) {
    if (!holder || !taker) return show(this.element);
    const [from, to] = [holder, taker].map(({ x, y, scale }) => ({ x: x + 14 * scale, y: y - 8 * scale }));
    const bow = Math.min(from.y, to.y) - 22;
    const d = `M${from.x} ${from.y}Q${(from.x + to.x) / 2} ${bow} ${to.x} ${to.y}`;
    show(
      this.element,
      svg("path", { class: "halo", d }),
      svg("path", { d }),
      svg("circle", { class: "start", cx: from.x, cy: from.y, r: 3.5 }),
      svg("circle", { cx: to.x, cy: to.y, r: 7, fill: paint }),
      svg("text", { x: to.x + 10, y: to.y - 7 }, "swap"),
    );
  }
}

const SIGNS = {
  body_shop: { name: "Body Shop", effect: "draining ↓" },
  paint_shop: { name: "Paint Shop", effect: "filling ↑" },
};

export class StopSigns {
  /** `plan` is a FloorPlan. Without a Body Buffer, the Body Shop's sign stands by the arriving cars. */
  constructor(plan) {
    const corners = { body_shop: plan.absent ? [plan.feedX + 16, 376] : [plan.left + 176, 0], paint_shop: [684, 0] };
    this.signs = Object.entries(corners).map(([shop, [x, y]]) => {
      const text = svg("text", { x: x + 108, y: y + 12 });
      const plate = svg("rect", { x, y, width: 216, height: 24, rx: 5 });
      return { shop, text, element: svg("g", { class: "stop-sign", "data-shop": shop }, plate, text) };
    });
    const elements = this.signs.map((sign) => sign.element);
    this.element = svg("g", {}, elements);
  }

  /** Returns what the stops do to the Body Buffer, in a word. */
  draw(stops) {
    for (const { shop, text, element } of this.signs) {
      const stop = stops.find((each) => each.shop === shop);
      element.classList.toggle("standing", Boolean(stop));
      if (stop) setText(text, `${SIGNS[shop].name} stands until ${format.clock(stop.times[1]).slice(0, 5)}`);
    }
    return stops.length === 1 ? SIGNS[stops[0].shop].effect : "";
  }
}
