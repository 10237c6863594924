// What a hover or a click tells about a car.

import { has, whereabouts } from "./buffers.js";
import { html, setText, show, swatch } from "./dom.js";
import * as format from "./format.js";

export class CarCard {
  constructor(plant, looks, actions, close) {
    Object.assign(this, { plant, looks, actions, close });
    this.dwell = html("dd");
    this.element = html("div", { class: "car-card", hidden: true, role: "status" });
  }

  draw(car, area, now, onLeft, pinned) {
    this.element.hidden = !car;
    if (!car) return;
    setText(this.dwell, area === "arriving" ? (car.announced ? "not in yet, but announced" : "not in yet") : car.enteredAt == null ? "not known" : format.duration((car.leftAt ?? now) - car.enteredAt));
    // Built anew only on a change, so that its buttons keep the focus.
    const state = [car.key, car.order.id, car.blocked, area, onLeft, pinned].join();
    if (state === this.state) return;
    this.state = state;
    const { order } = car;
    const names = (numbers) => numbers.map((number) => this.plant.constraints[number].name).join(", ");
    const line = (term, ...value) => [html("dt", {}, term), html("dd", {}, value)];
    this.element.className = `car-card ${onLeft ? "on-left" : ""} ${pinned ? "pinned" : ""}`;
    show(
      this.element,
      pinned && html("button", { class: "quiet close", name: "close-card", "aria-label": "Close", title: "Close (Esc)", onclick: this.close }, "✕"),
      html("h3", {}, `Car ${car.carId} `, html("span", { class: "note" }, whereabouts(this.plant, area)), car.blocked && " · blocked"),
      html(
        "dl",
        {},
        line("Order", `${order.id}, sequence ${order.sequence}`),
        line("Paint", swatch(this.looks.paint(order.color)), ` ${order.color}`),
        line("Body", this.looks.bodyTags.get(order.body) === order.body ? order.body : `${this.looks.bodyTags.get(order.body)}: ${order.body}`),
        line("Due", format.day(order.due)),
        has(this.plant, "body") && !/^(sequence|assembly)/.test(area) && [html("dt", {}, "Dwell time"), this.dwell],
        line("Features", order.features.join(", ") || "none"),
        line("Rules", names(order.constraints) || "none"),
        car.broken?.length ? line("Broke", html("b", { class: "bad" }, names(car.broken))) : null,
      ),
      pinned && this.actions?.(car, area),
    );
  }
}
