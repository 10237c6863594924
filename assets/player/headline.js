// The three figures that stand under the picture while its details are closed.

import { html, setText } from "./dom.js";
import * as format from "./format.js";

const SHOWN = ["aabs", "violation_weight", "in_sequence"];
const BEFORE = "The same number of cars, as they came from the Body Shop";

export class Headline {
  /** `kpis` are entries of KPIS in twin/analysis/kpis.py. */
  constructor(kpis) {
    this.title = html("h2");
    this.note = html("span", { class: "note" });
    this.tiles = kpis
      .filter(({ key }) => SHOWN.includes(key))
      .map((kpi) => ({ kpi, value: html("b"), before: html("span", { class: "note", title: BEFORE }) }));
    const tiles = this.tiles.map(({ kpi, value, before }) =>
      html("div", { "data-figure": kpi.key, title: kpi.meaning }, html("p", {}, value, before), kpi.label),
    );
    this.element = html("section", { class: "panel so-far" }, html("header", {}, this.title, this.note), tiles);
  }

  /** Both map a KPI's key to its value. */
  draw(entering, leaving) {
    for (const { kpi, value, before } of this.tiles) {
      setText(value, format.figure(kpi, leaving[kpi.key]));
      setText(before, entering[kpi.key] == null ? "" : ` from ${format.figure(kpi, entering[kpi.key])}`);
    }
  }
}
