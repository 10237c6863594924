// What part of the line the picture shows. In the overview, a line of text sums up each shop.

import { carsIn, has } from "./buffers.js";
import { html, setText, svg } from "./dom.js";
import * as format from "./format.js";

const PAINT_SHOP = { left: 592, center: 795, right: 1004 };

/** The names of the views that a plant has. Without a Sequence Buffer, `sequence` is what comes after paint. */
export function viewsOf(plant) {
  return {
    line: "Whole line",
    ...(has(plant, "body") && { body: "Body Buffer" }),
    paint: "Paint Shop",
    sequence: has(plant, "sequence") ? "Sequence Buffer" : "Final Assembly",
  };
}

/** The wanted view if the plant has it, else that of its first buffer. */
export function viewFor(plant, wanted) {
  if (Object.hasOwn(viewsOf(plant), wanted)) return wanted;
  return has(plant, "body") ? "body" : has(plant, "sequence") ? "sequence" : "paint";
}

/** For one or two runs, a plant with each buffer that either has: its views and looks are on offer. */
export function sharedPlant(overviews) {
  const kindOf = (buffer) => overviews.find(({ plant }) => has(plant, buffer))?.plant.kinds[buffer] ?? "none";
  return { kinds: { body: kindOf("body"), sequence: kindOf("sequence") } };
}

/** Where the panels judge the rules: before paint only if they matter there, and for two runs alike. */
export function placeOf(view, overviews) {
  if (view === "line" || view === "sequence") return "assembly";
  const later = overviews.filter(({ judgedLater }) => judgedLater);
  const paintRules = view === "paint" && later.some(({ rulesBeforePaint }) => rulesBeforePaint.length);
  return later.length && !paintRules ? "assembly" : "leaving";
}

/** The viewBox. A `narrow` picture leaves out the neighbors of its shop. `summed` leaves room for ShopSummaries. */
export function boxOf(view, { left }, { right }, narrow, summed) {
  if (view === "line") return summed ? [left, -20, right - left, 560] : [left, -4, right - left, 404];
  const [from, to] = {
    body: [left, narrow ? PAINT_SHOP.left : 1000],
    paint: narrow ? [PAINT_SHOP.left, PAINT_SHOP.right] : [Math.max(left, 300), right < 1400 ? right : 1300],
    sequence: [narrow ? PAINT_SHOP.right : Math.max(left, Math.min(right - 940, 834)), right],
  }[view];
  return [from, 0, to - from, 400];
}

export function viewOf(plant, area) {
  if (area === "arriving" || area.startsWith("lane")) return has(plant, "body") ? "body" : "paint";
  return area === "assembly" || area.startsWith("sequence") ? "sequence" : "paint";
}

export class ViewTabs {
  constructor(plant, choose) {
    this.buttons = Object.entries(viewsOf(plant)).map(([view, name]) =>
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
  constructor(plan, line, choose) {
    this.texts = {};
    const centers = { body: (plan.left + PAINT_SHOP.left) / 2, paint: PAINT_SHOP.center, ...line.centers };
    const shops = Object.entries(centers)
      .filter(([shop]) => has(plan.plant, shop))
      .map(([shop, x]) => {
        this.texts[shop] = [svg("text", { class: "figure", x, y: 455 }), svg("text", { x, y: 498 })];
        return svg("g", { onclick: () => choose(shop === "assembly" ? "sequence" : shop) }, this.texts[shop]);
      });
    this.element = svg("g", { class: "summaries" }, shops);
  }

  draw({ lanes, sequence }) {
    const { aabs, violation_weight: weight } = sequence.kpis?.[1] ?? {};
    const words = {
      body: [format.count(carsIn(lanes), "car"), "in the Body Buffer"],
      paint: [`${format.number(aabs, 2)} cars`, "per paint batch so far"],
      sequence: [format.count(carsIn(sequence.lanes), "car"), "in the Sequence Buffer"],
      assembly: [format.number(weight ?? 0), "weighted rule breaks"],
    };
    for (const [shop, texts] of Object.entries(this.texts)) {
      for (const [line, text] of texts.entries()) setText(text, words[shop][line]);
    }
  }
}
