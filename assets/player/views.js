// What part of the line the picture shows. In the overview, a line of text sums up each shop.

import { html, setText, svg } from "./dom.js";
import * as format from "./format.js";
import { LINE_WIDTH } from "./line_plan.js";

/** `box` is the viewBox; `place` is where the panels judge the constraints. */
export const VIEWS = {
  line: { name: "Whole line", box: [0, -20, LINE_WIDTH, 560], place: "assembly" },
  body: { name: "Body Buffer", box: [0, 0, 1000, 400], place: "leaving" },
  paint: { name: "Paint Shop", box: [300, 0, 1000, 400], place: "leaving" },
  sequence: { name: "Sequence Buffer", box: [790, 0, LINE_WIDTH - 790, 400], place: "assembly" },
};
const SHOP_CENTERS = { body: 300, paint: 795, sequence: 1235, assembly: 1590 };

export function viewOf(area) {
  if (area === "arriving" || area.startsWith("lane")) return "body";
  return area === "assembly" || area.startsWith("sequence") ? "sequence" : "paint";
}

export class ViewTabs {
  constructor(choose) {
    this.buttons = Object.entries(VIEWS).map(([view, { name }]) =>
      html("button", { name: `view-${view}`, value: view, onclick: () => choose(view) }, name),
    );
    const about = { role: "group", "aria-label": "Part of the line", title: "V goes to the next view" };
    this.element = html("div", { class: "tabs small", ...about }, this.buttons);
  }

  draw(view) {
    for (const button of this.buttons) button.setAttribute("aria-pressed", button.value === view);
  }
}

export class ShopSummaries {
  constructor(choose) {
    this.texts = {};
    const shops = Object.entries(SHOP_CENTERS).map(([shop, x]) => {
      this.texts[shop] = [svg("text", { class: "figure", x, y: 455 }), svg("text", { x, y: 498 })];
      return svg("g", { onclick: () => choose(shop === "assembly" ? "sequence" : shop) }, this.texts[shop]);
    });
    this.element = svg("g", { class: "summaries" }, shops);
  }

  draw({ lanes, sequence }) {
    const cars = (some) => some.reduce((total, lane) => total + lane.cars.length, 0);
    const words = {
      body: [format.count(cars(lanes), "car"), "in the Body Buffer"],
      paint: [`${format.number(sequence.kpis[1].aabs, 2)} cars`, "a paint batch so far"],
      sequence: [format.count(cars(sequence.lanes), "car"), "in the Sequence Buffer"],
      assembly: [format.count(sequence.kpis[1].violation_weight ?? 0, "point"), "of rule breaks so far"],
    };
    for (const [shop, lines] of Object.entries(words)) {
      for (const [line, text] of lines.entries()) setText(this.texts[shop][line], text);
    }
  }
}
