// What stands in the way of cars: locks, blocks, holds on orders, and hard rules.

import { html, setText } from "../player/dom.js";
import { itemOf, keep } from "./parts.js";

function line({ title, reason, who, since, repeated }, ...controls) {
  const by = `by ${who} since ${since}${repeated ? ", and by the plant" : ""}`;
  const about = html("span", { class: "note" }, by);
  return html("li", {}, html("p", {}, html("b", {}, title), reason ? `: ${reason} ` : " ", about), controls);
}

export class HoldList {
  constructor(watcher) {
    this.watcher = watcher;
    this.element = html("ul", { class: "holds", "aria-label": "Locks, blocks, holds and hard rules", hidden: true });
    const title = "Keep an option, a color, a body or one order from leaving";
    const onclick = () => watcher.actions.perform("hold");
    this.button = html("button", { name: "hold", title, hidden: true, onclick }, "Hold…");
  }

  /** Without a picture there is no scene. */
  draw(scene) {
    const { holds: onOrders = [], binding = [] } = scene?.ruleHolds ?? {};
    const items = [
      ...(scene?.holds ?? []).map((hold) => this.#onPlace(hold)),
      ...onOrders.map((hold) => this.#onOrders(hold)),
    ];
    const text = binding.join(" ");
    const note = () => html("li", { class: "binding note", title: text }, html("p", {}, text));
    if (text) items.push(itemOf(this.element, text, note));
    keep(this.element, items);
    this.element.hidden = !items.length;
    this.button.hidden = !scene;
  }

  #onPlace(standing) {
    const { buffer, lane, car, hold } = standing;
    const target = { buffer, hold, ...(car ? { car_id: car } : { lane }) };
    const onclick = () => this.watcher.act(car ? "unblock" : "unlock", target);
    const build = () => line(standing, html("button", { name: "lift", onclick }, car ? "Release" : "Open"));
    return itemOf(this.element, JSON.stringify(standing), build);
  }

  #onOrders(standing) {
    const { hold, caught, cars } = standing;
    const item = itemOf(this.element, hold, () => this.#buildOnOrders(standing));
    item.standing = standing;
    const list = item.querySelector(".held-cars");
    list.hidden = !caught;
    setText(list.querySelector("summary"), caught);
    const lines = list.querySelector("ol");
    keep(
      lines,
      cars.map((car) => itemOf(lines, JSON.stringify(car), () => this.#heldCar(car, list))),
    );
    return item;
  }

  #buildOnOrders(standing) {
    const onclick = () => {
      const { hold, title, stays } = item.standing;
      this.watcher.actions.perform("lift", { lift: hold }, { title, stays });
    };
    const cars = html(
      "details",
      { class: "held-cars drop-down" },
      html("summary"),
      html("ol", { "aria-label": "Held cars" }),
    );
    const item = line(standing, cars, html("button", { name: "lift-hold", onclick }, "Lift"));
    return item;
  }

  #heldCar({ key, car, order, where }, list) {
    const onclick = () => {
      list.open = false;
      this.watcher.showCar(key);
    };
    const about = html("span", { class: "note" }, `order ${order}, ${where}`);
    return html("li", {}, html("button", { class: "quiet", title: "Show this car", onclick }, car), about);
  }
}
