// The next cars out if nothing changes. It draws what twin/dashboard/pages/live/board/ahead.py describes.

import { html, setText, show, swatch } from "../player/dom.js";
import * as format from "../player/format.js";
import { panel } from "../player/panels.js";
import { minute, scrollList } from "./parts.js";

const ORDERS_NAMED = 3;

export class Outlook {
  /** `onward` ends the title. */
  constructor(looks, word, onward, showCar) {
    Object.assign(this, { looks, word, onward, showCar });
    this.warnings = html("div");
    this.list = scrollList("The next cars");
    const hint =
      "What the controller would send out, one car a takt, if no car enters and no block is lifted. ⇄ marks a swap.";
    this.element = panel("outlook", "", hint, this.warnings, this.list);
  }

  draw(outlook, judgesRules) {
    this.element.hidden = !outlook;
    if (!outlook) return;
    const { exits, overdue, held } = outlook;
    setText(this.element.firstChild, `The next ${format.count(exits.length, "car")}${this.onward}`);
    const hits = exits.filter((exit) => exit.broken.length);
    const others = overdue.length > ORDERS_NAMED ? ` and ${overdue.length - ORDERS_NAMED} more` : "";
    const warnings = [
      hits.length &&
        `${format.count(hits.length, "rule break")} coming, first at ${minute(hits[0].time)}: ${hits[0].broken.join(", ")}`,
      overdue.length && `Past due by then: ${overdue.slice(0, ORDERS_NAMED).join(", ")}${others}`,
      held && `Blocks hold up the other ${format.count(held, "car")}`,
    ].filter(Boolean);
    const calm = html("p", { class: "fine" }, `✓ No ${judgesRules ? "rule break or " : ""}overdue order is coming`);
    show(this.warnings, warnings.length ? warnings.map((text) => html("p", { class: "coming" }, `▲ ${text}`)) : calm);
    show(
      this.list,
      exits.map((exit) => this.#line(exit)),
    );
  }

  #line({ key, time, lane, car, order, color, swaps, broken, overdue }) {
    const remark = [...broken, overdue && "past due"].filter(Boolean).join(", ");
    const swap = swaps ? `A swap: it gives up order ${swaps}. ` : "";
    return html(
      "li",
      { title: `Car ${car} with order ${order}, ${color}. ${swap}${remark}`, onclick: () => this.showCar(key) },
      html("time", {}, minute(time)),
      html("span", {}, `${this.word} ${lane}`),
      html("span", {}, car),
      html("span", { class: swaps && "swapped" }, swaps ? "⇄ swap" : ""),
      html(
        "span",
        { class: remark && "coming" },
        swatch(this.looks.paint(color)),
        ` ${remark ? `▲ ${remark}` : color}`,
      ),
    );
  }
}
