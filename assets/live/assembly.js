// What the line is for: how the shift's cars reached Final Assembly.

import { html, setText } from "../player/dom.js";
import * as format from "../player/format.js";
import { panel } from "../player/panels.js";
import { minute } from "./parts.js";

export class InSequence {
  constructor(hasBuffer) {
    this.hasBuffer = hasBuffer;
    this.share = html("b", { class: "figure" });
    this.cars = html("p");
    this.before = html("p", { class: "note" });
    const hint =
      "In sequence is a car that comes no later than its place in the plan, among those that have come. " +
      "A late car changes the verdict on those that passed it, so the count can jump.";
    const figure = html("p", {}, this.share, " in\u00a0sequence");
    this.element = panel("in-sequence", "At Final Assembly", hint, figure, this.cars, this.before);
  }

  draw({ start, complete, kpis, entering, leaving }) {
    const kpi = kpis.find(({ key }) => key === "in_sequence");
    const percent = (share) => format.figure(kpi, share);
    const kept = format.number(leaving.cars * (leaving.in_sequence ?? 0));
    const since = complete ? `since ${minute(start)}` : "at the end of this shift";
    setText(this.share, percent(leaving.in_sequence));
    setText(this.cars, `${kept} of ${format.count(leaving.cars, "car")} ${since}`);
    this.before.hidden = !this.hasBuffer || entering.in_sequence == null;
    setText(this.before, `${percent(entering.in_sequence)} as they came out of paint`);
  }
}
