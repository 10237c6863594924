// The player's picture for an operator: it marks held cars, and has only letters that read from a distance.

import { html } from "../player/dom.js";
import { Looks } from "../player/looks.js";
import { Picture } from "../player/picture.js";

const TAGS_FROM = 1.5; // the zoom

class LargeLooks extends Looks {
  lettering(zoom) {
    const usual = super.lettering(zoom);
    return usual === "full" && zoom < TAGS_FROM ? "large" : usual;
  }
}

export class LivePicture extends Picture {
  constructor(plant, options) {
    super(plant, options);
    this.looks = new LargeLooks(plant);
    this.heldKey = html("div", { class: "legend note" }, html("span", {}, html("i", { class: "held-key" }), "held"));
    this.legend.after(this.heldKey);
  }

  draw(scene, duration) {
    super.draw(scene, duration);
    const inside = [...scene.lanes, ...(scene.sequence?.lanes ?? [])].flatMap(({ cars }) => cars);
    const held = new Set(inside.filter((car) => car.held).map((car) => car.carId));
    for (const element of this.cars.children) element.classList.toggle("held", held.has(element.dataset.car));
    this.heldKey.hidden = !held.size;
  }
}
