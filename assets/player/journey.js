// The way of the followed car, from its arrival to Final Assembly. A click on a step goes there.

import { html, setText, show } from "./dom.js";
import * as format from "./format.js";
import { panel } from "./panels.js";

export class Journey {
  #car = null;
  #steps = [];

  /** `visit(position, view)` moves the player; `close` stops following. */
  constructor(source, visit, close) {
    Object.assign(this, { source, visit });
    this.list = html("ol", { class: "scroll" });
    const hint = "Past the Body Buffer the model has an order, but no travel times: these are the picture's.";
    const stop = html("button", { class: "quiet close", name: "unfollow", onclick: close }, "Stop following");
    this.element = panel("journey", "", hint, stop, this.list);
    this.element.hidden = true;
  }

  async follow(car) {
    if (car === this.#car) return;
    this.#car = car;
    this.#steps = [];
    this.element.hidden = car === null;
    if (car === null) return;
    const title = this.element.firstChild;
    try {
      const { carId, steps } = await this.source.ask("journey", { number: car });
      if (car !== this.#car) return;
      setText(title, `Journey of car ${carId}`);
      this.#steps = steps;
      show(this.list, steps.map(this.#line, this));
      this.draw(this.position);
    } catch (error) {
      setText(title, "Journey");
      show(this.list, html("li", { class: "note" }, `It could not be loaded. ${error.message}`));
    }
  }

  draw(position) {
    this.position = position;
    const current = this.#steps.findLastIndex((step) => step.position <= position);
    for (const number of this.#steps.keys()) {
      const button = this.list.children[number].firstChild;
      button.classList.toggle("ahead", number > current);
      if (number === current) button.setAttribute("aria-current", "step");
      else button.removeAttribute("aria-current");
    }
  }

  #line({ position, time, view, text }) {
    const attributes = { class: "quiet", title: text, onclick: () => this.visit(position, view) };
    const when = html("time", { title: format.day(time) }, format.clock(time).slice(0, 5));
    return html("li", {}, html("button", attributes, when, html("span", {}, text)));
  }
}
