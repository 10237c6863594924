// What stands in the way of cars: locks, blocks, holds on orders, and hard rules.

import { html, setText } from "../player/dom.js";
import { itemOf, keep } from "./parts.js";

function line({ title, reason, who, since, repeated }, button) {
  const by = `by ${who} since ${since}${repeated ? ", and by the plant" : ""}`;
  const about = html("span", { class: "note" }, by, html("span", { class: "caught" }));
  return html("li", {}, html("p", {}, html("b", {}, title), reason ? `: ${reason} ` : " ", about), button);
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
      ...(scene?.holds ?? []).map((its) => this.#onPlace(its)),
      ...onOrders.map((its) => this.#onOrders(its)),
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
    const { hold, title, caught } = standing;
    const onclick = () => this.watcher.actions.perform("lift", { lift: hold }, { title });
    const build = () => line(standing, html("button", { name: "lift-hold", onclick }, "Lift"));
    const item = itemOf(this.element, hold, build);
    setText(item.querySelector(".caught"), caught && `; ${caught}`);
    return item;
  }
}
