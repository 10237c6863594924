// The real Paint Shop. It draws what twin/dashboard/pages/live/board/paint.py describes.

import { html, setText, show, swatch } from "../player/dom.js";
import * as format from "../player/format.js";
import { panel } from "../player/panels.js";
import { itemOf, keep } from "./parts.js";

const CARS_LISTED = 40;

export class CarsInPaint {
  constructor(looks, watcher) {
    Object.assign(this, { looks, watcher });
    this.count = html("b", { class: "figure" });
    this.verdict = html("span");
    this.list = html("ol", { class: "scroll", tabindex: 0, "aria-label": "Cars in paint, oldest first" });
    const hint = "Cars that have left the Body Buffer and have not come out of paint, oldest first.";
    this.element = panel("in-paint", "In paint", hint, html("p", {}, this.count, " ", this.verdict), this.list);
  }

  draw({ count, overdue, cars }) {
    setText(this.count, format.count(count, "car"));
    setText(this.verdict, overdue ? `▲ ${format.number(overdue)} overdue` : "✓ none overdue");
    this.verdict.className = overdue ? "coming" : "fine";
    const items = cars.slice(0, CARS_LISTED).map((car) => this.#item(car));
    keep(this.list, items);
  }

  #item({ key, carId, order, waited, passes, passedBy, overdue }) {
    const item = itemOf(this.list, [key, order.color].join(), () => this.#build(key, carId, order));
    const facts = [waited, passedBy && `passed by ${passedBy}`, passes > 1 && `painted ${passes} times`];
    setText(item.querySelector(".facts"), `${overdue ? "▲ " : ""}${facts.filter(Boolean).join(", ")}`);
    item.classList.toggle("overdue", overdue);
    return item;
  }

  #build(key, carId, { id, color }) {
    const find = { class: "quiet", title: `Order ${id}, ${color}`, onclick: () => this.watcher.showCar(key) };
    const onclick = () => this.watcher.act("remove", { buffer: "paint", car_id: carId });
    return html(
      "li",
      {},
      html("button", find, swatch(this.looks.paint(color)), carId),
      html("span", { class: "facts" }),
      html("button", { name: "scrap", "aria-label": `Scrap car ${carId}`, onclick }, "Scrap"),
    );
  }
}

export class Batches {
  constructor() {
    this.table = html("table");
    this.drift = html("p", { class: "drift coming" });
    this.element = html("section", { class: "panel batches" }, this.table, this.drift);
  }

  draw({ kpis, measured, model, drift }) {
    const columns = [
      ["Measured", measured, "Counted from the passes that the plant reports"],
      ["Model", model, `What the twin's Paint Shop makes of ${measured ? "the same" : "this shift's"} cars`],
    ].filter(([, values]) => values);
    const title = html("th", { class: "text" }, html("h2", {}, "Paint this shift"));
    const row = (kpi) =>
      html(
        "tr",
        { "data-kpi": kpi.key },
        html("td", { class: "text", title: kpi.meaning }, kpi.label),
        columns.map(([name, values]) => html("td", { class: name.toLowerCase() }, format.figure(kpi, values[kpi.key]))),
      );
    const heads = columns.map(([name, , hint]) => html("th", { title: hint }, name));
    show(this.table, html("thead", {}, html("tr", {}, title, heads)), html("tbody", {}, kpis.map(row)));
    this.drift.hidden = !drift;
    if (this.said === drift?.text) return;
    this.said = drift?.text;
    const link = drift && html("a", { href: drift.link }, "Fit it");
    show(this.drift, html("span", { title: this.said }, "▲ The model has drifted from the shop. "), link);
  }
}
