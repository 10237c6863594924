// "Why this decision": draws what twin/dashboard/player/why.py describes.

import { html, show, swatch } from "./dom.js";
import * as format from "./format.js";
import { panel } from "./panels.js";

// Long ids differ at their ends.
const tail = (label) => (label.length > 7 ? `…${label.slice(-5)}` : label);

export class Why {
  /** With `onDeeper`, a button asks for the steps and costs; the player's styles show or hide them. */
  constructor(looks, title = "Why this decision", onDeeper = null) {
    this.looks = looks;
    this.body = html("div", { class: "scroll", tabindex: 0 });
    this.deeper = onDeeper && html("button", { class: "quiet", name: "deeper", onclick: onDeeper }, "Steps and costs");
    this.element = panel("why", title, "The reasons come from the code that decides.", this.deeper, this.body);
  }

  say(text) {
    show(this.body, html("p", { class: "note" }, text));
  }

  draw(...decisions) {
    show(this.body, decisions.map((decision) => this.#decision(decision)));
  }

  #decision({ title, note, summary, steps, table, swap }) {
    return html(
      "div",
      { class: "decision" },
      html("h3", {}, title),
      note && html("p", { class: "note" }, note),
      html("p", {}, summary),
      swap && html("p", { class: "swap" }, swap),
      steps && html("ol", { class: "funnel" }, steps.map((step) => this.#step(step))),
      table && this.#table(table),
    );
  }

  #step({ title, detail, count, orders }) {
    const chips = orders.map((order) => swatch(this.looks.paint(order.color), `${order.id}: ${order.color}, sequence ${order.sequence}`));
    return html(
      "li",
      {},
      html("div", {}, html("b", {}, title), html("span", { class: "note" }, detail), html("b", { title: "orders left" }, format.number(count))),
      html("div", { class: "chips" }, chips),
    );
  }

  #table({ columns, rows }) {
    const scored = rows.filter((row) => row.values);
    const digits = columns.map((_, column) => (scored.every((row) => Number.isInteger(row.values[column])) ? 0 : 2));
    const line = ({ label, color, values, status, chosen }) =>
      html(
        "tr",
        { class: chosen && "chosen" },
        html("td", { class: "text", title: label }, color && [swatch(this.looks.paint(color), color), " "], tail(label), chosen && " ◂"),
        values?.map((value, column) => html("td", {}, format.number(value, digits[column]))) ?? html("td", { class: "note", colspan: columns.length - 1 }, status),
      );
    const head = html("tr", {}, columns.map((name, column) => html("th", { class: column === 0 && "text" }, name)));
    return html("table", {}, html("thead", {}, head), html("tbody", {}, rows.map(line)));
  }
}
