// How many orders wait for their cars, with what was doubtful in their files one click deeper.

import { html, setText, show } from "../player/dom.js";

export class OrderBook {
  constructor() {
    this.summary = html("summary");
    this.body = html("div", { class: "stack" });
    this.element = html("details", { class: "order-book drop-down", hidden: true }, this.summary, this.body);
  }

  /** A plant that sends each order with its car has no book. */
  draw(book) {
    this.element.hidden = !book;
    if (!book) return;
    const { summary, details, doubts } = book;
    setText(this.summary, doubts.length ? `${summary} ▲` : summary);
    this.element.classList.toggle("doubtful", doubts.length > 0);
    const described = JSON.stringify([details, doubts]);
    if (described === this.described) return;
    this.described = described;
    show(
      this.body,
      details.map((text) => html("p", {}, text)),
      doubts.map((text) => html("p", { class: "notice warning" }, text)),
    );
  }
}
