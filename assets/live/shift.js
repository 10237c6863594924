// The running shift's KPIs. Nothing here calls for action, so nothing is red.

import { html, setText, show } from "../player/dom.js";
import * as format from "../player/format.js";
import { minute } from "./parts.js";

const MODELED = ["aabs", "cpc"];

export class ShiftKpis {
  /** Without a buffer, the cars go out as they came in, `onward`. With `namesModel`, the model's figures say what they are. */
  constructor(hasBuffer, onward, namesModel) {
    Object.assign(this, { hasBuffer, namesModel });
    this.title = html("h2");
    this.rows = html("tbody");
    const column = (text, title) => html("th", { title }, text);
    const head = html(
      "tr",
      {},
      html("th", { class: "text" }, this.title),
      hasBuffer && column("In", "The cars as they entered the buffer in this shift"),
      hasBuffer ? column("Out", "The cars as they left it") : column(onward, "The cars of this shift"),
    );
    this.element = html("section", { class: "panel kpis" }, html("table", {}, html("thead", {}, head), this.rows));
  }

  draw({ start, complete, kpis, entering, leaving }) {
    setText(this.title, complete ? `Shift from ${minute(start)}` : "Shift's last cars");
    const row = (kpi) => {
      const { key, label, term, meaning, better } = kpi;
      const [before, after] = [this.hasBuffer ? entering[key] : null, leaving[key]];
      const gained =
        better && before != null && after != null && (better === "higher" ? after > before : after < before);
      const aside = this.namesModel && MODELED.includes(key) ? "model" : term !== label && term.length < 5 && term;
      return html(
        "tr",
        { "data-kpi": key },
        html(
          "td",
          { class: "text", title: `${term}. ${meaning}` },
          label,
          aside && html("span", { class: "note" }, ` ${aside}`),
        ),
        this.hasBuffer && html("td", { class: "note" }, format.figure(kpi, before)),
        html(
          "td",
          { class: gained && "fine", title: gained && "better" },
          `${gained ? "✓ " : ""}${format.figure(kpi, after)}`,
        ),
      );
    };
    show(this.rows, kpis.map(row));
  }
}
