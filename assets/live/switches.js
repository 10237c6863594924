// How an operator closes a lane or a rack's place, and opens it again.

import { html, setText, svg } from "../player/dom.js";

const NOT_REPORTED = "The Paint Shop is modeled, not reported.";

export class Switches {
  #signs = [];

  constructor(picture, plant, watcher) {
    Object.assign(this, { plant, watcher });
    let how = [`This line has no Body Buffer: cars go to paint as they come. ${NOT_REPORTED}`];
    if (plant.kinds.body === "lanes") {
      this.#signs = picture.lanes.map((lane, number) => this.#onSign(lane, number));
      how = [`Click a lane's number to close it to entry, or a car to block or remove it. ${NOT_REPORTED}`];
    } else if (plant.kinds.body === "store") {
      picture.lanes.forEach((place, number) => {
        place.append(svg("title", {}, `Place ${plant.laneNames[number]}`));
        place.addEventListener("click", () => this.#toggle(number));
      });
      // Hundreds of places cannot each be a stop of the Tab key.
      const onclick = () => watcher.act("lock", { places: plant.lanes.length });
      const close = html("button", { name: "close-place", class: "quiet", onclick }, "Close a place…");
      how = [`Click a car to block or remove it, or a free place to close it. ${NOT_REPORTED} `, close];
    }
    this.help = html("p", { class: "note how" }, how);
  }

  draw(lanes) {
    this.lanes = lanes;
    this.#signs.forEach((sign, number) => {
      const name = this.plant.laneNames[number];
      const words = lanes[number].locked ? `Lane ${name} is closed to entry. Open it` : `Close lane ${name} to entry`;
      setText(sign.firstChild, words);
    });
  }

  #toggle(number) {
    this.watcher.act(this.lanes[number].locked ? "unlock" : "lock", { lane: number + 1 });
  }

  /** Only the lane's sign is a switch: a click that misses a car must not lock its lane. */
  #onSign(lane, number) {
    const sign = lane.querySelector(".sign");
    const box = Object.fromEntries(["x", "y", "width", "height", "rx"].map((name) => [name, sign.getAttribute(name)]));
    const onclick = () => this.#toggle(number);
    const onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onclick();
    };
    const button = { class: "switch", role: "button", tabindex: 0, onclick, onkeydown };
    return lane.appendChild(svg("rect", { ...box, ...button }, svg("title")));
  }
}
