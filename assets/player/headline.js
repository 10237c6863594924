// The three figures that stand by the picture: against the cars as they entered, or against the other twin.

import { html, setText } from "./dom.js";
import * as format from "./format.js";

const SHOWN = ["aabs", "violation_weight", "in_sequence"];
const BEFORE = "The same number of cars, as they came from the Body Shop";
const AHEAD = "So far, this twin is better than the other by enough to matter. The verdict is about the whole run.";

/** Whether `own` is better than `other` by more than the KPI's tolerance. Both map a KPI's key to its value. */
function isAhead({ key, better, tolerance }, own, other) {
  if (own[key] == null || other[key] == null) return false;
  const [share, amount, perCar] = tolerance;
  const lead = better === "higher" ? own[key] - other[key] : other[key] - own[key];
  return lead > Math.max(share * Math.abs(other[key]), amount, perCar * own.cars);
}

export class Headline {
  /** `kpis` are from kpi_facts in facts.py. */
  constructor(kpis, hasRival) {
    this.title = html("h2");
    this.note = html("span", { class: "note" });
    const remark = hasRival ? { class: "ahead fine", title: AHEAD } : { class: "note", title: BEFORE };
    this.tiles = kpis
      .filter(({ key }) => SHOWN.includes(key))
      .map((kpi) => ({ kpi, value: html("b"), remark: html("span", remark) }));
    const tiles = this.tiles.map(({ kpi, value, remark }) =>
      html("div", { "data-figure": kpi.key, title: kpi.meaning }, html("p", {}, value, remark), kpi.label),
    );
    this.element = html("section", { class: "panel so-far" }, html("header", {}, this.title, this.note), tiles);
  }

  /** Each maps a KPI's key to its value. `rival` has the other twin's values, if there are two. */
  draw(entering, leaving, rival) {
    for (const { kpi, value, remark } of this.tiles) {
      setText(value, format.figure(kpi, leaving[kpi.key]));
      if (rival) setText(remark, isAhead(kpi, leaving, rival) ? " ✓ ahead" : "");
      else setText(remark, entering[kpi.key] == null ? "" : ` from ${format.figure(kpi, entering[kpi.key])}`);
    }
  }
}
